import type { FormatTraits } from "../format.js";

export const geojson: FormatTraits = {
  title: "GeoJSON",
  extensions: ["geojson", "json"],
  load: async () => (await import("./format.js")).geoJson,
  recognises: (head) => /^(\xef\xbb\xbf)?\s*[{[]/.test(head.toString("latin1")),
  holdsAnyFeature: true,
  canBePiped: true,
  showsFeatures: (head) => /"(features|coordinates)"\s*:/.test(head.toString("latin1").replaceAll("\0", "")),
  witness: "json-tokens",
};

export const ndjson: FormatTraits = {
  ...geojson,
  extensions: ["ndjson", "geojsonl", "geojsons", "geojsonseq", "jsonl"],
  load: async () => (await import("./format.js")).ndjson,
  recognises: undefined,
  isSequence: true,
};
