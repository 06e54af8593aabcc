import { existsSync } from "node:fs";
import type { Crs } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import { DEFAULT_LIMITS } from "../../core/limits.js";
import type { Warn } from "../../core/warnings.js";
import { sameCrs } from "../../crs/compare.js";
import { chooseCrs } from "../crs/declared.js";
import { loadCrs } from "../crs/load.js";
import { type Declared, readCrsRecordFile } from "../crs/record.js";

/** `points.csv.crs.json`. The extension stays in the name, since `points.crs.json` would speak for a `points.shp` too. */
export function sidecarPath(path: string): string {
  return `${path.replace(/\.gz$/i, "")}.crs.json`;
}

/** A CSV's CRS: the one given with `flag`, or else the one that its cells have `stated`, or a file beside it, which is then among `files`. */
export function csvCrs(
  path: string,
  { from, label, warn, stated }: { from?: string | Crs; label: string; warn: Warn; stated?: () => Crs },
  flag = "--from",
): Declared & { files: string[] } {
  const stem = path.replace(/(\.\w+)?(\.gz)?$/i, "");
  const shared = [".shp", ".SHP"].some((extension) => existsSync(stem + extension));
  const candidates = [sidecarPath(path), ...(shared ? [] : [`${stem}.crs.json`, `${stem}.prj`, `${stem}.PRJ`])];
  const file = path === "-" ? undefined : candidates.find((candidate) => existsSync(candidate));
  const read = (): Declared | undefined => {
    const own = stated?.();
    if (file === undefined) return own && { crs: own };
    const beside = file.endsWith(".json") ? readCrsRecordFile(file) : { crs: loadCrs(file) };
    if (!own || !beside || sameCrs(own, beside.crs)) return beside;
    const found = `The geometries say that they are in ${own.name}, and the file beside them says ${beside.crs.name}.`;
    throw new GroundgridError("CRS_CONFLICT", `${found} Pass ${flag} with the right one.`);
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
