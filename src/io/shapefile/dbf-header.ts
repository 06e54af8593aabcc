import { GroundgridError } from "../../core/errors.js";
import type { Field, FieldType } from "../../core/layer.js";
import { type RandomAccess, truncated } from "../files/random-access.js";
import { iconv, UTF8 } from "../text/charsets.js";

const BLOCK = 32;
export const NAME_BYTES = 10;
export const TEXT_BYTES = 254;
export const DELETED = 0x2a;
export const END_OF_FILE = 0x1a;

export interface DbfHeader {
  rows: number;
  headerBytes: number;
  rowBytes: number;
  /** The language driver byte, which names a code page. */
  language: number;
  fields: (Omit<DbfField, "name"> & { name: Buffer })[];
}

export interface DbfField extends Field {
  /** dBASE's letter for its type. */
  letter: string;
  /** Where it starts in a row. */
  offset: number;
}

/** The sizes of FoxPro's binary numbers: integer, double, currency and date-time. */
export const BINARY_BYTES: Readonly<Record<string, number>> = { I: 4, B: 8, Y: 8, T: 8 };
const LETTERS: Readonly<Record<FieldType, string>> = { text: "C", number: "N", boolean: "L", date: "D" };

export async function readDbfHeader(file: RandomAccess): Promise<DbfHeader> {
  const start = await file.read(0, BLOCK);
  if (start.length < BLOCK) throw truncated(file.label, file.size, BLOCK);
  const header: DbfHeader = {
    rows: start.readUInt32LE(4),
    headerBytes: start.readUInt16LE(8),
    rowBytes: start.readUInt16LE(10),
    language: start[29],
    fields: [],
  };
  const damaged = (found: string): GroundgridError =>
    new GroundgridError("BAD_DBF", `${file.label} is not a sound dBASE table: ${found}. Export it again.`, {
      file: file.label,
    });
  if (header.headerBytes < BLOCK) throw damaged(`its header claims ${header.headerBytes} bytes`);
  if ((start[0] & 7) === 4) throw damaged("it is of dBASE 7, which shapefiles do not use");
  const needed = header.headerBytes + header.rows * header.rowBytes;
  if (file.size < needed) throw truncated(file.label, file.size, needed);

  const bytes = await file.read(0, header.headerBytes);
  const blocks: Buffer[] = [];
  for (let at = BLOCK; at + BLOCK <= bytes.length && bytes[at] !== 0x0d && bytes[at] !== 0x0a; at += BLOCK) {
    blocks.push(bytes.subarray(at, at + BLOCK));
  }
  // Clipper keeps the high byte of a long text's width where the decimals go.
  const longWidth = (block: Buffer): number => (block[11] === 0x43 ? block.readUInt16LE(16) : block[16]);
  const isLong = blocks.reduce((sum, block) => sum + longWidth(block), 1) === header.rowBytes;
  let offset = 1;
  for (const block of blocks) {
    const letter = String.fromCharCode(block[11]).toUpperCase();
    const width = isLong ? longWidth(block) : block[16];
    const isNumber = "NF".includes(letter) || (letter !== "T" && BINARY_BYTES[letter] === width);
    const type = isNumber ? "number" : letter === "L" ? "boolean" : letter === "D" ? "date" : "text";
    const name = block.subarray(0, Math.min(11, block.indexOf(0) >>> 0));
    header.fields.push({ name, letter, type, width, decimals: isNumber ? block[17] : 0, offset });
    offset += width;
  }
  if (offset > header.rowBytes && header.rows > 0) {
    throw damaged(`its fields take ${offset} bytes, and its rows only ${header.rowBytes}`);
  }
  return header;
}

export function rowBytesOf(fields: readonly Field[]): number {
  return fields.reduce((sum, { width }) => sum + width, 1);
}

export function dbfHeader(fields: readonly Field[], rows: number, charset: string): Buffer {
  const header = Buffer.alloc(BLOCK * (fields.length + 1) + 1);
  const today = new Date();
  header.set([3, today.getUTCFullYear() - 1900, today.getUTCMonth() + 1, today.getUTCDate()]);
  header.writeUInt32LE(rows, 4);
  header.writeUInt16LE(header.length, 8);
  header.writeUInt16LE(rowBytesOf(fields), 10);
  fields.forEach(({ name, type, width, decimals }, i) => {
    const block = header.subarray(BLOCK * (i + 1));
    block.set(encodeText(name, charset));
    block.write(LETTERS[type], 11);
    block.writeUInt16LE(type === "text" ? width : width + 256 * decimals, 16);
  });
  header[header.length - 1] = 0x0d;
  return header;
}

export function encodeText(text: string, charset: string): Buffer {
  return charset === UTF8 ? Buffer.from(text) : iconv().encode(text, charset);
}
