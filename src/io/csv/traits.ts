import { existsSync } from "node:fs";
import type { FormatTraits } from "../format.js";

export const csv: FormatTraits = {
  title: "CSV",
  extensions: ["csv", "tsv"],
  load: async () => (await import("./format.js")).csv,
  resembles: (head) => /^[^\0<\n]*[,;\t|]|^"?wkt/i.test(head.toString("latin1")) && !head.includes('"Feature'),
  readOptions: ["decimal", "angles", "columns", "xy"],
  isTable: true,
  canBePiped: true,
  isOftenCompanion: true,
  sidecarsOf(path: string): string[] {
    const plain = path.replace(/\.gz$/i, "");
    const stem = plain.replace(/\.\w+$/, "");
    return [`${plain}.crs.json`, `${stem}.crs.json`, `${stem}.prj`, `${stem}.PRJ`].filter((file) => existsSync(file));
  },
};
