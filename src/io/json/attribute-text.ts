import { type Members, NumberText, type Value } from "../../core/attributes.js";
import type { Batch } from "../../core/batch.js";
import { userError } from "../../core/errors.js";
import type { Field } from "../../core/layer.js";
import { warnOfReplacement } from "../fields/replaced.js";
import { ByteWriter } from "../files/byte-writer.js";
import { NUMBER_BYTES, roundTo, writeExact, writeFixed } from "../text/decimal.js";
import { ENTRY, JsonAttributes } from "./attributes.js";
import { fromPlain, inOriginalOrder } from "./from-plain.js";
import { parseOwnText } from "./general.js";
import { Literal } from "./literal.js";
import { BACKSLASH, holds, OPEN_BRACE, OPEN_BRACKET } from "./scan.js";
import { stringifyValue } from "./stringify.js";

/** What plain objects cannot show of the attributes that they were read from. */
export interface Spelling {
  /** The name and then the digits of each property that JavaScript would spell otherwise. */
  digits?: readonly string[];
  /** In place of `digits`, where there are nested values, or keys that an object would reorder. */
  properties?: Members;
  members?: Members;
}

/** The attributes of a table that can write a value as JSON without making a string of it. */
export interface JsonCells {
  readonly fields: readonly { name: string }[];
  writeJson(out: ByteWriter, feature: number, field: number): void;
}

/**
 * Takes down a batch's attributes as JSON text, with entries as the GeoJSON reader leaves them, so that every encoder
 * treats both alike. Text is spelled as `JSON.stringify` spells it, and numbers keep their digits.
 */
export class AttributeText {
  private readonly out = new ByteWriter();
  private readonly attributes = new JsonAttributes(parseOwnText);
  private readonly number = new Float64Array(1);
  private position = 0;
  /** Features mostly have the same keys in the same order, and added columns always do. */
  private readonly recurring: { name: string; text: Literal }[] = [];

  begin(capacity: number): void {
    this.out.length = 0;
    this.attributes.reset(this.out.bytes, new Uint32Array(0), capacity);
  }

  /** What has been taken down since {@link begin}. It holds until the next. */
  end(): JsonAttributes {
    const { out } = this;
    // Readers of numbers look a word ahead.
    out.text("        ");
    return Object.assign(this.attributes, { bytes: out.bytes, view: out.view, textBytes: out.length });
  }

  /** A whole batch. Its `added` columns become properties, with a warning where one replaces a field that is not `ours`. */
  copy(batch: Batch, added: readonly Field[] = [], ours: readonly string[] = []): JsonAttributes {
    const { attributes: source } = batch;
    const columns = added.map(({ name }) => batch.columns.get(name));
    const places = new Map(added.map(({ name }, i) => [name, i]));
    const written = new Int32Array(added.length).fill(-1);
    let feature = 0;
    const addColumn = (i: number): void => {
      if (written[i] !== feature) this.column(added[i], columns[i], feature);
      written[i] = feature;
    };
    const isReplaced = (name: string): boolean => {
      const i = added.length > 0 ? places.get(name) : undefined;
      if (i === undefined) return false;
      if (!ours.includes(name)) warnOfReplacement(batch, feature, name);
      addColumn(i);
      return true;
    };

    const cells = "writeJson" in source ? (source as unknown as JsonCells) : undefined;

    this.begin(batch.count);
    for (; feature < batch.count; feature++) {
      if (batch.isRejected(feature)) {
        this.skip(feature);
        continue;
      }
      const raw = source instanceof JsonAttributes && !source.rows[feature] ? source : undefined;
      const present = raw
        ? this.copyEntries(raw, feature, 0, isReplaced)
        : cells
          ? this.copyCells(cells, feature, isReplaced)
          : this.values(source.properties(feature), 0, isReplaced);
      for (let i = 0; i < added.length; i++) addColumn(i);
      if (raw) this.copyEntries(raw, feature, 1);
      else this.values(source.members(feature), 1);
      this.endFeature(feature, present || added.length > 0);
    }
    return this.end();
  }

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

  /** The next feature, from the cells of a table. */
  addCells(feature: number, cells: JsonCells): void {
    this.endFeature(feature, this.copyCells(cells, feature));
  }

  skip(feature: number): void {
    this.endFeature(feature, false);
  }

  private endFeature(feature: number, hasProperties: boolean): void {
    const { attributes } = this;
    attributes.hasProperties[feature] = hasProperties ? 1 : 0;
    attributes.firstEntry[feature + 1] = attributes.entryEnd;
    this.position = 0;
  }

