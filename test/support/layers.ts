// Builds small layers byte by byte from the formats' specifications, with none of the code under test.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { groundgrid, scratch } from "./run.js";

export const WGS84_PRJ =
  'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]';

export const feature = (geometry, properties = {}, members = {}) => ({
  type: "Feature",
  ...members,
  properties,
  geometry,
});
export const point = (...coordinates) => ({ type: "Point", coordinates });
export const polygon = (...coordinates) => ({ type: "Polygon", coordinates });
export const collection = (features, members = {}) =>
  JSON.stringify({ type: "FeatureCollection", ...members, features });
export const named = (name) => ({ crs: { type: "name", properties: { name } } });

/** An anticlockwise square. */
export const square = (x, y, size) => [
  [x, y],
  [x + size, y],
  [x + size, y + size],
  [x, y + size],
  [x, y],
];

const doubles = (values) => Buffer.from(Float64Array.from(values).buffer);
const integers = (values) => Buffer.from(Int32Array.from(values).buffer);
const bigEndian = (values) => integers(values).swap32();

/** A record's content. `parts` are lists of [x, y], and `blocks` the Z and M values that follow them. */
export function shape(type, parts = [], ...blocks) {
  const points = parts.flat();
  if (type === 0) return integers([0]);
  if (type % 10 === 1) return Buffer.concat([integers([type]), doubles([...points[0], ...blocks.flat()])]);
  const starts = parts.map((_, i) => parts.slice(0, i).flat().length);
  const counts = type % 10 === 8 ? [points.length] : [parts.length, points.length, ...starts];
  const rest = [...points.flat(), ...blocks.flatMap((block) => [0, 0, ...block])];
  return Buffer.concat([integers([type]), doubles([0, 0, 0, 0]), integers(counts), doubles(rest)]);
}

/** A DBF. A field is [name, letter, width, decimals], and a value is text (taken as Latin-1) or bytes. */
export function table(fields, rows, { language = 0, terminator = 0x0d, deleted = [] } = {}) {
  const padded = (value, width, fill) => {
    const bytes = Buffer.alloc(width, fill);
    Buffer.from(value, "latin1").copy(bytes);
    return bytes;
  };
  const head = Buffer.alloc(32);
  head.set([3, 126, 1, 1]);
  head.writeUInt32LE(rows.length, 4);
  head.writeUInt16LE(32 * fields.length + 33, 8);
  head.writeUInt16LE(
    fields.reduce((sum, field) => sum + field[2], 1),
    10,
  );
  head[29] = language;
  const descriptors = fields.map(([name, letter, width, decimals = 0]) => {
    const block = padded(name, 32, 0);
    block.write(letter, 11);
    block.set([width, decimals], 16);
    return block;
  });
  const body = rows.flatMap((row, i) => [
    Buffer.from(deleted.includes(i) ? "*" : " "),
    ...row.map((value, j) => padded(value, fields[j][2], " ")),
  ]);
  return Buffer.concat([head, ...descriptors, Buffer.of(terminator), ...body, Buffer.of(0x1a)]);
}

/** The files of a shapefile, by name. `gap` bytes of rubbish go before each record. */
export function shapefile(shapes, dbf, { stem = "in", gap = 0 } = {}) {
  const type = shapes.map((content) => content.readInt32LE(0)).find((each) => each > 0) ?? 0;
  const header = (bytes) =>
    Buffer.concat([bigEndian([9994, 0, 0, 0, 0, 0, bytes / 2]), integers([1000, type]), Buffer.alloc(64)]);
  let at = 100;
  const index = [];
  const records = shapes.map((content, i) => {
    index.push(bigEndian([(at + gap) / 2, content.length / 2]));
    at += gap + 8 + content.length;
    return Buffer.concat([Buffer.alloc(gap, 0x7f), bigEndian([i + 1, content.length / 2]), content]);
  });
  return {
    [`${stem}.shp`]: Buffer.concat([header(at), ...records]),
    [`${stem}.shx`]: Buffer.concat([header(100 + 8 * shapes.length), ...index]),
    [`${stem}.dbf`]:
      dbf ??
      table(
        [["n", "N", 4]],
        shapes.map((_, i) => [String(i + 1)]),
      ),
    [`${stem}.prj`]: WGS84_PRJ,
  };
}

/** One point for each row of a table. */
export function pointsWith(fields, rows, options) {
  return shapefile(
    rows.map((_, i) => shape(1, [[[i, 0]]])),
    table(fields, rows, options),
  );
}

/** A scratch folder with these files in it, in which to run the command. A file that is undefined is left out. */
export function workspace(files = {}) {
  const folder = scratch();
  const path = (name) => join(folder, name);
  for (const [name, content] of Object.entries(files)) if (content !== undefined) writeFileSync(path(name), content);
  const run = (...args) => groundgrid(args, { cwd: folder });
  const text = (name) => readFileSync(path(name), "utf8");
  /** Runs `convert`, which must succeed, and returns what it printed. */
  const convert = (...args) => {
    const result = run("convert", ...args);
    expect(result.status, result.stderr).toBe(0);
    return result;
  };
  /** A layer as GeoJSON, with what the run printed. */
  const read = (name, ...args) => {
    const { stdout, stderr } = convert(name, "-", ...args);
    const { features, ...members } = JSON.parse(stdout);
    return {
      features,
      members,
      stdout,
      stderr,
      properties: features.map((each) => each.properties),
      geometries: features.map((each) => each.geometry),
    };
  };
  return { folder, path, run, text, convert, read };
}
