import { Writable } from "node:stream";
import { checkOptionNames, type OptionTable } from "../core/options.js";
import { WRITE_TABLE } from "../engine/option-tables.js";
import { planSplit } from "../engine/split/plan.js";
import { destinationOf } from "../io/destination.js";
import { pathOf } from "../io/files/source-stream.js";
import { type LayerTarget, targetOf } from "../io/files/target-stream.js";
import { STAGE_TABLE } from "./base/step.js";
import { type WriteLayerOptions, Writer } from "./base/writer.js";

const TABLE: OptionTable<WriteLayerOptions> = {
  ...WRITE_TABLE,
  ...STAGE_TABLE,
  threads: true,
  fields: true,
  splitBy: true,
};

/**
 * Writes Features to a file, in the format of its extension, or to a stream, as GeoJSON unless `format` says otherwise.
 * A file appears, whole, when this stream finishes. A stream is ended then, and destroyed if this one fails.
 */
export function writeLayer(target: LayerTarget, options: WriteLayerOptions = {}): Writable {
  checkOptionNames(options, TABLE, "writeLayer()");
  const destination = destinationOf(pathOf(target) ?? "-", options);
  planSplit(options, destination);
  const { pipe } = targetOf(target);
  const stream: Writable = new Writable({
    objectMode: true,
    write: (feature, _encoding, callback) => writer.intake.write(feature, callback),
    final: (callback) => writer.finish(callback),
    destroy: (error, callback) => writer.destroy(error, callback),
  });
  const writer = new Writer(stream, destination, options, pipe);
  pipe?.lost.addEventListener("abort", () => stream.destroy(pipe.lost.reason));
  return stream;
}

/** {@link writeLayer} for a `.shp`, which may be named without its extension, or a `.zip` that holds one. A stream gets a zip. */
export function writeShapefile(target: LayerTarget, options: Omit<WriteLayerOptions, "format"> = {}): Writable {
  const path = pathOf(target);
  if (path === undefined) return writeLayer(target, { ...options, format: "zip" });
  return writeLayer(/\.(shp|zip)$/i.test(path) ? path : `${path}.shp`, { ...options, format: undefined });
}
