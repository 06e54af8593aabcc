import type { Format } from "../format.js";
import { decoder, type GpkgDecoding } from "./decoder.js";
import { encoder } from "./encoder.js";
import { type GpkgEncoding, gpkgEncoding } from "./encoding.js";
import { mostHeaderBytes } from "./sqlite/record.js";

/** Threads need only the decoder and the encoder. */
export const gpkg: Format<GpkgDecoding, GpkgEncoding> = {
  open: async (path, options) => (await import("./source.js")).openGeoPackage(path, options),
  decoder,
  encoding: async (layer, schema, options) => gpkgEncoding(layer, await schema("types"), options),
  encoder,
  bytesEach: ({ names }) => mostHeaderBytes(names.length),
  tablesIn: async (path) => (await import("./contents.js")).tablesIn(path),
  sink: async (...given) => (await import("./sink.js")).gpkgSink(...given),
};
