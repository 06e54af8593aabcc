import { isUtf8 } from "node:buffer";
import type Iconv from "iconv-lite";
import { GroundgridError } from "../../core/errors.js";
import { loadPackage } from "../../core/package-file.js";

export const UTF8 = "utf-8";
export const WINDOWS_1252 = "windows-1252";

let library: typeof Iconv | undefined;

/** iconv-lite, loaded on first use: UTF-8 never needs it. */
export function iconv(): typeof Iconv {
  library ??= loadPackage("iconv-lite") as typeof Iconv;
  return library;
}

/** Windows code page numbers that iconv-lite knows only by name. */
const NUMBERED: Readonly<Record<string, string>> = {
  65001: UTF8,
  1200: "utf-16le",
  1201: "utf-16be",
  10000: "macintosh",
  10007: "maccyrillic",
  10029: "maccenteuro",
  20127: "ascii",
  20866: "koi8-r",
  21866: "koi8-u",
  20932: "euc-jp",
  51932: "euc-jp",
  51949: "euc-kr",
  54936: "gb18030",
};

/** One spelling for a code page however people write it: `1252`, `ANSI 1251`, `88591`, `utf8`. Undefined if unknown. */
export function findCharset(name: string): string | undefined {
  const spelled = name
    .replace(/[\0\ufeff"']/g, "")
    .trim()
    .toLowerCase();
  const bare = spelled.replace(/[\s_-]/g, "");
  if (bare === "utf8" || bare === "utf8sig" || bare === "utf8bom") return UTF8;
  const iso = /^(?:iso)?8859(\d{1,2})$/.exec(bare)?.[1] ?? (bare === "latin1" ? "1" : undefined);
  const page = /^(?:ansi|oem|cp|windows|win|ms|ibm|dos)?(\d{3,5})$/.exec(bare)?.[1];
  let charset = spelled;
  if (iso) charset = `iso-8859-${iso}`;
  else if (page && Number(page) >= 28591 && Number(page) <= 28606) charset = `iso-8859-${Number(page) - 28590}`;
  else if (page) charset = NUMBERED[page] ?? (/^125\d$/.test(page) ? `windows-${page}` : `cp${page}`);
  if (/^(hex|base64|binary)$/.test(bare)) return undefined;
  return charset === UTF8 || iconv().encodingExists(charset) ? charset : undefined;
}

/** The code page that `--encoding` names. */
export function requireCharset(name: string): string {
  const charset = findCharset(name);
  if (charset) return charset;
  throw new GroundgridError(
    "BAD_OPTION",
    `--encoding "${name}" is not a known code page. Try utf-8, 1252, 1251, euc-kr or gbk.`,
  );
}

export function decodeBytes(bytes: Buffer, charset: string): string {
  return charset === UTF8 ? bytes.toString() : iconv().decode(bytes, charset, { stripBOM: false });
}

export const NOT_UTF8 =
  "Some text is not UTF-8, and was read as Windows-1252. If its letters look wrong, pass --encoding.";

/** UTF-8, with any letters that are not valid as that read as Windows-1252: text edited in two programs has both. */
export function decodeMixed(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  return bytes.toString("latin1").replace(/[\x80-\xff]+/g, (run) => {
    const letters = Buffer.from(run, "latin1");
    return decodeBytes(letters, isUtf8(letters) ? UTF8 : WINDOWS_1252);
  });
}

/** The wide encoding that a text's first bytes show, by a byte-order mark or by the zeros of its ASCII. */
export function wideCharset(head: Uint8Array): string | undefined {
  const [a, b, c, d] = head;
  if (a === 0 && b === 0 && d !== 0 && (c === 0 || c === 0xfe)) return "utf-32be";
  if (a !== 0 && c === 0 && d === 0 && (b === 0 || b === 0xfe)) return "utf-32le";
  if ((a === 0xff && b === 0xfe) || (a !== 0 && b === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b > 0)) return "utf-16be";
  return undefined;
}

/** A small text file, such as a `.prj`, however Windows saved it. */
export function decodeSmallText(bytes: Buffer): string {
  const text = decodeBytes(bytes, wideCharset(bytes) ?? UTF8);
  return (text.includes("\ufffd") ? decodeBytes(bytes, WINDOWS_1252) : text).replace(/^\ufeff|\0/g, "").trim();
}
