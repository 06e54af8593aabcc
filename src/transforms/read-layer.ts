import { Readable } from "node:stream";
import { statOrNothing } from "../io/files/output.js";
import { openLayer } from "../io/open-layer.js";
import { Reader, type ReadOptions } from "./base/reader.js";

/** The Features of a file in any format, each carrying its layer. The stream emits "layer" before the first. */
export function readLayer(path: string, options: ReadOptions = {}): Readable {
  const stream: Readable = new Readable({
    objectMode: true,
    read: () => reader.read(),
    destroy: (error, callback) => reader.destroy(error, callback),
  });
  const found = statOrNothing(path);
  const reader = new Reader(stream, options, {
    open: (opening) => openLayer(path, opening),
    isFile: path !== "-" && !found?.isFIFO(),
    bytes: found?.size,
    onEnd: () => stream.push(null),
  });
  return stream;
}

/** {@link readLayer} for a `.shp`, which may be named without its extension, or a `.zip` that holds one. */
export function readShapefile(path: string, options: ReadOptions = {}): Readable {
  return readLayer(/\.(shp|zip)$/i.test(path) ? path : `${path}.shp`, options);
}
