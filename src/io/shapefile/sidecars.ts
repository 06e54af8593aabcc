import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { namesLike } from "../files/listing.js";

/** The files beside a `.shp` that are read with it. */
export const READ_SIDECARS = ["shx", "dbf", "prj", "cpg", "cst", "crs.json"];
/** The spatial and attribute indexes of GDAL, QGIS, ArcGIS and dBASE. ArcGIS has a `NAME.FIELD.atx` for each field. */
const INDEXES = ["qix", "sbn", "sbx", "fbn", "fbx", "idm", "ind", "ain", "aih", "atx", "ixs", "mxs", "cdx", "mdx"];
/** All that describes a layer's content, and so goes with it. Styles and metadata are the user's own work, and stay. */
export const SIDECARS = [...READ_SIDECARS, "qpj", ...INDEXES];

export function stemOf(path: string): string {
  return path.replace(/\.shp$/i, "");
}

export function partPath(path: string, number: number): string {
  return number === 1 ? path : `${stemOf(path)}_part${number}.shp`;
}

/** The sidecars at a shapefile's place. */
export function leftBeside(path: string): string[] {
  return SIDECARS.flatMap(sidecarFinder(path));
}

function endingOf(afterStem: string): string {
  return afterStem.toLowerCase().replace(/^[^.]+\.(?=atx$)/, "");
}

/** Finds the files of a shapefile whatever their case: those with the `.shp`'s own spelling of the name come first. */
export function sidecarFinder(path: string): (extension: string) => string[] {
  const folder = dirname(path);
  const stem = stemOf(basename(path));
  const lowerStem = `${stem.toLowerCase()}.`;
  let names: string[];
  try {
    names = namesLike(folder, stem, ["shp", ...SIDECARS]).filter((name) => name.toLowerCase().startsWith(lowerStem));
  } catch {
    names = [];
  }
  // Where another layer differs from this one only in case, its files are its own.
  const isShared = names.some((name) => name.toLowerCase() === `${lowerStem}shp` && !name.startsWith(stem));
  // Unless the file system ignores case, and the two are one layer.
  const isAlias = !names.includes(basename(path)) && existsSync(path);
  return (extension) => {
    const all = names
      .filter((name) => endingOf(name.slice(stem.length + 1)) === extension)
      .sort()
      .reverse();
    const own = all.filter((name) => name.startsWith(stem));
    return (own.length > 0 || (isShared && !isAlias) ? own : all).map((name) => join(folder, name));
  };
}
