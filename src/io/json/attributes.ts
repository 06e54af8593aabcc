import { type Members, NumberText, type Value } from "../../core/attributes.js";
import { grown } from "../../core/grown.js";
import { RowAttributes } from "../fields/row-attributes.js";
import { viewOf } from "../files/buffers.js";
import { shortText } from "../text/values.js";
import { readNumber } from "./read-number.js";
import { LETTER_N, LETTER_T, matches, OPEN_BRACE, OPEN_BRACKET, QUOTE, stringAt } from "./scan.js";
import { toPlain } from "./stringify.js";

/** The numbers in one entry of {@link JsonAttributes.entries}. */
export const ENTRY = { keyStart: 0, keyEnd: 1, valueStart: 2, valueEnd: 3, isMember: 4, size: 5 } as const;

export interface Key {
  name: string;
  isMember: number;
  /** As JSON, with its quotes. */
  bytes: Buffer;
  /** The same in fours. The last may overlap the one before. */
  words: Int32Array;
  number: number;
  isOdd: boolean;
  /** Where it was first met in this batch. Entries that share their keys point there. */
  start: number;
}

/** Whether an object may not take it as it takes others: it puts a key such as "2020" first, and `__proto__` is a setter. */
export function isOddKey(name: string): boolean {
  return name.charCodeAt(0) <= 0x39 || name === "__proto__";
}

/** Attributes left as the JSON text that the fast lane has checked. Features that it declined have a row instead. */
export class JsonAttributes extends RowAttributes {
  bytes: Buffer = Buffer.alloc(8);
  view: DataView = viewOf(this.bytes);
  /** Where each property and foreign member lies in `bytes`. */
  entries: Uint32Array = new Uint32Array(1024);
  entryEnd = 0;
  /** A feature's entries run from `firstEntry[f]` to `firstEntry[f + 1]`. */
  firstEntry: Uint32Array = new Uint32Array(1);
  /** 1 where a feature has a `properties` object. */
  hasProperties: Uint8Array = new Uint8Array(0);
  private index: Uint32Array = new Uint32Array(0);
  /** How many of the bytes are in use, where they hold these attributes alone. Otherwise 0. */
  textBytes = 0;
  /** All their keys, where they are an `AttributeText`'s, and so spelled as `JSON.stringify` would. */
  spelledNames: ReadonlySet<string> | undefined;
  /** A column that can be asked for by name, though it is no attribute: a CSV's Z. NaN is null. */
  unlisted: { name: string; values: Float64Array } | undefined;
  /** The entries of the last feature whose keys were looked up, those keys, and by a key's number its latest entry. */
  private readonly model = { first: 0, end: 0, keys: [] as Key[], entryOfKey: [] as number[] };
  /** How far the entries of the feature located last lie after the model's. */
  private shift = 0;
  /** Of properties, and of members. They are forgotten after each batch, since some layers have no end of keys. */
  private readonly keys = [new Map<string, Key>(), new Map<string, Key>()];
  private lastKeys: Key[] = [];
  private readonly number = new Float64Array(1);

  /** `parse` reads a nested value. It is given, so that a run which only asks `instanceof` loads no parser. */
  constructor(private readonly parse: (text: string) => Value) {
    super();
  }

  /** `index` holds the start and the end of each feature. */
  reset(bytes: Buffer, index: Uint32Array, count: number): void {
    this.bytes = bytes;
    this.view = viewOf(bytes);
    this.index = index;
    this.rows = [];
    this.entryEnd = this.textBytes = 0;
    this.model.first = this.model.end = 0;
    this.model.entryOfKey = [];
    this.lastKeys = [];
    for (const keys of this.keys) keys.clear();
    this.firstEntry = new Uint32Array(count + 1);
    this.hasProperties = new Uint8Array(count);
  }

  addEntry(keyStart: number, keyEnd: number, valueStart: number, valueEnd: number, isMember: number): void {
    const at = this.entryEnd;
    if (at + ENTRY.size > this.entries.length) this.entries = grown(this.entries, 2 * this.entries.length);
    const { entries } = this;
    entries[at + ENTRY.keyStart] = keyStart;
    entries[at + ENTRY.keyEnd] = keyEnd;
    entries[at + ENTRY.valueStart] = valueStart;
    entries[at + ENTRY.valueEnd] = valueEnd;
    entries[at + ENTRY.isMember] = isMember;
    this.entryEnd = at + ENTRY.size;
  }

  override get(feature: number, name: string): unknown {
    if (name === this.unlisted?.name)
      return Number.isNaN(this.unlisted.values[feature]) ? null : this.unlisted.values[feature];
    if (this.rows[feature]) return super.get(feature, name);
    const key = this.key(name, 0).bytes;
    const { bytes, entries } = this;
    // Backwards, since the last of two equal keys counts.
    for (let at = this.firstEntry[feature + 1] - ENTRY.size; at >= this.firstEntry[feature]; at -= ENTRY.size) {
      if (entries[at + ENTRY.isMember] || !matches(bytes, entries[at], key)) continue;
      const isNumber = readNumber(bytes, this.view, entries[at + ENTRY.valueStart], this.number, 0) > 0;
      return isNumber ? this.number[0] : toPlain(this.valueAt(at));
    }
    return super.get(feature, name); // The key may be spelled with escapes.
  }

