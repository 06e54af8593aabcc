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

/** A mosaic may have thousands of tiles, so a batch looks at them once. The next batch sees any that changed since. */
const mosaicStamps = new WeakMap<JobOptions, Map<string, string>>();

/** A hash of all that an output depends on, as it is now. */
export function fingerprintOf({ files }: Input, options: JobOptions): string {
  const stamp = (path: string): string => `${basename(path)} ${inputStamp(path)}`;
  const mosaics = mosaicStamps.get(options) ?? new Map<string, string>();
  mosaicStamps.set(options, mosaics);
  const stamps = (path: string): string => {
    const known = mosaics.get(path);
    if (known) return known;
    const parts = partsOf(path, options).map(stamp);
    if (parts.length === 1) return parts[0];
    const hash = createHash("sha256").update(parts.join("\n")).digest("base64url");
    mosaics.set(path, hash);
    return hash;
  };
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
