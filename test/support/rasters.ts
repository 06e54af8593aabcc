import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import { ROOT, scratch } from "./run.js";

export function saved(bytes, name = "dem.tif") {
  const path = join(scratch(), name);
  writeFileSync(path, bytes);
  return path;
}

/** A GTX grid of `value(lon, lat)`. */
export function gtx({ west, south, step, width, height }, value) {
  const bytes = Buffer.alloc(40 + 4 * width * height);
  for (const [at, number] of [south, west, step, step].entries()) bytes.writeDoubleBE(number, 8 * at);
  bytes.writeInt32BE(height, 32);
  bytes.writeInt32BE(width, 36);
  for (let at = 0; at < width * height; at++) {
    bytes.writeFloatBE(value(west + step * (at % width), south + step * Math.floor(at / width)), 40 + 4 * at);
  }
  return bytes;
}

/** TIFF's LZW with a code for every byte, and the table cleared before codes would widen. */
export function plainLzw(bytes) {
  const codes = [...bytes].flatMap((byte, at) => (at % 200 === 0 ? [256, byte] : [byte]));
  return packCodes([...codes, 257]);
}

export function packCodes(codes) {
  const bits = codes.map((code) => code.toString(2).padStart(9, "0")).join("");
  return Buffer.from(bits.match(/.{1,8}/g).map((byte) => Number.parseInt(byte.padEnd(8, "0"), 2)));
}

const [ASCII, SHORT, LONG, DOUBLE] = [2, 3, 4, 12];
const WRITERS = {
  [ASCII]: ["writeUInt8", 1],
  [SHORT]: ["writeUInt16LE", 2],
  [LONG]: ["writeUInt32LE", 4],
  [DOUBLE]: ["writeDoubleLE", 8],
};

/**
 * A tiled GeoTIFF of 32-bit floats, with `value(x, y)` at the centre of each pixel: a number, or one for each band.
 * `keys` are GeoTIFF keys by number, and `tags` replace or add TIFF tags as [type, values]. GDAL's metadata is `about`
 * for the image, and `metadata` for the first band or `bands` for each. Further pairs of arguments are further images.
 */
export function geoTiff(...images) {
  const head = Buffer.from("II*\0\0\0\0\0", "latin1");
  const parts = [head];
  let link = head.subarray(4);
  for (let at = 0; at < images.length; at += 2) {
    const { pieces, table, offset } = tiffImage(images[at], images[at + 1], Buffer.concat(parts).length);
    link.writeUInt32LE(offset);
    link = table.subarray(-4);
    parts.push(...pieces);
  }
  return Buffer.concat(parts);
}

const role = (name) => (/^(SCALE|OFFSET|UNITTYPE|DESCRIPTION)$/.test(name) ? ` role="${name.toLowerCase()}"` : "");

function tiffImage(options, value, start) {
  const { west, north, step, width, height, keys, compression = 1, tags = {}, noData, about = {} } = options;
  const { metadata = {}, bands = [metadata] } = options;
  const tiles = [];
  for (let top = 0; top < height; top += 16) {
    for (let left = 0; left < width; left += 16) {
      const at = (k) => value(west + step * (left + (k % 16) + 0.5), north - step * (top + (k >> 4) + 0.5));
      const bytes = Buffer.from(Float32Array.from(Array.from({ length: 256 }, (_, k) => at(k)).flat()).buffer);
      tiles.push(compression === 8 ? deflateSync(bytes) : compression === 5 ? plainLzw(bytes) : bytes);
    }
  }
  const doubles = [0];
  const directory = Object.entries(keys).flatMap(([key, given]) =>
    Array.isArray(given) ? [Number(key), 34736, 1, doubles.push(given[0]) - 1] : [Number(key), 0, 1, given],
  );
  const text = (given) => [ASCII, [...Buffer.from(`${given}\0`)]];
  const items = [about, ...bands].flatMap((of, at) =>
    Object.entries(of).map(
      ([name, given]) => `<Item name="${name}"${at ? ` sample="${at - 1}"` : ""}${role(name)}>${given}</Item>`,
    ),
  );
  const offsets = [];
  let end = start;
  for (const tile of tiles) {
    offsets.push(end);
    end += tile.length;
  }
  const entries = Object.entries({
    256: [LONG, [width]],
    257: [LONG, [height]],
    258: [SHORT, bands.map(() => 32)],
    259: [SHORT, [compression]],
    262: [SHORT, [1]],
    277: [SHORT, [bands.length]],
    322: [LONG, [16]],
    323: [LONG, [16]],
    324: [LONG, offsets],
    325: [LONG, tiles.map((tile) => tile.length)],
    339: [SHORT, bands.map(() => 3)],
    33550: [DOUBLE, [step, step, 0]],
    33922: [DOUBLE, [0, 0, 0, west, north, 0]],
    34735: [SHORT, [1, 1, 0, directory.length / 4, ...directory]],
    34736: [DOUBLE, doubles],
    ...(items.length > 0 && { 42112: text(`<GDALMetadata>${items.join("")}</GDALMetadata>`) }),
    ...(noData !== undefined && { 42113: text(noData) }),
    ...tags,
  });

  const offset = end;
  const table = Buffer.alloc(6 + 12 * entries.length);
  table.writeUInt16LE(entries.length);
  const parts = [...tiles, table];
  end += table.length;
  for (const [at, [tag, [type, values]]] of entries.entries()) {
    const [write, size] = WRITERS[type];
    const bytes = Buffer.alloc(size * values.length);
    for (const [k, number] of values.entries()) bytes[write](number, size * k);
    table.writeUInt16LE(Number(tag), 2 + 12 * at);
    table.writeUInt16LE(type, 4 + 12 * at);
    table.writeUInt32LE(values.length, 6 + 12 * at);
    if (bytes.length <= 4) bytes.copy(table, 10 + 12 * at);
    else {
      table.writeUInt32LE(end, 10 + 12 * at);
      parts.push(bytes);
      end += bytes.length;
    }
  }
  return { pieces: parts, table, offset };
}

/** A file of test/io/raster/cases. GDAL wrote the rasters, which all lie under `parcel.geojson`. */
export const rasterCase = (name) => join(ROOT, "test/io/raster/cases", name);

/** A grid of PROJ's profile, by its north-west node. */
export const gridPage = (west, north, step, size, more) => ({
  ...{ west, north, step, width: size, height: size, keys: { 1024: 2, 1025: 2, 2048: 4258 } },
  ...more,
});

/** `value` at the nodes of a `gridPage`, which lie half a step from where `geoTiff` asks. */
export const atNodes = (step, value) => (x, y) => value(x - step / 2, y + step / 2);
