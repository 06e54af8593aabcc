// A column's type as a field, and its values as JSON text.
import { isUtf8 } from "node:buffer";
import type { ParquetParsers, SchemaElement, SchemaTree } from "hyparquet";
import { DEFAULT_PARSERS, parseFloat16 } from "hyparquet/src/convert.js";
import type { Field } from "../../core/layer.js";
import type { Warn } from "../../core/warnings.js";
import { COLUMN_TYPES, type ColumnType } from "../fields/column-types.js";
import { asBuffer } from "../files/buffers.js";
import { decodeMixed } from "../text/charsets.js";

export interface Reading {
  field: Field & { coerced?: boolean };
  /** Takes a value that is not null, as it is stored. */
  json(value: never): string;
}

const PER_SECOND = { MILLIS: 1_000n, MICROS: 1_000_000n, NANOS: 1_000_000_000n };
const DAY_MS = 86_400_000;
const same = <T>(value: T): T => value;

/** For a flat column, which comes as it is stored. */
export const RAW: ParquetParsers = { ...DEFAULT_PARSERS, timestampFromNanoseconds: same };
/** For the leaves of a nested one, which hyparquet converts. */
export const NESTED: ParquetParsers = {
  ...DEFAULT_PARSERS,
  dateFromDays: (days) => dateText(days),
  geometryFromBytes: same,
  geographyFromBytes: same,
};

export function isFlat({ children, element }: SchemaTree): boolean {
  return children.length === 0 && element.repetition_type !== "REPEATED";
}

export function readingOf(column: SchemaTree, warn: Warn): Reading {
  const { name } = column.element;
  const real = (value: number, text: string = String(value)): string => {
    if (Number.isFinite(value)) return /[.e]/.test(text) ? text : `${text}.0`;
    warn("NAN_AS_NULL", `The field ${name} holds NaN or an infinity, which is read as null.`);
    return "null";
  };
  if (!isFlat(column)) {
    const json = (value: unknown): string => nestedJson(value, real);
    return { field: { name, type: "text", width: 1, decimals: 0, coerced: true }, json };
  }
  const [kind, json, decimals] = flatReading(column.element, real, warn);
  const { type, width, decimals: least = 0 } = COLUMN_TYPES[kind];
  const isPlain = kind === "text" || kind === "date" || kind === "boolean";
  return { field: { name, type, width, decimals: decimals ?? least, ...(!isPlain && { storage: kind }) }, json };
}

