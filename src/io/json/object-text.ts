import { type Members, NumberText, type Value } from "../../core/attributes.js";
import { userError } from "../../core/errors.js";
import type { Field } from "../../core/layer.js";
import { AttributeText } from "./attribute-text.js";
import { fromPlain, inOriginalOrder } from "./from-plain.js";
import { stringifyValue } from "./stringify.js";
import { writeNumber } from "./write-number.js";

/** The properties that JavaScript would spell otherwise, as a list that starts with the last. */
export interface Digits {
  name: string;
  value: number;
  text: string;
  next: Digits | undefined;
}

/** The digits in which a property was read, if it still has their value. */
export function digitsOf(digits: Digits | undefined, name: string | undefined, value: unknown): string | undefined {
  let each = digits;
  while (each && each.name !== name) each = each.next;
  return each && Object.is(each.value, value) ? each.text : undefined;
}

/** What plain objects cannot show of the attributes that they were read from. */
export interface Spelling {
  digits?: Digits;
  /** It goes before `digits`, where there are nested values, or keys that an object would reorder. */
  properties?: Members;
  members?: Members;
}

/** An {@link AttributeText} that also takes down a user's plain objects. */
export class ObjectText extends AttributeText {
  /**
   * The next feature, from plain objects. A value that is unchanged since it was read keeps its spelling, and one of the
   * `measures` is a real number even where it is whole. Throws if a value cannot be stored: then {@link skip} it.
   */
  add(
    feature: number,
    properties: object | null,
    members: object | undefined,
    spelling: Spelling | undefined,
    measures: readonly Field[] | undefined,
  ): void {
    const { attributes } = this;
    try {
      if (properties) this.plain(properties, 0, spelling?.properties, spelling?.digits, measures);
      if (members) this.plain(members, 1, spelling?.members, undefined, measures);
    } catch (error) {
      attributes.entryEnd = attributes.firstEntry[feature];
      throw error;
    }
    this.endFeature(feature, properties !== null);
  }

  private plain(
    owner: object,
    isMember: number,
    originals: Members | undefined,
    digits: Spelling["digits"],
    measures: readonly Field[] | undefined,
  ): void {
    if (originals) {
      for (const name of inOriginalOrder(Object.keys(owner), originals))
        this.entry(name, owner[name as keyof object], isMember, originals.get(name), undefined, measures);
      return;
    }
    // V8 reads a for-in's values by their places, and knows that they are the object's own.
    for (const name in owner) {
      // biome-ignore lint/suspicious/noPrototypeBuiltins: it is this spelling that V8 knows.
      if (Object.prototype.hasOwnProperty.call(owner, name))
        this.entry(name, owner[name as keyof object], isMember, undefined, digits, measures);
    }
  }

  private entry(
    name: string,
    value: unknown,
    isMember: number,
    original: Value | undefined,
    digits: Spelling["digits"],
    measures: readonly Field[] | undefined,
  ): void {
    if (value === undefined || typeof value === "function") return;
    const { out } = this;
    const start = this.key(name);
    if (typeof value === "string") out.jsonString(value);
    else if (typeof value === "number") {
      const isKept = original instanceof NumberText && Number(original.text) === value;
      const text = isKept ? original.text : digits && digitsOf(digits, name, value);
      if (text === undefined) this.writeNumber(name, value, measures);
      else out.text(text);
    } else if (value === null || typeof value === "boolean")
      out.text(value === null ? "null" : value ? "true" : "false");
    else this.other(name, value, original);
    this.endEntry(start, isMember);
  }

  private writeNumber(name: string, value: number, measures: readonly Field[] | undefined): void {
    const { out, number } = this;
    if (Math.abs(value) < 1e15) {
      number[0] = value;
      writeNumber(out, number, 0, !Number.isInteger(value) || isAmong(name, measures));
    } else this.other(name, value);
  }

  private other(name: string, value: unknown, original?: Value): void {
    try {
      this.out.text(stringifyValue(fromPlain(value, original)));
    } catch (error) {
      throw userError(error).at({ field: name });
    }
  }
}

export function isAmong(name: string, fields: readonly Field[] = []): boolean {
  for (let i = 0; i < fields.length; i++) if (fields[i].name === name) return true;
  return false;
}
