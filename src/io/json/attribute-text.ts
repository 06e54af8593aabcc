import type { Attributes, Members, Value } from "../../core/attributes.js";
import type { Batch } from "../../core/batch.js";
import type { Field } from "../../core/layer.js";
import { warnOfReplacement } from "../fields/replaced.js";
import { ByteWriter } from "../files/byte-writer.js";
import { NUMBER_BYTES, roundTo, writeExact, writeRounded } from "../text/decimal.js";
import { ENTRY, JsonAttributes } from "./attributes.js";
import { parseOwnText } from "./general.js";
import { BACKSLASH, COLON, COMMA, holds, OPEN_BRACE, OPEN_BRACKET, QUOTE } from "./scan.js";
import { stringifyValue } from "./stringify.js";

/** The attributes of a table that can write a value as JSON without making a string of it. */
export interface JsonCells {
  readonly fields: readonly { name: string }[];
  /** Its features have more than these, such as an `id`. */
  readonly hasMembers?: boolean;
  /** The value is never nested. */
  writeJson(out: ByteWriter, feature: number, field: number): void;
}

export function cellsOf(attributes: Attributes): JsonCells | undefined {
  return "writeJson" in attributes ? (attributes as unknown as JsonCells) : undefined;
}

interface Recurring {
  name: string;
  start: number;
  end: number;
}

/**
 * Takes down a batch's attributes as JSON text, with entries as the GeoJSON reader leaves them, so that every encoder
 * treats both alike. Text is spelled as `JSON.stringify` spells it, and numbers keep their digits. A key that recurs is
 * written once, and the entries share it.
 */
export class AttributeText {
  protected readonly out = new ByteWriter();
  protected readonly attributes = new JsonAttributes(parseOwnText);
  protected readonly number = new Float64Array(1);
  private position = 0;
  private names = new Set<string>();
  private keyStart = 0;
  private keyEnd = 0;
  /** The batch's first key at each position. Features mostly have the same keys in the same order. */
  private recurring: Recurring[] = [];

  /** Unless it `sharesKeys`, each feature's text stands alone. */
  constructor(private readonly sharesKeys = true) {}

  begin(capacity: number): void {
    this.out.length = 0;
    this.recurring = [];
    this.names = new Set();
    this.attributes.reset(this.out.bytes, new Uint32Array(0), capacity);
  }

  /** What has been taken down since {@link begin}. It holds until the next. */
  end(): JsonAttributes {
    const { out } = this;
    // Readers of numbers look a word ahead.
    out.text("        ");
    return Object.assign(this.attributes, {
      bytes: out.bytes,
      view: out.view,
      textBytes: out.length,
      spelledNames: this.names,
    });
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

    const cells = cellsOf(source);
    const json = source instanceof JsonAttributes ? source : undefined;
    // Text that is spelled our way already is taken whole, unless an added column may replace a field.
    const isKept = this.sharesKeys && json?.lacks(added);

    this.begin(batch.count);
    if (json && isKept) {
      this.out.append(json.bytes.subarray(0, json.textBytes));
      this.names = new Set(json.spelledNames);
    }
    for (; feature < batch.count; feature++) {
      if (batch.isRejected(feature)) {
        this.skip(feature);
        continue;
      }
      const raw = json?.rows[feature] ? undefined : json;
      let present: boolean;
      if (raw) present = isKept ? this.keepEntries(raw, feature, 0) : this.copyEntries(raw, feature, 0, isReplaced);
      else if (cells) present = this.copyCells(cells, feature, isReplaced);
      else present = this.values(source.properties(feature), 0, isReplaced);
      for (let i = 0; i < added.length; i++) addColumn(i);
      if (!raw) this.values(source.members(feature), 1);
      else if (isKept) this.keepEntries(raw, feature, 1);
      else this.copyEntries(raw, feature, 1);
      this.endFeature(feature, present || added.length > 0);
    }
    return this.end();
  }