function flatReading(
  element: SchemaElement,
  real: (value: number, text?: string) => string,
  warn: Warn,
): [ColumnType, Reading["json"], decimals?: number] {
  const { name, type, converted_type: old = "", logical_type: logical } = element;
  const is = (kind: string): boolean => logical?.type === kind || old.startsWith(kind);
  if (type === "BOOLEAN") return ["boolean", String];
  if (type === "DOUBLE") return ["float64", (value: number) => real(value)];
  if (type === "FLOAT") return ["float32", (value: number) => real(value, shortestFloat(value))];
  if (is("FLOAT16")) return ["float32", (bytes: Uint8Array) => real(parseFloat16(bytes) as number)];
  if (is("DECIMAL")) {
    const scale = Math.min(400, Math.max(0, (logical?.type === "DECIMAL" ? logical.scale : element.scale) ?? 0));
    return [scale > 0 ? "float64" : "int64", (value: Uint8Array | bigint | number) => decimalText(value, scale), scale];
  }
  if (is("DATE")) return ["date", (days: number) => `"${dateText(days)}"`];
  if (type === "INT96" || is("TIME")) {
    const timed = logical?.type === "TIMESTAMP" || logical?.type === "TIME" ? logical : undefined;
    const perSecond =
      PER_SECOND[timed?.unit ?? (type === "INT96" ? "NANOS" : old.endsWith("MILLIS") ? "MILLIS" : "MICROS")];
    const zone = (timed ? timed.isAdjustedToUTC : type !== "INT96") ? "Z" : "";
    if (type === "INT96" || is("TIMESTAMP"))
      return ["datetime", (ticks: bigint) => `"${timeText(ticks, perSecond)}${zone}"`];
    return ["text", (ticks: bigint | number) => `"${timeText(BigInt(ticks), perSecond).slice(11)}"`];
  }
  if (type === "INT32" || type === "INT64") {
    const integer = logical?.type === "INTEGER" ? logical : undefined;
    const stored = type === "INT32" ? 32 : 64;
    const bits = integer?.bitWidth ?? Number(/INT_(\d+)/.exec(old)?.[1] ?? stored);
    const isSigned = integer?.isSigned ?? !old.startsWith("UINT");
    const kind =
      (["int8", "int16", "int32"] as const).find((_, i) => 8 << i >= (isSigned ? bits : 2 * bits)) ?? "int64";
    return [kind, isSigned ? String : (value: bigint | number) => String(BigInt.asUintN(stored, BigInt(value)))];
  }
  if (is("UUID")) return ["text", (bytes: Uint8Array) => `"${DEFAULT_PARSERS.uuidFromBytes(bytes)}"`];
  if (!["STRING", "UTF8", "ENUM", "JSON"].some(is)) return ["binary", hexText];
  return [
    "text",
    (bytes: Uint8Array) => {
      if (isUtf8(bytes)) return JSON.stringify(asBuffer(bytes).toString());
      warn("ENCODING_GUESSED", `Some text in the field ${name} is not UTF-8, and was read as Windows-1252.`);
      return JSON.stringify(decodeMixed(asBuffer(bytes)));
    },
  ];
}

function nestedJson(value: unknown, real: (value: number) => string): string {
  if (value === null || value === undefined) return "null";
  if (typeof value === "bigint" || Number.isInteger(value)) return String(value);
  if (typeof value === "number") return real(value);
  if (value instanceof Uint8Array) return hexText(value);
  if (typeof value !== "object" || value instanceof Date) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map((item) => nestedJson(item, real))}]`;
  return `{${Object.entries(value).map(([name, item]) => `${JSON.stringify(name)}:${nestedJson(item, real)}`)}}`;
}

function hexText(bytes: Uint8Array): string {
  return `"${asBuffer(bytes).toString("hex").toUpperCase()}"`;
}

function shortestFloat(value: number): string {
  let digits = 1;
  while (digits < 9 && Math.fround(Number(value.toPrecision(digits))) !== value) digits++;
  return String(Number(value.toPrecision(digits)));
}

/** Digit for digit, since a decimal may have more than a double holds. */
function decimalText(value: Uint8Array | bigint | number, scale: number): string {
  const units =
    typeof value === "object"
      ? BigInt.asIntN(8 * value.length, BigInt(`0x0${asBuffer(value).toString("hex")}`))
      : BigInt(value);
  const digits = String(units < 0 ? -units : units).padStart(scale + 1, "0");
  return `${units < 0 ? "-" : ""}${scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits}`;
}

/** DuckDB and PostgreSQL store the days and times that never come as the ends of the range. */
function dateText(days: number): string {
  const date = new Date(days * DAY_MS);
  return Number.isNaN(date.getTime()) ? `${days < 0 ? "-" : ""}infinity` : date.toISOString().split("T")[0];
}

function timeText(ticks: bigint, perSecond: bigint): string {
  const fraction = ((ticks % perSecond) + perSecond) % perSecond;
  const date = new Date(Number((ticks - fraction) / perSecond) * 1000);
  if (Number.isNaN(date.getTime())) return `${ticks < 0 ? "-" : ""}infinity`;
  const digits = String(perSecond + fraction)
    .slice(1)
    .replace(/(000)+$/, "");
  return `${date.toISOString().slice(0, -5)}${digits && `.${digits}`}`;
}