  private copyEntries(
    raw: JsonAttributes,
    feature: number,
    isMember: number,
    isReplaced?: (name: string) => boolean,
  ): boolean {
    const { out } = this;
    const { bytes, view, entries } = raw;
    for (
      let at = raw.firstEntry[feature], position = 0;
      at < raw.firstEntry[feature + 1];
      at += ENTRY.size, position++
    ) {
      if (entries[at + ENTRY.isMember] !== isMember) continue;
      const { name } = raw.keyOf(at, position);
      if (isReplaced?.(name)) continue;
      const from = entries[at + ENTRY.keyStart];
      const value = entries[at + ENTRY.valueStart];
      const end = entries[at + ENTRY.valueEnd];
      const isNested = bytes[value] === OPEN_BRACE || bytes[value] === OPEN_BRACKET;
      if (isNested || value !== entries[at + ENTRY.keyEnd] + 1 || holds(bytes, from, end, BACKSLASH)) {
        this.value(name, raw.valueAt(at), isMember);
        continue;
      }
      const shift = out.length - from;
      out.copy(view, from, end);
      this.attributes.addEntry(from + shift, value - 1 + shift, value + shift, end + shift, isMember);
    }
    return raw.hasProperties[feature] === 1;
  }

  private copyCells(cells: JsonCells, feature: number, isReplaced?: (name: string) => boolean): boolean {
    const { out } = this;
    const { fields } = cells;
    for (let field = 0; field < fields.length; field++) {
      if (isReplaced?.(fields[field].name)) continue;
      const key = out.length;
      const start = this.key(fields[field].name);
      cells.writeJson(out, feature, field);
      this.attributes.addEntry(key, start - 1, start, out.length, 0);
    }
    return true;
  }

  private values(
    values: Members | null | undefined,
    isMember: number,
    isReplaced?: (name: string) => boolean,
  ): boolean {
    if (!values) return false;
    for (const [name, value] of values) if (!isReplaced?.(name)) this.value(name, value, isMember);
    return true;
  }

  private value(name: string, value: Value, isMember: number): void {
    const { out } = this;
    const key = out.length;
    const start = this.key(name);
    if (typeof value === "string") out.jsonString(value);
    else out.text(stringifyValue(value));
    this.attributes.addEntry(key, start - 1, start, out.length, isMember);
  }

  private column({ name, type, decimals }: Field, values: Float64Array | undefined, feature: number): void {
    const { out, number } = this;
    const key = out.length;
    const start = this.key(name);
    if (!values || !Number.isFinite(values[feature])) out.text("null");
    else if (type === "boolean") out.text(values[feature] === 1 ? "true" : "false");
    else {
      number[0] = roundTo(values[feature], decimals);
      out.reserve(NUMBER_BYTES);
      out.length = writeExact(out.view, start, number, 0);
    }
    this.attributes.addEntry(key, start - 1, start, out.length, 0);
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
    const { out, number } = this;
    const key = out.length;
    const start = this.key(name);
    if (typeof value === "string") out.jsonString(value);
    else if (typeof value === "number") {
      const text = original instanceof NumberText ? original.text : digits && spelled(digits, name);
      if (text !== undefined && Number(text) === value) out.text(text);
      else if (Math.abs(value) < 1e15) {
        const isWhole = Number.isInteger(value) && !isAmong(name, measures);
        number[0] = value;
        out.reserve(NUMBER_BYTES);
        out.length = isWhole ? writeFixed(out.view, start, number, 0, 0) : writeExact(out.view, start, number, 0);
      } else this.other(name, value);
    } else if (value === null || typeof value === "boolean")
      out.text(value === null ? "null" : value ? "true" : "false");
    else this.other(name, value, original);
    this.attributes.addEntry(key, start - 1, start, out.length, isMember);
  }

  private other(name: string, value: unknown, original?: Value): void {
    try {
      this.out.text(stringifyValue(fromPlain(value, original)));
    } catch (error) {
      throw userError(error).at({ field: name });
    }
  }

  /** Returns where the value goes. */
  private key(name: string): number {
    const { out, recurring } = this;
    const position = this.position++;
    if (recurring[position]?.name === name) recurring[position].text.writeTo(out);
    else {
      const text = `${JSON.stringify(name)}:`;
      // A position keeps its first key, so that keys which do not recur cost no more than this.
      recurring[position] ??= { name, text: new Literal(text) };
      out.text(text);
    }
    return out.length;
  }
}

function spelled(digits: readonly string[], name: string): string | undefined {
  for (let i = digits.length - 2; i >= 0; i -= 2) if (digits[i] === name) return digits[i + 1];
  return undefined;
}

function isAmong(name: string, fields: readonly Field[] = []): boolean {
  for (let i = 0; i < fields.length; i++) if (fields[i].name === name) return true;
  return false;
}
