// A value in Parquet's plain encoding. Each writer returns false for one that its column cannot hold.
import { NumberText, type Value } from "../../core/attributes.js";
import { type ColumnType, INTEGER_BOUNDS } from "../fields/column-types.js";
import type { ByteWriter } from "../files/byte-writer.js";
import { valueText } from "../json/stringify.js";
import { isCalendarDate, plainNumber } from "../text/values.js";

const DATE_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d)?)(?:\.(\d+))?)?(Z|[+-]\d\d(?::?\d\d)?)?$/;

/** What the times of a column have shown: a sum of these. */
export const Times = { Zoned: 1, Local: 2, Finer: 4 } as const;

export function writeNumber(out: ByteWriter, type: ColumnType, value: number): boolean {
  out.reserve(8);
  const { view, length } = out;
  if (type === "float64") view.setFloat64(length, value, true);
  else if (type === "float32") view.setFloat32(length, value, true);
  else {
    const bound = INTEGER_BOUNDS[type] ?? 0;
    if (!Number.isSafeInteger(value) || value >= bound || value < -bound) return false;
    view.setInt32(length, value | 0, true);
    view.setInt32(length + 4, Math.floor(value / 2 ** 32), true);
  }
  out.length += type === "float64" || type === "int64" ? 8 : 4;
  return true;
}

/** Any type but a boolean, which is a bit. `onTime` hears what kind each time is. */
export function writeValue(
  out: ByteWriter,
  type: ColumnType,
  value: Exclude<Value, null>,
  onTime: (kind: number) => void,
): boolean {
  const text = valueText(value);
  if (type === "text") return writeBytes(out, Buffer.from(text));
  if (type === "binary")
    return text.length % 2 === 0 && !/[^0-9a-f]/i.test(text) && writeBytes(out, Buffer.from(text, "hex"));
  if (type === "date") return isCalendarDate(text) && writeNumber(out, "int32", Date.parse(text) / 86_400_000);
  if (type === "datetime") {
    const [, day, time = "00:00", fraction = "", zone] = DATE_TIME.exec(text) ?? [];
    const milliseconds = Date.parse(
      `${day}T${time}${zone?.replace(/^(.\d\d):?(\d\d)?$/, (_, hours, minutes = "00") => `${hours}:${minutes}`) ?? "Z"}`,
    );
    if (Number.isNaN(milliseconds)) return false;
    onTime((zone ? Times.Zoned : Times.Local) + (/[1-9]/.test(fraction.slice(6)) ? Times.Finer : 0));
    return writeLong(out, BigInt(milliseconds) * 1000n + BigInt(fraction.slice(0, 6).padEnd(6, "0")));
  }
  if (!(value instanceof NumberText)) return false;
  const [, whole] = /^(-?\d+)(?:\.0*)?$/.exec(plainNumber(text)) ?? [];
  return type === "int64" && whole
    ? writeLong(out, BigInt(whole))
    : Number.isFinite(Number(text)) && writeNumber(out, type, Number(text));
}

/** A count, seven bits a byte with the lowest first, as runs of levels and Snappy have it. */
export function writeVarint(out: ByteWriter, count: number): void {
  let rest = count;
  for (; rest > 0x7f; rest >>>= 7) out.byte(0x80 | (rest & 0x7f));
  out.byte(rest);
}

function writeLong(out: ByteWriter, value: bigint): boolean {
  out.reserve(8);
  out.view.setBigInt64(out.length, value, true);
  out.length += 8;
  return BigInt.asIntN(64, value) === value;
}

function writeBytes(out: ByteWriter, bytes: Buffer): true {
  writeNumber(out, "int32", bytes.length);
  out.append(bytes);
  return true;
}
