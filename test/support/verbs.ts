import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { convert } from "../../src/index.js";
import { collection, feature, named, polygon, square } from "./layers.js";
import { scratch } from "./run.js";

/** A square of `size` metres, the `k`th of a row, on UTM zone 30. */
export const plot = (k, properties = {}, size = 10) =>
  feature(polygon(square(500_000 + 100 * (k % 1000), 4_400_000, size)), { k, ...properties });

/** A new folder with `in.geojson`, and ways to convert and read there. */
export function workspace(features, crs = "EPSG:25830") {
  const folder = scratch();
  const at = (name) => join(folder, name);
  const write = (name, some, code = crs) => writeFileSync(at(name), collection(some, named(code)));
  write("in.geojson", features);
  const read = async (name) => {
    const isText = name.endsWith(".geojson");
    if (!isText) await convert(at(name), at(".read.geojson"), { overwrite: true });
    return JSON.parse(readFileSync(at(isText ? name : ".read.geojson"), "utf8")).features;
  };
  const rows = async (name) => (await read(name)).map(({ properties }) => properties);
  const run = (from, to, options) => convert(at(from), to && at(to), { overwrite: true, ...options });
  return { folder, at, write, read, rows, run };
}
