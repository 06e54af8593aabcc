import { basename } from "node:path";
import { parseCrs } from "../../crs/read/parse.js";
import type { BlockCache } from "./blocks/cache.js";
import { bigEndianPlane } from "./blocks/plane.js";
import type { GridFile } from "./grid-file.js";
import { type Image, lazily, referenceOf } from "./image.js";

const NO_DATA = -32768;
/** Columns and rows: at 3″, at 1″, and at 1″ by 2″ beyond latitude 50°. */
const SHAPES = [
  [1201, 1201],
  [3601, 3601],
  [1801, 3601],
];

const reference = lazily(() => referenceOf(parseCrs("EPSG:4326+5773")));

/** An SRTM tile: one degree of big-endian metres above EGM96. Its name is its south-west node, and all its header. */
export function openHgt(file: GridFile, cache: BlockCache): Image {
  const [, northSouth, lat, eastWest, lon] =
    /([NS])(\d\d)_?([EW])(\d{3})(?!\d)/.exec(basename(file.path).toUpperCase()) ?? [];
  if (!(Number(lat) <= 90 && Number(lon) <= 180)) {
    throw file.refuse("does not tell by its name where it lies. Give it back its name, such as N40W004.hgt.");
  }
  const [width, height] = SHAPES.find(([columns, rows]) => 2 * columns * rows === file.size) ?? [];
  if (!width) throw file.refuse(`has ${file.size} bytes, which no SRTM tile has. Unpack it, or fetch it again.`);
  const west = Number(lon) * (eastWest === "W" ? -1 : 1);
  const south = Number(lat) * (northSouth === "S" ? -1 : 1);
  const transform = [west, 1 / (width - 1), 0, south + 1, 0, -1 / (height - 1)];
  const bands = [cache.band(bigEndianPlane(file, Int16Array, width, height, 0), NO_DATA)];
  return { file, width, height, transform, reference, metadata: {}, bands };
}
