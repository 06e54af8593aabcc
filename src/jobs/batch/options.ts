import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { GroundgridError } from "../../core/errors.js";
import { withDefaultLimits } from "../../core/limits.js";
import { rejectsDestination } from "../../engine/rejects.js";
import { loadCrs } from "../../io/crs/load.js";
import { checkHeightOptions } from "../../stages/heights/options.js";
import { type ConvertOptions, checkChoice, groupsOf, skipsErrors } from "../convert/options.js";
import type { JobOptions } from "./job.js";
import { statOf } from "./stamps.js";

/** The options of `convertBatch()`. `summary`, `totals`, `report` and `rejects` each name one file for the whole batch. */
export interface BatchOptions extends Omit<ConvertOptions, "onProgress"> {
  /** The folder for the outputs, which is made if need be. */
  outDir: string;
  /** The outputs' extension, such as "shp" or "ndjson.gz". Default: each input's own. */
  format?: string;
  /** How many threads may work, the main one included. Default: one a core. */
  threads?: number;
  /** A `redis://` or `rediss://` URL. The files are then converted by that queue's workers. */
  queue?: string;
  /** With `queue`, a shapefile or newline-delimited file is shared out in ranges of about this size. Default: 64 MB. */
  splitBytes?: number;
  /** With `queue`, how many seconds Redis may be silent before the run fails. Default: 15. */
  queueTimeout?: number;
  onProgress?: (progress: BatchProgress) => void;
}

export interface BatchProgress {
  /** How many files are settled, in whichever way, and how many there are. */
  done: number;
  total: number;
  /** From 0 to 1, by the size of the inputs. */
  share: number;
}

/** These steer the run, and have no bearing on what an output holds. */
const RUN_OPTIONS = new Set(
  "outDir format overwrite summary totals report rejects threads signal onProgress onWarning queue splitBytes queueTimeout".split(
    " ",
  ),
);

/** Refuses here, and once, what would be refused for every file. */
export function checkOptions(options: BatchOptions): void {
  if (typeof options?.outDir !== "string" || options.outDir === "") {
    throw new GroundgridError("BAD_OPTION", "A batch needs a folder for its outputs. Pass --out-dir.");
  }
  const { from, to, rejects, queue, splitBytes, queueTimeout } = options;
  if (queue === undefined && (splitBytes ?? queueTimeout) !== undefined) {
    throw new GroundgridError("BAD_OPTION", "--split-bytes and --queue-timeout are for a run with --queue.");
  }
  if (from !== undefined) loadCrs(from);
  if (to !== undefined && !(typeof to === "string" && /^(utm|auto)$/i.test(to.trim()))) loadCrs(to);
  if (rejects !== undefined) rejectsDestination(rejects);
  checkHeightOptions(options);
  checkChoice(options);
  withDefaultLimits(options.limits);
}

export function threadCount(threads: number = availableParallelism()): number {
  if (Number.isInteger(threads) && threads >= 1) return threads;
  throw new GroundgridError("BAD_OPTION", `--threads takes a whole number, 1 or more, not ${threads}.`);
}

export function aboveZero(value: number, flag: string): number {
  if (Number.isFinite(value) && value > 0) return value;
  throw new GroundgridError("BAD_OPTION", `${flag} takes a number above 0, not ${value}.`);
}

/** What each file is converted with, as JSON that means the same in any working folder. */
export function jobOptions(options: BatchOptions): JobOptions {
  const own = Object.fromEntries(Object.entries(options).filter(([name]) => !RUN_OPTIONS.has(name))) as JobOptions;
  const onError = skipsErrors({ ...options, onProgress: undefined }) ? "skip" : "stop";
  const text = JSON.stringify(
    withFiles({ ...own, onError, groupBy: groupsOf(options) }, (path) => resolve(path)),
    (name, value) => {
      if (Number.isNaN(value)) throw new GroundgridError("BAD_OPTION", `The option ${name} takes a number, not NaN.`);
      return typeof value === "number" ? Math.max(-Number.MAX_VALUE, Math.min(value, Number.MAX_VALUE)) : value;
    },
  );
  return JSON.parse(text) as JobOptions;
}

/** The options with something else in place of each file that they name. */
export function withFiles(options: JobOptions, replace: (path: string) => string): JobOptions {
  const { from, to, height, geoid, shiftGrid, intersects } = options;
  const isFile = (crs: typeof from): crs is string =>
    typeof crs === "string" && !/^(utm|auto)$/i.test(crs) && statOf(crs)?.isFile() === true;
  return {
    ...options,
    from: isFile(from) ? replace(from) : from,
    to: isFile(to) ? replace(to) : to,
    height: typeof height === "object" && "dem" in height ? { ...height, dem: replace(height.dem) } : height,
    intersects: intersects && replace(intersects),
    geoid: geoid && replace(geoid),
    shiftGrid: shiftGrid && replace(shiftGrid),
  };
}
