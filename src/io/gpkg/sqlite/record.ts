// A row as SQLite keeps it: a header with the serial type of each value, and then the values.
import { viewOf } from "../../files/buffers.js";
import { ByteWriter } from "../../files/byte-writer.js";
import { readVarint, varintBytes, varintEnd, writeVarint } from "./layout.js";

/** An integer is a bigint only past 2⁵³. */
export type Cell = null | number | bigint | string | Uint8Array;

/** 1 to 6 are integers. From 12 up, even types are blobs and odd ones text. */
export const Serial = { Null: 0, Int64: 6, Real: 7, Zero: 8, One: 9, Blob: 12, Text: 13 } as const;

const SIZES = [0, 1, 2, 3, 4, 6, 8, 8, 0, 0, Number.NaN, Number.NaN];

export function sizeOf(serial: number): number {
  return serial < Serial.Blob ? SIZES[serial] : (serial - Serial.Blob) >>> 1;
}

export function isText(serial: number): boolean {
  return serial >= Serial.Text && (serial & 1) === 1;
}

/**
 * Notes the serial type and the start of each value in `cells`, from `first` on. Returns how many there are, or -1 if
 * there are more than `most` or they do not fill the record.
 */
export function locateCells(
  bytes: Uint8Array,
  start: number,
  end: number,
  cells: Uint32Array,
  first: number,
  most: number,
): number {
  const body = start + readVarint(bytes, start);
  let count = 0;
  let position = body;
  let at = varintEnd(bytes, start);
  for (; at < body && count < most && position <= end; count++) {
    let serial = bytes[at];
    if (serial < 0x80) at++;
    else {
      serial = readVarint(bytes, at);
      at = varintEnd(bytes, at);
      if (!(serial >= 0 && serial < 2 ** 31)) return -1;
    }
    cells[first + 2 * count] = serial;
    cells[first + 2 * count + 1] = position;
    position += sizeOf(serial);
  }
  return at === body && position === end ? count : -1;
}

/** For serial types 1 to 9. An integer past 2⁵³ is rounded. */
export function numberAt(view: DataView, serial: number, at: number): number {
  switch (serial) {
    case 1:
      return view.getInt8(at);
    case 2:
      return view.getInt16(at);
    case 3:
      return (view.getInt8(at) << 16) | view.getUint16(at + 1);
    case 4:
      return view.getInt32(at);
    case 5:
      return view.getInt16(at) * 2 ** 32 + view.getUint32(at + 2);
    case Serial.Int64:
      return view.getInt32(at) * 2 ** 32 + view.getUint32(at + 4);
    case Serial.Real:
      return view.getFloat64(at);
    default:
      return serial - Serial.Zero;
  }
}

/** Text is left as its bytes. */
export function cellAt(bytes: Buffer, view: DataView, serial: number, at: number): Exclude<Cell, string> {
  if (serial === Serial.Null) return null;
  if (serial >= Serial.Blob) return bytes.subarray(at, at + sizeOf(serial));
  const value = numberAt(view, serial, at);
  return serial === Serial.Int64 && !Number.isSafeInteger(value) ? view.getBigInt64(at) : value;
}

/** Each of these appends a value, and returns its serial type. */
export function writeInteger(out: ByteWriter, value: number): number {
  if (value === 0 || value === 1) return Serial.Zero + value;
  const size = value < 0 ? -value - 1 : value;
  const serial =
    size < 2 ** 7 ? 1 : size < 2 ** 15 ? 2 : size < 2 ** 23 ? 3 : size < 2 ** 31 ? 4 : size < 2 ** 47 ? 5 : 6;
  if (serial === Serial.Int64) return writeLongInteger(out, BigInt(value));
  out.reserve(8);
  if (serial === 5) out.bytes.writeIntBE(value, out.length, 6);
  else out.view.setInt32(out.length, value << (32 - 8 * serial));
  out.length += SIZES[serial];
  return serial;
}

export function writeLongInteger(out: ByteWriter, value: bigint): number {
  out.reserve(8);
  out.view.setBigInt64(out.length, value);
  out.length += 8;
  return Serial.Int64;
}

export function writeReal(out: ByteWriter, value: number): number {
  out.reserve(8);
  out.view.setFloat64(out.length, value);
  out.length += 8;
  return Serial.Real;
}

export function writeText(out: ByteWriter, text: string): number {
  const start = out.length;
  out.text(text);
  return Serial.Text + 2 * (out.length - start);
}

export function writeBlob(out: ByteWriter, bytes: Uint8Array): number {
  out.append(bytes);
  return Serial.Blob + 2 * bytes.length;
}

/** The room to leave before the values of a record with this many. */
export function mostHeaderBytes(cells: number): number {
  return 5 * cells + 3;
}

/** Puts the header just before the values, which start at `body`, and returns where the record starts. */
export function writeHeader(bytes: Uint8Array, body: number, serials: ArrayLike<number>): number {
  let size = 0;
  for (let i = 0; i < serials.length; i++) size += serials[i] < 0x80 ? 1 : varintBytes(serials[i]);
  size += varintBytes(size + varintBytes(size));
  let at = writeVarint(bytes, body - size, size);
  for (let i = 0; i < serials.length; i++) {
    if (serials[i] < 0x80) bytes[at++] = serials[i];
    else at = writeVarint(bytes, at, serials[i]);
  }
  return body - size;
}

/** Makes whole records. Each holds until the next. */
export class RecordMaker {
  private readonly out = new ByteWriter();

  of(cells: readonly Exclude<Cell, bigint>[]): Buffer {
    const { out } = this;
    const body = mostHeaderBytes(cells.length);
    out.length = 0;
    out.reserve(body);
    out.length = body;
    const serials = cells.map((cell) => {
      if (cell === null) return Serial.Null;
      if (typeof cell === "number") return (Number.isSafeInteger(cell) ? writeInteger : writeReal)(out, cell);
      return typeof cell === "string" ? writeText(out, cell) : writeBlob(out, cell);
    });
    return out.bytes.subarray(writeHeader(out.bytes, body, serials), out.length);
  }
}

/** A whole record's values, or undefined if it is damaged. */
export function readRecord(bytes: Buffer, most: number, decode: (text: Buffer) => string): Cell[] | undefined {
  const cells = new Uint32Array(2 * most);
  const count = locateCells(bytes, 0, bytes.length, cells, 0, most);
  if (count < 0) return undefined;
  const view = viewOf(bytes);
  return Array.from({ length: count }, (_, i) => {
    const cell = cellAt(bytes, view, cells[2 * i], cells[2 * i + 1]);
    return isText(cells[2 * i]) ? decode(cell as Buffer) : cell;
  });
}
