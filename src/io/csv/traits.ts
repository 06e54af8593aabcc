import { existsSync } from "node:fs";
import type { FormatTraits } from "../format.js";
import { csvtPath, findCsvt } from "./csvt-path.js";

export const csv: FormatTraits = {
  title: "CSV",
  extensions: ["csv", "tsv", "dsv"],
  likelyExtensions: ["txt"],
  load: async () => (await import("./format.js")).csv,
  resembles: (head) => /^[^\0<\n]*[,;\t|]|^"?wkt/i.test(head.toString("latin1")) && !head.includes('"Feature'),
  readOptions: ["decimal", "angles", "columns", "xy", "arcTolerance"],
  isTable: true,
  canBePiped: true,
  isOftenCompanion: true,
  sidecarsOf(path: string): string[] {
    const plain = path.replace(/\.gz$/i, "");
    const stem = plain.replace(/\.\w+$/, "");
    const files = [`${plain}.crs.json`, `${stem}.crs.json`, `${stem}.prj`, `${stem}.PRJ`, findCsvt(path)];
    return files.filter((file): file is string => file !== undefined && existsSync(file));
  },
  leftBeside: (path) => [csvtPath(path)].filter((file) => existsSync(file)),
  sidecarEndings: ["csvt"],
};
