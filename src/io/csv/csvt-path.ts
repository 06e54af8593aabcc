import { existsSync } from "node:fs";

/** `points.csvt` for `points.csv`. Any other name keeps its extension, so that no two files share their types. */
export function csvtPath(path: string): string {
  return /\.csv$/i.test(path) ? `${path.slice(0, -4)}.csvt` : `${path}.csvt`;
}

/** A file's own `.csvt`, or else the one that GDAL would take, unless that belongs to a `.csv`. */
export function findCsvt(path: string): string | undefined {
  if (path === "-") return undefined;
  const stem = path.replace(/(\.\w+)?(\.gz)?$/i, "");
  const isOthers = !/\.csv$/i.test(path) && existsSync(`${stem}.csv`);
  return [csvtPath(path), ...(isOthers ? [] : [`${stem}.csvt`, `${stem}.CSVT`])].find((file) => existsSync(file));
}
