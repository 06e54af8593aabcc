import { isAscii, isUtf8 } from "node:buffer";
import { CHUNK_BYTES } from "../files/buffers.js";
import type { RandomAccess } from "../files/random-access.js";
import type { OpenOptions } from "../format.js";
import { decodeBytes, findCharset, requireCharset, UTF8, WINDOWS_1252 } from "../text/charsets.js";
import type { DbfHeader } from "./dbf-header.js";

/** Each code page, with the language driver bytes that name it. 87 is left out: it means "whatever this machine uses". */
const LANGUAGES: Readonly<Record<string, readonly number[]>> = {
  437: [1, 9, 11, 13, 15, 17, 21, 24, 25, 27],
  737: [106, 134],
  850: [2, 10, 14, 16, 18, 20, 22, 26, 29, 37, 55],
  852: [31, 34, 35, 64, 100, 135],
  857: [107, 136],
  860: [36],
  861: [103],
  863: [28, 108],
  865: [8, 23, 102],
  866: [38, 101],
  874: [80, 124],
  932: [19, 123],
  936: [77, 122],
  949: [78, 121],
  950: [79, 120],
  1250: [200],
  1251: [201],
  1252: [3, 88, 89],
  1253: [203],
  1254: [202],
  1255: [125],
  1256: [126],
  1257: [204],
  10000: [4],
  10007: [150],
  10029: [151],
};

/** Names that other programs know, for the code pages that go by many, such as "korean" and "x-sjis". */
const PORTABLE = [
  ..."cp874 cp932 cp936 cp949 cp950 gbk gb18030 big5 euc-kr euc-jp koi8-r koi8-u tis-620 macintosh".split(" "),
  ...[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 13, 14, 15, 16].map((part) => `iso-8859-${part}`),
];

/** The code page of a table: by the user, the `.cpg`, the language byte, and then by its text. */
export async function dbfCharset(
  file: RandomAccess,
  header: DbfHeader,
  cpg: string | undefined,
  options: OpenOptions,
): Promise<string> {
  if (options.encoding !== undefined) return requireCharset(options.encoding);
  const language = /^LDID\/(\d+)$/i.exec(cpg ?? "")?.[1];
  if (cpg && !language) {
    // Unified Hangul Code is code page 949, by a name that iconv-lite lacks.
    const named = findCharset(/^uhc$/i.test(cpg) ? "949" : cpg);
    if (named) return named;
    options.warn(
      "CPG_UNKNOWN",
      `The .cpg of ${options.label} names "${cpg.slice(0, 40)}", which is no known code page. Pass --encoding if the text looks wrong.`,
    );
  }
  const page = Object.keys(LANGUAGES).find((key) => LANGUAGES[key].includes(Number(language ?? header.language)));
  if (page) return requireCharset(page);
  if (await holdsUtf8(file, header)) return UTF8;
  options.warn(
    "ENCODING_GUESSED",
    `${file.label} names no code page and is not UTF-8, so it was read as Windows-1252. If its letters look wrong, pass --encoding.`,
  );
  return WINDOWS_1252;
}

/** The text of the `.cpg`, spelled as both GDAL and ArcGIS read it. */
export function cpgText(charset: string): string {
  const isPlain = /^(utf-8|(windows-|cp|iso-8859-)\d+)$/.test(charset) || PORTABLE.includes(charset);
  const own = isPlain ? undefined : fingerprint(charset);
  const name = (own && PORTABLE.find((other) => fingerprint(other) === own)) ?? charset;
  return /^(?:windows-(?=125)|cp(?=\d{3}$))(\d+)$/.exec(name)?.[1] ?? name.toUpperCase();
}

/** What a code page makes of every pair of bytes that starts with a high one, and of a four-byte character. */
function fingerprint(charset: string): string {
  const pairs = Array.from({ length: 2 ** 15 }, (_, i) => [128 + (i >> 8), i & 255, 0x20]);
  return decodeBytes(Buffer.from([0x81, 0x30, 0x81, 0x30, ...pairs.flat()]), charset);
}

/** How many bytes at the end start a UTF-8 character that the field was too narrow to finish. */
export function cutCharacterBytes(bytes: Uint8Array): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back];
    if (byte >= 0xc0) return back < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? back : 0;
    if (byte < 0x80) break;
  }
  return 0;
}

async function holdsUtf8(file: RandomAccess, { fields, rows, rowBytes, headerBytes }: DbfHeader): Promise<boolean> {
  const texts = fields.filter(({ letter }) => letter === "C");
  // A last byte that looks like a cut character is as likely an accent of a code page, unless other text shows UTF-8.
  let cut = false;
  let wide = false;
  const isSound = (value: Buffer): boolean => {
    const whole = value.subarray(0, value.length - cutCharacterBytes(value));
    cut ||= whole.length < value.length;
    wide ||= !isAscii(whole);
    return isUtf8(whole);
  };
  if (!fields.every(({ name }) => isSound(name))) return false;
  const step = Math.ceil(CHUNK_BYTES / rowBytes);
  for (let row = 0; row < rows && texts.length > 0; row += step) {
    const block = await file.read(headerBytes + row * rowBytes, Math.min(step, rows - row) * rowBytes);
    if (isUtf8(block)) wide ||= !isAscii(block);
    else {
      for (let at = 0; at < block.length; at += rowBytes) {
        if (!texts.every(({ offset, width }) => isSound(block.subarray(at + offset, at + offset + width))))
          return false;
      }
    }
  }
  return wide || !cut;
}
