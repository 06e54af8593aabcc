import { existsSync } from "node:fs";
import type { FormatTraits } from "../format.js";
import { csvtPath, findCsvt } from "./csvt-path.js";

/** A column that is named as coordinates are, in a row of several. */
const PLACED = /(^|[,;\t|"\xbf])(wkt|(point_)?x|east(ing)?|lo?ng?|longitude)( ?\([^)]*\))?[,;\t|"\r\n]/im;

export const csv: FormatTraits = {
  title: "CSV",
  extensions: ["csv", "tsv", "dsv"],
  likelyExtensions: ["txt"],
  load: async () => (await import("./format.js")).csv,
  resembles: (head) => /^[^\0<\n]*[,;\t|]|^"?wkt/i.test(head.toString("latin1")) && !head.includes('"Feature'),
  readOptions: ["decimal", "angles", "columns", "xy", "arcTolerance"],
  isTable: true,
  canBePiped: true,
  showsFeatures: (head) => PLACED.test(head.toString("latin1").replaceAll("\0", "")),
  sidecarsOf(path: string): string[] {
    const plain = path.replace(/\.gz$/i, "");
    const stem = plain.replace(/\.\w+$/, "");
    const files = [`${plain}.crs.json`, `${stem}.crs.json`, `${stem}.prj`, `${stem}.PRJ`, findCsvt(path)];
    return files.filter((file): file is string => file !== undefined && existsSync(file));
  },
  leftBeside: (path) => [csvtPath(path)].filter((file) => existsSync(file)),
  sidecarEndings: ["csvt"],
};
