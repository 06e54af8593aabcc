import type { FormatTraits } from "../format.js";
import { leftBeside, partPath, READ_SIDECARS, SIDECARS, sidecarFinder } from "./sidecars.js";

export const shapefile: FormatTraits = {
  title: "shapefile",
  extensions: ["shp"],
  load: async () => (await import("./format.js")).shapefile,
  resembles: (head) => head.length >= 4 && head.readInt32BE(0) === 9994,
  writeOptions: ["cutText", "partBytes"],
  isTable: true,
  keepsM: true,
  declaresFields: true,
  hasDbf: true,
  fillsZip: true,
  witness: "shp-records",
  sidecarsOf: (path) => READ_SIDECARS.flatMap(sidecarFinder(path)),
  leftBeside,
  sidecarEndings: SIDECARS,
  partPath,
};
