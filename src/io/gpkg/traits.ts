import { existsSync } from "node:fs";
import type { FormatTraits } from "../format.js";

export const gpkg: FormatTraits = {
  title: "GeoPackage",
  extensions: ["gpkg"],
  load: async () => (await import("./format.js")).gpkg,
  readOptions: ["arcTolerance"],
  recognises: (head) => head.toString("latin1", 0, 16) === "SQLite format 3\0",
  isTable: true,
  hasLayers: true,
  keepsM: true,
  witness: "sqlite",
  sidecarsOf: (path) => [`${path}-wal`].filter((file) => existsSync(file)),
};
