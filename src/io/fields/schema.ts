import { type Batch, Kind } from "../../core/batch.js";
import type { Field } from "../../core/layer.js";
import { ENTRY, JsonAttributes } from "../json/attributes.js";
import { ValueRows } from "../values/rows.js";
import { BOOLEAN, type ColumnScan, DATE, NUMBER, scanColumn, scanJson, scanValue, TEXT } from "./column-scan.js";

/** What a table must know of all its features before it writes the first. Plain data. */
export interface Schema {
  /** How many features have each {@link Kind} of geometry. */
  kinds: number[];
  hasZ: boolean;
  hasM: boolean;
  columns: Column[];
  /** Set where the columns are those of a DBF in this code page, whose rows can be copied as they are. */
  dbfCharset?: string;
}

/** A field wide enough for every value. Its width may be more than a format can hold. */
export interface Column extends Field {
  /** Its values are a feature's `id` or a foreign member, not a property. */
  member?: boolean;
  /** It holds values of several types, or nested ones, and so is text. */
  coerced?: boolean;
  /** The characters of its longest number that is written with no point, where its values were scanned. */
  integerWidth?: number;
}

/** The state of {@link scanSchema} so far: plain data that can be merged. */
export interface SchemaScan {
  kinds: number[];
  hasZ: boolean;
  hasM: boolean;
  properties: Map<string, ColumnScan>;
  members: Map<string, ColumnScan>;
}

export function emptySchemaScan(): SchemaScan {
  const kinds = Object.values(Kind).map(() => 0);
  return { kinds, hasZ: false, hasM: false, properties: new Map(), members: new Map() };
}

/** Adds a batch's features to a scan. */
export function scanSchema(scan: SchemaScan, batch: Batch): void {
  const { attributes } = batch;
  const byKey: ColumnScan[] = [];
  scan.hasZ ||= hasValue(batch.z, batch.vertexCount);
  scan.hasM ||= hasValue(batch.m, batch.vertexCount);
  for (let feature = 0; feature < batch.count; feature++) {
    if (batch.isRejected(feature)) continue;
    if (batch.vertexOf(feature + 1) > batch.vertexOf(feature)) scan.kinds[batch.kinds[feature]]++;
    if (attributes instanceof ValueRows) continue;
    if (attributes instanceof JsonAttributes && !attributes.rows[feature])
      scanEntries(scan, byKey, attributes, feature);
    else {
      for (const [name, value] of attributes.properties(feature) ?? [])
        scanValue(columnOf(scan.properties, name), value);
      for (const [name, value] of attributes.members(feature) ?? []) scanValue(columnOf(scan.members, name), value);
    }
  }
  if (attributes instanceof ValueRows && batch.kept > 0)
    for (const [i, { name }] of attributes.fields.entries())
      scanColumn(columnOf(scan.properties, name), batch, attributes, i);
}

export function mergeSchemaScans(into: SchemaScan, more: SchemaScan): void {
  into.kinds = into.kinds.map((count, kind) => count + more.kinds[kind]);
  into.hasZ ||= more.hasZ;
  into.hasM ||= more.hasM;
  for (const group of ["properties", "members"] as const) {
    for (const [name, found] of more[group]) {
      const column = columnOf(into[group], name);
      column.seen |= found.seen;
      column.bytes = Math.max(column.bytes, found.bytes);
      column.whole = Math.max(column.whole, found.whole);
      column.decimals = Math.max(column.decimals, found.decimals);
      column.integer = Math.max(column.integer, found.integer);
    }
  }
}

/** A `declared` field keeps its type and size wherever the values still fit them. */
export function finishSchema(scan: SchemaScan, declared: readonly Field[] = []): Schema {
  const hints = new Map(declared.map((field) => [field.name, field]));
  const columns = [...scan.properties].map(([name, found]) => settle(name, found, hints.get(name)));
  for (const [name, found] of scan.members) columns.push({ ...settle(name, found), member: true });
  return { kinds: scan.kinds, hasZ: scan.hasZ, hasM: scan.hasM, columns };
}

function settle(name: string, { seen, bytes, whole, decimals, integer }: ColumnScan, hint?: Field): Column {
  if (seen === 0) return hint ?? { name, type: "text", width: 1, decimals: 0 };
  if (seen === BOOLEAN) return { name, type: "boolean", width: 1, decimals: 0 };
  if (seen === DATE && hint?.type !== "text") return { name, type: "date", width: 8, decimals: 0 };
  if (seen === NUMBER) {
    const known = hint?.type === "number" ? hint : { width: 0, decimals: 0 };
    const places = Math.max(decimals, known.decimals);
    return {
      name,
      type: "number",
      width: Math.max(known.width, whole + (places > 0 ? places + 1 : 0)),
      decimals: places,
      integerWidth: integer,
      ...(hint?.type === "number" &&
        hint.storage &&
        !(places > 0 && hint.storage.startsWith("int")) && { storage: hint.storage }),
    };
  }
  const width = Math.max(1, bytes, hint?.type === "text" ? hint.width : 0);
  const coerced = (seen & ~(TEXT | DATE)) !== 0;
  const storage = hint?.type === "text" && !coerced ? hint.storage : undefined;
  return { name, type: "text", width, decimals: 0, coerced, ...(storage && { storage }) };
}

function scanEntries(scan: SchemaScan, byKey: ColumnScan[], attributes: JsonAttributes, feature: number): void {
  const { bytes, view, entries, firstEntry } = attributes;
  const keys = attributes.locate(feature);
  for (let at = firstEntry[feature], last = firstEntry[feature + 1], position = 0; at < last; at += ENTRY.size) {
    const key = keys[position++];
    byKey[key.number] ??= columnOf(key.isMember ? scan.members : scan.properties, key.name);
    if (attributes.entryOf(key.number) !== at) continue;
    const column = byKey[key.number];
    if (!scanJson(column, bytes, view, entries[at + ENTRY.valueStart], entries[at + ENTRY.valueEnd]))
      scanValue(column, attributes.valueAt(at));
  }
}

function columnOf(columns: Map<string, ColumnScan>, name: string): ColumnScan {
  let column = columns.get(name);
  if (!column) {
    column = { seen: 0, bytes: 0, whole: 0, decimals: 0, integer: 0 };
    columns.set(name, column);
  }
  return column;
}

function hasValue(values: Float64Array | null, count: number): boolean {
  return values?.subarray(0, count).some((value) => !Number.isNaN(value)) ?? false;
}