  override properties(feature: number): Members | null {
    if (this.rows[feature]) return super.properties(feature);
    return this.hasProperties[feature] ? (this.read(feature, 0) ?? new Map()) : null;
  }

  override members(feature: number): Members | undefined {
    return this.rows[feature] ? super.members(feature) : this.read(feature, 1);
  }

  /** Whether it is known that no key has the name of one of these. */
  lacks(fields: readonly { name: string }[]): boolean {
    return this.spelledNames !== undefined && !fields.some(({ name }) => this.spelledNames?.has(name));
  }

  /** A feature's text as it came. */
  text(feature: number): string | undefined {
    if (this.index.length === 0) return undefined;
    return this.bytes.toString("utf8", this.index[2 * feature], this.index[2 * feature + 1]);
  }

  keyAt(entry: number): string {
    return stringAt(this.bytes, this.entries[entry], this.entries[entry + ENTRY.keyEnd]);
  }

  /** Prepares {@link entryOf} for a feature, and returns the key of each entry. Call it for a batch's features in order. */
  locate(feature: number): readonly Key[] {
    const { entries, model } = this;
    const first = this.firstEntry[feature];
    const end = this.firstEntry[feature + 1];
    const shift = first - model.first;
    let at = first;
    // Where entries share their keys, a feature is mostly laid out as the model is.
    if (end - model.end === shift)
      while (
        at < end &&
        entries[at] === entries[at - shift] &&
        entries[at + ENTRY.isMember] === entries[at - shift + ENTRY.isMember]
      )
        at += ENTRY.size;
    if (at < end || end - model.end !== shift) this.remodel(first, end);
    this.shift = first - model.first;
    return model.keys;
  }

  /** The entry that the feature located last has for the key of this number, or -1. The last of two equal keys counts. */
  entryOf(key: number): number {
    const { model } = this;
    const at = model.entryOfKey[key];
    return at >= model.first && at < model.end ? at + this.shift : -1;
  }

  private remodel(first: number, end: number): void {
    const { model } = this;
    model.first = first;
    model.end = end;
    for (let at = first, position = 0; at < end; at += ENTRY.size, position++) {
      const key = this.keyOf(at, position);
      model.keys[position] = key;
      model.entryOfKey[key.number] = at;
    }
  }

  /** Features mostly have the same keys in the same order, and comparing bytes is quicker than making a string. */
  keyOf(entry: number, position: number): Key {
    const { entries } = this;
    const isMember = entries[entry + ENTRY.isMember];
    const key = this.lastKeys[position];
    return key?.start === entries[entry] && key.isMember === isMember ? key : this.findKey(entry, position, isMember);
  }

  private findKey(entry: number, position: number, isMember: number): Key {
    const start = this.entries[entry];
    let key = this.lastKeys[position];
    if (key && key.isMember === isMember && this.isKeyAt(start, key)) return key;
    key = this.key(this.keyAt(entry), isMember);
    if (key.start < 0) key.start = start;
    this.lastKeys[position] = key;
    return key;
  }

  private isKeyAt(start: number, { bytes, words }: Key): boolean {
    const { view } = this;
    const last = start + bytes.length - 4;
    if (last < start || last + 4 > this.bytes.length) return matches(this.bytes, start, bytes);
    for (let i = 0; i < words.length; i++)
      if (view.getInt32(Math.min(start + 4 * i, last), true) !== words[i]) return false;
    return true;
  }

  key(name: string, isMember: number): Key {
    let key = this.keys[isMember].get(name);
    if (!key) {
      const bytes = Buffer.from(JSON.stringify(name));
      const words = new Int32Array(bytes.length < 4 ? 0 : Math.ceil(bytes.length / 4));
      for (let i = 0; i < words.length; i++) words[i] = bytes.readInt32LE(Math.min(4 * i, bytes.length - 4));
      key = {
        name,
        isMember,
        bytes,
        words,
        number: this.model.entryOfKey.push(-1) - 1,
        start: -1,
        isOdd: isOddKey(name),
      };
      this.keys[isMember].set(name, key);
    }
    return key;
  }

  valueAt(entry: number): Value {
    const start = this.entries[entry + ENTRY.valueStart];
    const end = this.entries[entry + ENTRY.valueEnd];
    const first = this.bytes[start];
    if (first === QUOTE) return stringAt(this.bytes, start, end);
    if (first === OPEN_BRACE || first === OPEN_BRACKET) return this.parse(this.bytes.toString("utf8", start, end));
    if (first <= 0x39) return new NumberText(shortText(this.bytes, start, end));
    return first === LETTER_N ? null : first === LETTER_T;
  }

  private read(feature: number, isMember: number): Members | undefined {
    let members: Members | undefined;
    for (let at = this.firstEntry[feature]; at < this.firstEntry[feature + 1]; at += ENTRY.size) {
      if (this.entries[at + ENTRY.isMember] !== isMember) continue;
      members ??= new Map();
      members.set(this.keyOf(at, (at - this.firstEntry[feature]) / ENTRY.size).name, this.valueAt(at));
    }
    return members;
  }
}
