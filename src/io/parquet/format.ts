import type { Format } from "../format.js";
import { decoder, type ParquetDecoding } from "./decoder.js";
import { encoder } from "./encoder.js";
import { type ParquetEncoding, parquetEncoding } from "./encoding.js";

/** Threads need only the decoder and the encoder. */
export const parquet: Format<ParquetDecoding, ParquetEncoding> = {
  open: async (path, options) => (await import("./source.js")).openParquet(path, options),
  decoder,
  encoding: async (layer, schema, options) => parquetEncoding(layer, await schema("types"), options),
  encoder,
  bytesEach: ({ columns }) => 4 * columns.length + 1,
  sink: async (path, output, encoding, layer, warn) =>
    (await import("./sink.js")).parquetSink(await output.create(path), encoding, layer, warn),
};
