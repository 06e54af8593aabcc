import { Writable } from "node:stream";
import { destinationOf } from "../io/destination.js";
import { type WriteLayerOptions, Writer } from "./base/writer.js";

/** Writes Features to a file in the format of its extension. The file appears, whole, when the stream finishes. */
export function writeLayer(path: string, options: WriteLayerOptions = {}): Writable {
  const stream: Writable = new Writable({
    objectMode: true,
    write: (feature, _encoding, callback) => writer.intake.write(feature, callback),
    final: (callback) => writer.finish(callback),
    destroy: (error, callback) => writer.destroy(error, callback),
  });
  const writer = new Writer(stream, destinationOf(path, options), options);
  return stream;
}

/** {@link writeLayer} for a `.shp`, which may be named without its extension, or a `.zip` that holds one. */
export function writeShapefile(path: string, options: Omit<WriteLayerOptions, "format"> = {}): Writable {
  return writeLayer(/\.(shp|zip)$/i.test(path) ? path : `${path}.shp`, { ...options, format: undefined });
}
