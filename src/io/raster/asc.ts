import type { BlockCache } from "./blocks/cache.js";
import { rowsAtOnce } from "./blocks/plane.js";
import type { GridFile } from "./grid-file.js";
import { type Image, isPlaced, lazily } from "./image.js";
import { readSidecars } from "./sidecars.js";

export const ASC_START = /^(\xef\xbb\xbf)?\s*(ncols|nrows|[xy]llc(orner|enter)|cellsize)\s/i;
const HEADER_LINE = /\s*(ncols|nrows|[xy]llc(?:orner|enter)|cellsize|d[xy]|nodata_value)[ \t]+(\S+)/giy;
const HEADER_BYTES = 1024;
const SCAN_BYTES = 2 ** 20;
const SPACE = 32;

/** Esri's ASCII grid: a few lines of header, then numbers from the north-west. Its CRS is in a `.prj` beside it. */
export function openAsc(file: GridFile, cache: BlockCache): Image {
  const header: Partial<Record<string, number>> = {};
  let start = 0;
  const head = file
    .readUpTo(0, HEADER_BYTES)
    .toString("latin1")
    .replace(/^\xef\xbb\xbf/, "   ");
  for (const [line, name, value] of head.matchAll(HEADER_LINE)) {
    header[name.toLowerCase()] = numberOf(file, value);
    start += line.length;
  }
  const { ncols: width = 0, nrows: height = 0, cellsize = Number.NaN, dx = cellsize, dy = cellsize } = header;
  const west = header.xllcenter ?? Number(header.xllcorner) + dx / 2;
  const south = header.yllcenter ?? Number(header.yllcorner) + dy / 2;
  const transform = [west, dx, 0, south + dy * (height - 1), 0, -dy];
  if (![width, height].every((count) => Number.isInteger(count) && count > 0) || !(isPlaced(transform) && dx > 0)) {
    throw file.refuse("lacks a sound ncols, nrows, xllcorner, yllcorner or cellsize. Mend its header.");
  }
  if (start + 2 * width * height > file.size) throw file.truncated(start + 2 * width * height);

  const blockHeight = rowsAtOnce(width);
  const starts = lazily(() => blockStarts(file, start, width * blockHeight, width * height));
  function decode(_across: number, down: number): Float64Array {
    const [from, to = file.size] = starts().slice(down, down + 2);
    const words =
      file
        .read(from, to - from)
        .toString("latin1")
        .match(/[!-\xff]+/g) ?? [];
    const values = new Float64Array(words.length);
    for (let at = 0; at < words.length; at++) values[at] = numberOf(file, words[at]);
    return values;
  }
  const plane = { id: file.id, type: Float64Array, width, height, blockWidth: width, blockHeight, decode };
  const bands = [cache.band(plane, header.nodata_value ?? Number.NaN)];
  return readSidecars({ file, width, height, transform, reference: () => ({ crs: null }), metadata: {}, bands });
}

function numberOf(file: GridFile, word: string): number {
  const value = Number(word) || Number(word.replace(",", "."));
  if (!Number.isNaN(value) || /^([+-]?(nan|inf)|null|\*)$/i.test(word)) return value;
  throw file.refuse(`has ${JSON.stringify(word.slice(0, 20))} where a number belongs. Mend it, or fetch it again.`);
}

/** Where each block's first number is. All are counted, since one too few or too many would move all that follow. */
function blockStarts(file: GridFile, start: number, eachBlock: number, expected: number): number[] {
  const starts: number[] = [];
  let count = 0;
  let inWord = false;
  for (let offset = start; offset < file.size; ) {
    const bytes = file.readUpTo(offset, SCAN_BYTES);
    for (let at = 0; at < bytes.length; at++) {
      if (bytes[at] > SPACE && !inWord && count++ === starts.length * eachBlock) starts.push(offset + at);
      inWord = bytes[at] > SPACE;
    }
    offset += bytes.length;
  }
  if (count === expected) return starts;
  throw file.refuse(`has ${count} values, but its header asks for ${expected}. It is damaged: fetch it again.`);
}
