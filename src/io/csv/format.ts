import type { Layer } from "../../core/layer.js";
import { crsRecord, crsRecordText } from "../crs/record.js";
import type { Output } from "../files/output.js";
import type { Format, Sink } from "../format.js";
import { type CsvDecoding, csvDecoder } from "./read.js";
import { sidecarPath } from "./sidecar.js";
import { openCsv } from "./source.js";
import { type CsvEncoding, csvEncoder, csvEncoding } from "./write.js";

export const csv: Format<CsvDecoding, CsvEncoding> = {
  open: openCsv,
  decoder: csvDecoder,
  encoding: csvEncoding,
  encoder: csvEncoder,
  sink,
};

async function sink(path: string, output: Output, { header }: CsvEncoding, layer: Layer): Promise<Sink> {
  const file = await output.create(path);
  if (output.paths.includes(path)) await output.writeFile(sidecarPath(path), crsRecordText(crsRecord(layer)));
  await file.write(header);
  return {
    async write({ buffers }): Promise<void> {
      for (const buffer of buffers) await file.write(buffer);
    },
    finish: async () => {},
  };
}
