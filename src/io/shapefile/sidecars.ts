import { existsSync, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";

export function stemOf(path: string): string {
  return path.replace(/\.shp$/i, "");
}

/** Finds the files of a shapefile whatever their case: those with the `.shp`'s own spelling of the name come first. */
export function sidecarFinder(path: string): (extension: string) => string[] {
  const folder = dirname(path);
  const stem = stemOf(basename(path));
  const lowerStem = `${stem.toLowerCase()}.`;
  let names: string[];
  try {
    names = readdirSync(folder).filter((name) => name.toLowerCase().startsWith(lowerStem));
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
