import type { Layer } from "../../core/layer.js";
import type { Warn } from "../../core/warnings.js";
import { sameCrs } from "../../crs/compare.js";
import { WGS84_CRS } from "../../crs/wgs84.js";
import { isStandard } from "../../crs/write/text.js";
import { crsRecord } from "../crs/record.js";
import { warnOfLostMembers } from "../fields/lost-members.js";
import type { OutputFile } from "../files/output-file.js";
import type { Encoded, Format, Sink } from "../format.js";
import { crsMemberText } from "./crs-member.js";
import { type GeoJsonDecoding, geoJsonDecoder } from "./decoder.js";
import { type GeoJsonEncoding, geoJsonEncoder } from "./encoder.js";
import { openGeoJson } from "./source.js";

/** GDAL's note of the precision that it wrote, which no longer holds once coordinates have moved. */
const RESOLUTION = "xy_coordinate_resolution";

export const geoJson: Format<GeoJsonDecoding, GeoJsonEncoding> = {
  open: (path, options) => openGeoJson(path, options, false),
  decoder: geoJsonDecoder,
  encoding: async (layer, _schema, { decimals }) => ({ decimals, before: ",\n", after: "", measures: !layer.fields }),
  encoder: geoJsonEncoder,
  sink: async (path, output, _encoding, layer) => collectionSink(await output.create(path), layer),
};

/** A sequence has no head, so each feature names its CRS, and a file that is cut or joined by lines stays true. */
export const ndjson: Format<GeoJsonDecoding, GeoJsonEncoding> = {
  ...geoJson,
  open: (path, options) => openGeoJson(path, options, true),
  async encoding(layer, _schema, { decimals, warn, recordSeparators }): Promise<GeoJsonEncoding> {
    if (!sameCrs(layer.crs, WGS84_CRS)) {
      const message = `GDAL and QGIS take newline-delimited GeoJSON to be WGS 84, and pass over the "crs" of each feature. Assign ${layer.crs.name} there, or write .geojson.`;
      warn("CRS_NOT_PORTABLE", message);
    }
    return {
      decimals,
      before: recordSeparators ? "\x1e" : "",
      after: "\n",
      crs: crsMemberText(layer),
      measures: !layer.fields,
    };
  },
  sink: async (path, output, _encoding, layer, warn) => sequenceSink(await output.create(path), layer, warn),
};

async function collectionSink(file: OutputFile, layer: Layer): Promise<Sink> {
  const written = new Set<string>(layer.moved ? [RESOLUTION] : []);
  function newMembers(): string {
    const members = (layer.members ?? []).filter(([name]) => !written.has(name));
    for (const [name] of members) written.add(name);
    return members.map(([name, json]) => `,${JSON.stringify(name)}:${json}`).join("");
  }
  // The stand-in for a grid of our own is fitted to the extent, so its `crs` comes last, and is announced here.
  const standard = isStandard(layer.crs);
  const crs = standard ? crsMemberText(layer) : JSON.stringify(crsRecord(layer));
  const declaration = crs === undefined ? "" : `,"${standard ? "crs" : "groundgrid"}":${crs}`;
  let head = `{"type":"FeatureCollection"${newMembers()}${declaration},"features":[`;

  return {
    async write({ count, buffers: [bytes] }: Encoded): Promise<void> {
      if (count === 0) return;
      if (head) await file.write(head);
      await file.write(head ? bytes.subarray(1) : bytes);
      head = "";
    },
    async finish(standIn): Promise<void> {
      const fitted = standard ? undefined : await standIn();
      await file.write(`${head}\n]${fitted ? `,"crs":${crsMemberText(layer, fitted)}` : ""}${newMembers()}}\n`);
    },
  };
}

function sequenceSink(file: OutputFile, layer: Layer, warn: Warn): Sink {
  return {
    write: ({ buffers: [bytes] }) => file.write(bytes),
    finish: async () => warnOfLostMembers(layer, warn),
  };
}
