import { readdirSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import type * as Glob from "tinyglobby";
import { GroundgridError } from "../../core/errors.js";
import { loadPackage } from "../../core/package-file.js";
import { statOrNothing } from "./output.js";
import { fileError, systemCode } from "./system-errors.js";

export interface Matches {
  /** Absolute, each once, and in order. */
  paths: string[];
  /** The deepest folder that holds the fixed start of every pattern. */
  base: string;
}

export function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== ".." && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** Finds the files of some globs, files and folders. Case does not count in a glob, so `*.shp` finds `A.SHP`. */
export function expandPatterns(patterns: readonly string[]): Matches {
  const { globSync, isDynamicPattern } = loadPackage("tinyglobby") as typeof Glob;
  const paths = new Set<string>();
  let base: string | undefined;

  function expand(pattern: string): [folder: string, found: string[]] {
    const stats = statOrNothing(pattern);
    if (stats?.isFile()) return [dirname(resolve(pattern)), [resolve(pattern)]];
    const segments = pattern.split(sep === "/" ? "/" : /[\\/]/);
    const isFixed = (segment: string, at: number): boolean =>
      !isDynamicPattern(segment) || statOrNothing(segments.slice(0, at + 1).join("/"))?.isDirectory() === true;
    const fixed = segments.findIndex((segment, at) => !isFixed(segment, at));
    if (fixed < 0 && !stats?.isDirectory()) return [pattern, []];
    const cwd = resolve(fixed < 0 ? pattern : [...segments.slice(0, fixed), "."].join("/"));
    const glob = fixed < 0 ? "**" : segments.slice(fixed).join("/");

    // The walk would pass over a folder that it cannot read, and with it a whole province.
    let refusal: unknown;
    const list = (folder: string, how: { withFileTypes: true }): unknown => {
      try {
        return readdirSync(folder, how);
      } catch (error) {
        if (systemCode(error) !== "ENOENT") refusal ??= fileError(error, folder, "read");
        return [];
      }
    };
    const fs = { readdirSync: list as typeof readdirSync };
    const found = globSync(glob, { cwd, fs, caseSensitiveMatch: false, expandDirectories: false });
    if (refusal) throw refusal;
    return [cwd, found.map((name) => join(cwd, name))];
  }

  for (const pattern of patterns) {
    const [folder, found] = expand(pattern);
    if (found.length === 0) {
      throw new GroundgridError("FILE_NOT_FOUND", `No file matches ${pattern}. Check the pattern, and the folder.`);
    }
    for (const path of found) paths.add(path);
    base ??= folder;
    while (!isWithin(base, folder)) {
      if (base === dirname(base)) throw new GroundgridError("BAD_OPTION", "The inputs of a batch must share a drive.");
      base = dirname(base);
    }
  }
  return { paths: [...paths].sort(), base: base as string };
}

/** A path, or a message that holds some, as seen from the working folder. */
export function shown(text: string): string {
  const here = join(process.cwd(), sep);
  return here === resolve(sep) ? text : text.replaceAll(here, "");
}
