import { createHash } from "node:crypto";
import { statSync } from "node:fs";
import { basename } from "node:path";
import { fileError } from "../../io/files/system-errors.js";
import { rasterFiles } from "../../io/raster/open-raster.js";
import type { Input } from "./inputs.js";
import { type JobOptions, RELEASE } from "./job.js";
import { withFiles } from "./options.js";
import { inputStamp } from "./stamps.js";

/** The files that the options name, each of which must exist. */
export function optionFiles(options: JobOptions): string[] {
  const files: string[] = [];
  withFiles(options, (path) => {
    const parts = partsOf(path, options);
    try {
      statSync(parts[0]);
    } catch (error) {
      throw fileError(error, path, "read");
    }
    for (const part of parts) files.push(part);
    return path;
  });
  return files;
}

/** A hash of all that an output depends on, as it is now. */
export function fingerprintOf({ files }: Input, options: JobOptions): string {
  const stamp = (path: string): string => `${basename(path)} ${inputStamp(path)}`;
  const stamps = (path: string): string => partsOf(path, options).map(stamp).join("\n");
  const text = JSON.stringify([RELEASE, withFiles(options, stamps), files.map(stamp)], (_, value) =>
    value?.constructor === Object ? Object.fromEntries(Object.entries(value).sort(byName)) : value,
  );
  return createHash("sha256").update(text).digest("base64url").slice(0, 22);
}

/** A raster may be many files. */
function partsOf(path: string, { from, to }: JobOptions): string[] {
  return path === from || path === to ? [path] : rasterFiles(path);
}

function byName([a]: [string, unknown], [b]: [string, unknown]): number {
  return a < b ? -1 : 1;
}
