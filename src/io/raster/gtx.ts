import type { BlockCache } from "./blocks/cache.js";
import { bigEndianPlane } from "./blocks/plane.js";
import type { GridFile } from "./grid-file.js";
import type { Image } from "./image.js";

const HEADER_BYTES = 40;
const NO_DATA = Math.fround(-88.8888);
const UNKNOWN =
  "is not a GeoTIFF, GTX, SRTM .hgt, Esri ASCII grid or .vrt. Unpack it if it is packed, or convert it with gdal_translate.";

/** NOAA's GTX: a big-endian header, then rows of 32-bit metres from south to north, on longitude and latitude. */
export function openGtx(file: GridFile, cache: BlockCache): Image {
  if (file.size < HEADER_BYTES) throw file.refuse(UNKNOWN);
  const header = file.read(0, HEADER_BYTES);
  const [south, west, latStep, lonStep] = [0, 8, 16, 24].map((at) => header.readDoubleBE(at));
  const height = header.readInt32BE(32);
  const width = header.readInt32BE(36);
  const spansLatitudes = latStep > 1e-9 && south > -91 && south + latStep * (height - 1) < 91;
  const spansLongitudes = lonStep > 1e-9 && Math.abs(west) <= 360 && lonStep * (width - 2) <= 361;
  if (!(width > 0 && height > 0 && spansLatitudes && spansLongitudes)) throw file.refuse(UNKNOWN);
  const needed = HEADER_BYTES + 4 * width * height;
  if (needed > file.size) throw file.truncated(needed);
  if (needed < file.size) {
    throw file.refuse(`has ${file.size} bytes, but a GTX grid of ${width} by ${height} 32-bit values has ${needed}.`);
  }
  const bands = [cache.band(bigEndianPlane(file, Float32Array, width, height, HEADER_BYTES), NO_DATA)];
  const transform = [west, lonStep, 0, south, 0, latStep];
  return { file, width, height, transform, reference: () => ({ crs: "degrees" }), metadata: {}, bands };
}
