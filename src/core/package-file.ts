// All that the code reads of its own installation. In a program that has been bundled there is none, and what the bundle
// holds takes its place: see scripts/embed.mjs.
import { readFileSync } from "node:fs";
import nodeModule from "node:module";
import { GroundgridError } from "./errors.js";

interface Embedded {
  /** Each by its path in the package, or its name. */
  files: Record<string, () => Buffer>;
  packages: Record<string, () => unknown>;
  /** The path or URL of the bundle. */
  location: string;
}

let embedded: Embedded | undefined;

export function useEmbedded(given: Embedded): void {
  embedded = given;
}

/** A bundle has no file for a thread to start from, so it works on one. */
export function canStartThreads(): boolean {
  return embedded === undefined;
}

/** A file of the installed package. This module lies two folders deep in the source, the build and the bundle alike. */
export function packageFile(path: string): URL {
  return new URL(`../../${path}`, import.meta.url);
}

/** `package.json`, or a file in `data/`. */
export function readPackageFile(path: string): Buffer {
  return embedded ? embedded.files[path]() : readFileSync(packageFile(path));
}

const packages = new Map<string, unknown>();

/** Loads a dependency, or one of Node's larger modules, on its first use. The build finds the calls, so `name` must be a literal. */
export function loadPackage(name: string): unknown {
  if (!packages.has(name)) packages.set(name, embedded?.packages[name]?.() ?? requirer()(packagePath(name)));
  return packages.get(name);
}

/** Where a dependency's code lies. One that is asked for here alone is never bundled. */
export function packagePath(name: string): string {
  try {
    return requirer().resolve(name);
  } catch (cause) {
    const reason = `This needs the package ${name}, which is not installed. No bundle holds it, so install it beside the program.`;
    throw new GroundgridError("FILE_NOT_FOUND", reason, {}, { cause });
  }
}

function requirer(): NodeJS.Require {
  return nodeModule.createRequire(embedded?.location ?? import.meta.url);
}
