import type { Raster } from "../../geodesy/raster.js";
import { type GridFile, swapBytes } from "./grid-file.js";

const HEADER_BYTES = 40;
const NO_DATA = Math.fround(-88.8888);

/** NOAA's GTX: a big-endian header, then rows of 32-bit metres from south to north, on longitude and latitude. */
export async function openGtx(file: GridFile): Promise<Raster> {
  const header = new DataView(await file.read(0, HEADER_BYTES));
  const [south, west, latStep, lonStep] = [0, 8, 16, 24].map((at) => header.getFloat64(at));
  const height = header.getInt32(32);
  const width = header.getInt32(36);
  const spansLatitudes = latStep > 1e-9 && south > -91 && south + latStep * (height - 1) < 91;
  const spansLongitudes = lonStep > 1e-9 && Math.abs(west) <= 360 && lonStep * (width - 2) <= 361;
  if (!(width > 0 && height > 0 && spansLatitudes && spansLongitudes)) {
    throw file.refuse("is neither a GeoTIFF nor a GTX grid. Convert it to one, with gdal_translate for example.");
  }
  const needed = HEADER_BYTES + 4 * width * height;
  if (needed > file.size) throw file.truncated(needed);
  if (needed < file.size) {
    throw file.refuse(`has ${file.size} bytes, but a GTX grid of ${width} by ${height} 32-bit values has ${needed}.`);
  }
  return {
    width,
    height,
    blockWidth: width,
    blockHeight: 1,
    transform: [west, lonStep, 0, south, 0, latStep],
    noData: NO_DATA,
    scale: 1,
    offset: 0,
    readBlock: async (_across, row) =>
      new Float32Array(swapBytes(await file.read(HEADER_BYTES + 4 * width * row, 4 * width), 4)),
    close: () => file.close(),
  };
}