  /** The next feature, from the cells of a table. */
  addCells(feature: number, cells: JsonCells): void {
    this.endFeature(feature, this.copyCells(cells, feature));
  }

  skip(feature: number): void {
    this.endFeature(feature, false);
  }

  protected endFeature(feature: number, hasProperties: boolean): void {
    const { attributes } = this;
    attributes.hasProperties[feature] = hasProperties ? 1 : 0;
    attributes.firstEntry[feature + 1] = attributes.entryEnd;
    this.position = 0;
  }

  private keepEntries(
    { entries, firstEntry, hasProperties }: JsonAttributes,
    feature: number,
    isMember: number,
  ): boolean {
    for (let at = firstEntry[feature]; at < firstEntry[feature + 1]; at += ENTRY.size) {
      if (entries[at + ENTRY.isMember] !== isMember) continue;
      const start = entries[at + ENTRY.valueStart];
      const end = entries[at + ENTRY.valueEnd];
      this.attributes.addEntry(entries[at + ENTRY.keyStart], entries[at + ENTRY.keyEnd], start, end, isMember);
    }
    return hasProperties[feature] === 1;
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
      const value = entries[at + ENTRY.valueStart];
      const end = entries[at + ENTRY.valueEnd];
      const first = bytes[value];
      if (first === QUOTE ? holds(bytes, value, end, BACKSLASH) : first === OPEN_BRACE || first === OPEN_BRACKET) {
        this.value(name, raw.valueAt(at), isMember);
        continue;
      }
      const start = this.key(name);
      out.copy(view, value, end);
      this.endEntry(start, isMember);
    }
    return raw.hasProperties[feature] === 1;
  }

  private copyCells(cells: JsonCells, feature: number, isReplaced?: (name: string) => boolean): boolean {
    const { out } = this;
    const { fields } = cells;
    for (let field = 0; field < fields.length; field++) {
      if (isReplaced?.(fields[field].name)) continue;
      const start = this.key(fields[field].name);
      cells.writeJson(out, feature, field);
      this.endEntry(start, 0);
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
    const start = this.key(name);
    if (typeof value === "string") out.jsonString(value);
    else out.text(stringifyValue(value));
    this.endEntry(start, isMember);
  }

  private column({ name, type, decimals }: Field, values: Float64Array | undefined, feature: number): void {
    const { out, number } = this;
    const start = this.key(name);
    if (!values || !Number.isFinite(values[feature])) out.text("null");
    else if (type === "boolean") out.text(values[feature] === 1 ? "true" : "false");
    else if (decimals > 0 && decimals <= 8 && Math.abs(values[feature]) < 1e6) {
      // So few digits are the shortest that give the rounded value.
      out.reserve(NUMBER_BYTES);
      out.length = writeRounded(out.view, start, values, feature, decimals);
    } else {
      number[0] = roundTo(values[feature], decimals);
      out.reserve(NUMBER_BYTES);
      out.length = writeExact(out.view, start, number, 0);
    }
    this.endEntry(start, 0);
  }

  /** Starts an entry, and returns where its value goes. */
  protected key(name: string): number {
    const known = this.recurring[this.position++];
    if (known?.name !== name) return this.writeKey(name, known);
    this.keyStart = known.start;
    this.keyEnd = known.end;
    return this.out.length;
  }

  private writeKey(name: string, known: Recurring | undefined): number {
    const { out } = this;
    this.names.add(name);
    this.keyStart = out.length;
    out.jsonString(name);
    this.keyEnd = out.length;
    out.byte(COLON);
    if (this.sharesKeys && known === undefined)
      this.recurring[this.position - 1] = { name, start: this.keyStart, end: this.keyEnd };
    return out.length;
  }

  protected endEntry(start: number, isMember: number): void {
    this.attributes.addEntry(this.keyStart, this.keyEnd, start, this.out.length, isMember);
    // So that a reader of numbers stops there.
    this.out.byte(COMMA);
  }
}
