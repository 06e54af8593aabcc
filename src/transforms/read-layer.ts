import { Readable } from "node:stream";
import type { GeoJsonProperties, Geometry } from "geojson";
import { checkOptionNames, type OptionTable } from "../core/options.js";
import { isGlob, openInput } from "../engine/merge/open.js";
import { INPUT_TABLE } from "../engine/option-tables.js";
import { statOrNothing } from "../io/files/output.js";
import { type LayerSource, pathOf, sourceOf } from "../io/files/source-stream.js";
import { STREAM_TABLE } from "./base/plumbing.js";
import { Reader, type ReadOptions } from "./base/reader.js";
import type { FeatureReadable } from "./base/typed.js";

const TABLE: OptionTable<ReadOptions> = {
  ...INPUT_TABLE,
  ...STREAM_TABLE,
  format: true,
  threads: true,
  sourceField: true,
};

/** The Features of a layer in any format, each carrying its layer. The stream emits "layer" before the first. */
export function readLayer<G extends Geometry | null = Geometry | null, P = GeoJsonProperties>(
  source: LayerSource,
  options: ReadOptions = {},
): FeatureReadable<G, P> {
  checkOptionNames(options, TABLE, "readLayer()");
  const { path, piped } = sourceOf(source);
  const stream: Readable = new Readable({
    objectMode: true,
    read: () => reader.read(),
    destroy: (error, callback) => reader.destroy(error, callback),
  });
  const found = path === "-" ? undefined : statOrNothing(path);
  const reader = new Reader(stream, options, {
    open: (opening) => openInput(path, { ...opening, piped }),
    isFile: found?.isFile() || isGlob(path) || piped?.size !== undefined,
    bytes: found?.size ?? piped?.size,
    release: piped?.release,
    onEnd: () => stream.push(null),
  });
  return stream;
}

/** {@link readLayer} for a `.shp`, which may be named without its extension, or a zip that holds one. */
export function readShapefile<G extends Geometry | null = Geometry | null, P = GeoJsonProperties>(
  source: LayerSource,
  options: ReadOptions = {},
): FeatureReadable<G, P> {
  const path = pathOf(source);
  return readLayer(path === undefined || /\.(shp|zip)$/i.test(path) ? source : `${path}.shp`, options);
}
