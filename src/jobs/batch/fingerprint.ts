import { createHash } from "node:crypto";
import { statSync } from "node:fs";
import { basename } from "node:path";
import { fileError } from "../../io/files/system-errors.js";
import type { Input } from "./inputs.js";
import { type JobOptions, RELEASE } from "./job.js";
import { withFiles } from "./options.js";
import { inputStamp } from "./stamps.js";

/** The files that the options name, each of which must exist. */
export function optionFiles(options: JobOptions): string[] {
  const files: string[] = [];
  withFiles(options, (path) => {
    try {
      statSync(path);
    } catch (error) {
      throw fileError(error, path, "read");
    }
    files.push(path);
    return path;
  });
  return files;
}

/** A hash of all that an output depends on, as it is now. */
export function fingerprintOf({ files }: Input, options: JobOptions): string {
  const stamp = (path: string): string => `${basename(path)} ${inputStamp(path)}`;
  const text = JSON.stringify([RELEASE, withFiles(options, stamp), files.map(stamp)], (_, value) =>
    value?.constructor === Object ? Object.fromEntries(Object.entries(value).sort(byName)) : value,
  );
  return createHash("sha256").update(text).digest("base64url").slice(0, 22);
}

function byName([a]: [string, unknown], [b]: [string, unknown]): number {
  return a < b ? -1 : 1;
}
