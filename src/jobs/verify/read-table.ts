// The `shapefile` package trims text, rounds 64-bit integers and returns deleted rows, so a DBF is read here instead.
import { isUtf8 } from "node:buffer";
import { type Members, NumberText, type Value } from "../../core/attributes.js";
import { uniqueNames } from "../../io/fields/names.js";
import { decodeBytes, UTF8, WINDOWS_1252 } from "../../io/text/charsets.js";

export type ReadAt = (position: number, length: number) => Buffer;

/** Gives a row's values by its index, or null where it is marked as deleted. */
export function tableOf(read: ReadAt, charset: string): (row: number) => Members | null {
  const header = read(0, read(8, 2).readUInt16LE());
  const rowBytes = header.readUInt16LE(10);
  const blocks: Buffer[] = [];
  for (let at = 32; at + 32 <= header.length && !"\r\n".includes(String.fromCharCode(header[at])); at += 32) {
    blocks.push(header.subarray(at, at + 32));
  }
  const letters = blocks.map((block) => block.toString("latin1", 11, 12).toUpperCase());
  // Clipper gives text a width of two bytes.
  const wide = blocks.map((block, i) => block.readUIntLE(16, letters[i] === "C" ? 2 : 1));
  const widths = wide.reduce((sum, width) => sum + width, 1) === rowBytes ? wide : blocks.map((block) => block[16]);
  const names = uniqueNames(
    blocks.map((block) =>
      decodeBytes(beforeNul(block.subarray(0, 11)), charset)
        .replace(/\ufffd+$/, "")
        .trim(),
    ),
  );

  return (index) => {
    const row = read(header.length + index * rowBytes, rowBytes);
    if (row[0] === 0x2a) return null;
    const values: Members = new Map();
    for (let i = 0, at = 1; i < names.length; at += widths[i++]) {
      values.set(
        names[i],
        plainCell(letters[i], row, at, at + widths[i]) ??
          valueOfCell(letters[i], row.subarray(at, at + widths[i]), charset),
      );
    }
    return values;
  };
}

/** {@link valueOfCell} for ASCII text and for digits with a point, as nearly all cells are. Otherwise undefined. */
function plainCell(letter: string, row: Buffer, first: number, last: number): Value | undefined {
  if (letter !== "C" && letter !== "N") return undefined;
  let [start, end] = [first, Math.min(last, row.length)];
  while (end > start && row[end - 1] === 0x20) end--;
  while (letter === "N" && start < end && row[start] === 0x20) start++;
  for (let at = start; at < end; at++) if (row[at] === 0 || row[at] > 0x7f) return undefined;
  if (start === end) return undefined;
  const text = row.toString("latin1", start, end);
  return letter === "C" ? text : /^-?\d+(\.\d+)?$/.test(text) ? new NumberText(text) : undefined;
}

function beforeNul(bytes: Buffer): Buffer {
  return bytes.includes(0) ? bytes.subarray(0, bytes.indexOf(0)) : bytes;
}

function valueOfCell(letter: string, cell: Buffer, charset: string): Value {
  if (letter === "I" && cell.length === 4) return finite(cell.readInt32LE());
  if (letter === "B" && cell.length === 8) return finite(cell.readDoubleLE());
  if (letter === "Y" && cell.length === 8) return finite(Number(cell.readBigInt64LE()) / 10_000);
  if (letter === "T" && cell.length === 8) return foxProTime(cell.readInt32LE(0), cell.readInt32LE(4));
  if (!"NFDL".includes(letter)) return withoutPadding(textOf(beforeNul(cell), charset)) || null;

  const text = beforeNul(cell).toString("latin1").trim();
  if (/^[*?]*$/.test(text)) return null;
  if (letter === "L") return "TtYy1".includes(text[0]) || ("FfNn0".includes(text[0]) ? false : text);
  if (letter === "D") return /^[0* ]+$/.test(text) ? null : dayOf(text);
  const spelled = text.replace(",", ".").replace(/d/i, "e");
  if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(spelled)) return new NumberText(spelled);
  return /^[*.?-]+$|^[+-]?(nan\b|1\.#(qnan|ind))/i.test(text) ? null : text;
}

export function withoutPadding(text: string): string {
  let end = text.length;
  while (text[end - 1] === " ") end--;
  return text.slice(0, end);
}

/** Text that claims to be UTF-8, and is not even that with its last character cut, is Windows-1252. */
function textOf(bytes: Buffer, charset: string): string {
  if (charset !== UTF8) return decodeBytes(bytes, charset);
  if (isUtf8(bytes)) return bytes.toString();
  try {
    new TextDecoder(UTF8, { fatal: true }).decode(bytes, { stream: true });
    return bytes.toString();
  } catch {
    return decodeBytes(bytes, WINDOWS_1252);
  }
}

function finite(value: number): Value {
  return Number.isFinite(value) ? new NumberText(String(value)) : null;
}

function dayOf(text: string): string {
  const day = text.replace(/^(\d{3,4}|1(?=0101))(\d\d)(\d\d)$/, "$1-$2-$3").padStart(10, "0");
  return new Date(day).toJSON()?.startsWith(day) && !day.startsWith("0000") ? day : text;
}

function foxProTime(julianDay: number, milliseconds: number): Value {
  const time: string | null = new Date(Date.UTC(1970, 0, julianDay - 2_440_587) + milliseconds).toJSON();
  return julianDay === 0 || time === null ? null : time.replace(".000", "").replace("Z", "");
}
