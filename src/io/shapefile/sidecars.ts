import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";

/** The files beside a `.shp` that are read with it. */
export const READ_SIDECARS = ["shx", "dbf", "prj", "cpg", "cst", "crs.json"];
/** All that describes a layer's content, and so goes with it. Spatial indexes are among them; styles are not. */
export const SIDECARS = [...READ_SIDECARS, "qpj", "qix", "sbn", "sbx"];

/** A folder's time of change can be as coarse as this, so a listing that is taken sooner may miss a change. */
const SETTLED_MS = 2000;
const MOST_LISTINGS = 64;
/** Without these, each of thousands of shapefiles in one folder would list them all. */
const listings = new Map<string, { stamp: string; byStart: Map<string, string[]> }>();

export function stemOf(path: string): string {
  return path.replace(/\.shp$/i, "");
}

export function partPath(path: string, number: number): string {
  return number === 1 ? path : `${stemOf(path)}_part${number}.shp`;
}

/** Finds the files of a shapefile whatever their case: those with the `.shp`'s own spelling of the name come first. */
export function sidecarFinder(path: string): (extension: string) => string[] {
  const folder = dirname(path);
  const stem = stemOf(basename(path));
  const lowerStem = `${stem.toLowerCase()}.`;
  let names: string[];
  try {
    names = namesLike(folder, stem).filter((name) => name.toLowerCase().startsWith(lowerStem));
  } catch {
    names = [];
  }
  // Where another layer differs from this one only in case, its files are its own.
  const isShared = names.some((name) => name.toLowerCase() === `${lowerStem}shp` && !name.startsWith(stem));
  // Unless the file system ignores case, and the two are one layer.
  const isAlias = !names.includes(basename(path)) && existsSync(path);
  return (extension) => {
    const all = names
      .filter((name) => name.toLowerCase() === lowerStem + extension)
      .sort()
      .reverse();
    const own = all.filter((name) => name.startsWith(stem));
    return (own.length > 0 || (isShared && !isAlias) ? own : all).map((name) => join(folder, name));
  };
}

/** The names in a folder that are the same as this one up to their first dot, in any case. */
function namesLike(folder: string, name: string): string[] {
  const startOf = (each: string): string => each.toLowerCase().split(".", 1)[0];
  const { dev, ino, ctimeMs } = statSync(folder);
  const stamp = `${dev} ${ino} ${ctimeMs}`;
  let listing = listings.get(folder);
  if (listing?.stamp !== stamp) {
    const isSettled = Date.now() - ctimeMs > SETTLED_MS;
    listing = { stamp, byStart: new Map() };
    for (const each of readdirSync(folder)) {
      const alike = listing.byStart.get(startOf(each));
      if (alike) alike.push(each);
      else listing.byStart.set(startOf(each), [each]);
    }
    if (listings.size >= MOST_LISTINGS) listings.clear();
    if (isSettled) listings.set(folder, listing);
  }
  return listing.byStart.get(startOf(name)) ?? [];
}
