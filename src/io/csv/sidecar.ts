import { existsSync } from "node:fs";
import type { Crs } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import { DEFAULT_LIMITS } from "../../core/limits.js";
import type { Warn } from "../../core/warnings.js";
import { chooseCrs } from "../crs/declared.js";
import { loadCrs } from "../crs/load.js";
import { type Declared, readCrsRecordFile } from "../crs/record.js";

/** `points.csv.crs.json`. The extension stays in the name, since `points.crs.json` would speak for a `points.shp` too. */
export function sidecarPath(path: string): string {
  return `${path.replace(/\.gz$/i, "")}.crs.json`;
}

/** A CSV's CRS: the one given with `flag`, or else the one in a file beside it, which is then among `files`. */
export function csvCrs(
  path: string,
  { from, label, warn }: { from?: string | Crs; label: string; warn: Warn },
  flag = "--from",
): Declared & { files: string[] } {
  const stem = path.replace(/(\.\w+)?(\.gz)?$/i, "");
  const shared = [".shp", ".SHP"].some((extension) => existsSync(stem + extension));
  const candidates = [sidecarPath(path), ...(shared ? [] : [`${stem}.crs.json`, `${stem}.prj`, `${stem}.PRJ`])];
  const file = path === "-" ? undefined : candidates.find((candidate) => existsSync(candidate));
  const read = (): Declared | undefined => {
    if (file === undefined) return undefined;
    return file.endsWith(".json") ? readCrsRecordFile(file) : { crs: loadCrs(file) };
  };
  const declared = chooseCrs(read, {
    from: from === undefined ? undefined : loadCrs(from),
    label,
    warn,
    limits: DEFAULT_LIMITS,
  });
  if (declared) return { ...declared, files: file ? [path, file] : [path] };
  const reason = `${label} is a CSV, which does not say its CRS. Pass ${flag}, such as ${flag} EPSG:25830.`;
  throw new GroundgridError("CRS_MISSING", reason, { file: label });
}
