import type { Layer } from "../../core/layer.js";
import { crsRecord, crsRecordText } from "../crs/record.js";
import type { Output } from "../files/output.js";
import type { Format, Sink } from "../format.js";
import { csvtText } from "./csvt.js";
import { csvtPath } from "./csvt-path.js";
import { type CsvDecoding, csvDecoder } from "./read.js";
import { sidecarPath } from "./sidecar.js";
import { openCsv } from "./source.js";
import { type CsvEncoding, csvEncoder, csvEncoding } from "./write.js";
import { NAMES, WrittenTypes } from "./written-types.js";

export const csv: Format<CsvDecoding, CsvEncoding> = {
  open: openCsv,
  decoder: csvDecoder,
  encoding: csvEncoding,
  encoder: csvEncoder,
  sink,
};

const GEOMETRY_TYPES = { xy: ["CoordX", "CoordY"], xyz: ["CoordX", "CoordY", "Real"], wkt: ["WKT"] };

async function sink(path: string, output: Output, encoding: CsvEncoding, layer: Layer): Promise<Sink> {
  const file = await output.create(path);
  const hasSidecars = output.paths.includes(path);
  if (hasSidecars) {
    await output.writeFile(sidecarPath(path), crsRecordText(crsRecord(layer)));
    output.retire(csvtPath(path));
  }
  await file.write(encoding.header);
  const written = new WrittenTypes(encoding.columns.map(({ type }) => type));
  const added = (layer.added ?? []).map(({ type }) => type);
  return {
    async write({ buffers: [rows, types] }): Promise<void> {
      written.merge(types);
      await file.write(rows);
    },
    async finish(): Promise<void> {
      if (!hasSidecars || !(written.areLost || added.some((type) => type !== "number"))) return;
      const types = [...GEOMETRY_TYPES[encoding.geometry], ...written.names, ...added.map((type) => NAMES[type])];
      await output.writeFile(csvtPath(path), csvtText(types));
    },
  };
}
