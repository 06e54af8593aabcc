import type { FormatTraits } from "../format.js";

export const parquet: FormatTraits = {
  title: "GeoParquet",
  extensions: ["parquet", "geoparquet"],
  load: async () => (await import("./format.js")).parquet,
  readOptions: ["arcTolerance"],
  recognises: (head) => head.toString("latin1", 0, 5) === "PAR1\x15",
  isTable: true,
};
