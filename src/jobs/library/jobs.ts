// The other commands as the library has them: with their options checked, and file URLs for paths.
// Each is loaded when it is called, so that a program starts without those that it does not use.
import type { Crs } from "../../core/crs.js";
import { badOption, GroundgridError } from "../../core/errors.js";
import { checkOptionNames, kindOf } from "../../core/options.js";
import type { Warning } from "../../core/warnings.js";
import type { Design } from "../../design/outcome.js";
import { INPUT_TABLE } from "../../engine/option-tables.js";
import { type LayerSource, pathOf } from "../../io/files/source-stream.js";
import type { InputOptions } from "../../io/open-layer.js";
import type * as adjusting from "../adjust/adjust.js";
import type { BatchOptions } from "../batch/options.js";
import type { BatchSummary } from "../batch/summary.js";
import type * as working from "../batch/worker.js";
import type * as designing from "../design/design.js";
import type * as refitting from "../design/refit.js";
import type * as informing from "../info/info.js";
import type * as reducing from "../reduce/reduce.js";
import type { Verification, VerifyOptions } from "../verify/types.js";
import { withEnds } from "./ends.js";
import * as tables from "./option-tables.js";

/** Every job takes this. One that has its warnings only in its result calls it for each at the end. */
export interface Heard {
  onWarning?: (warning: Warning) => void;
}

/** Reads a whole layer, and describes it. An unknown CRS or a bad feature is reported, not refused. */
export function layerInfo(input: LayerSource, options: InputOptions & Heard = {}): Promise<informing.LayerInfo> {
  return checked("layerInfo()", options, { ...INPUT_TABLE, format: true }, () =>
    withEnds(
      [input],
      undefined,
      async ([{ path, piped }]) => (await import("../info/info.js")).layerInfo(path, { ...options, piped }),
      true,
    ),
  );
}

/** Designs the grid of least distortion for a layer's terrain. */
export function designGrid(input: LayerSource, options: designing.DesignOptions & Heard): Promise<Design> {
  return checked("designGrid()", options, tables.DESIGN_TABLE, () =>
    withEnds(
      [input],
      undefined,
      async ([{ path, piped }]) => (await import("../design/design.js")).designGrid(path, { ...options, ...{ piped } }),
      true,
    ),
  );
}

/** Fits a standard grid to one that other software does not know. */
export function refitGrid(
  crs: string | Crs,
  options: refitting.RefitOptions & Heard = {},
): Promise<refitting.RefitResult> {
  return checked("refitGrid()", options, tables.REFIT_TABLE, async () =>
    (await import("../design/refit.js")).refitGrid(crs, options),
  );
}

/** Checks an output against its input, with readers of its own. It may be given the options that `convert()` had. */
export function verify(
  input: string | URL,
  output: string | URL,
  options: VerifyOptions & Heard = {},
): Promise<Verification> {
  return checked("verify()", options, tables.VERIFY_TABLE, async () =>
    (await import("../verify/verify.js")).verify(asPath(input), asPath(output), options),
  );
}

/** Reduces the measured distances of a CSV, or with `stakeOut` finds those to set out. */
export function reduceCsv(
  input: string | URL,
  output: string | URL,
  options: reducing.ReduceOptions & Heard = {},
): Promise<reducing.ReduceSummary> {
  return checked("reduceCsv()", options, tables.REDUCE_TABLE, async () =>
    (await import("../reduce/reduce.js")).reduceCsv(asPath(input), asPath(output), options),
  );
}

/** Adjusts a network by least squares, from a CSV of points and one of observations. */
export function adjustCsv(
  points: string | URL,
  observations: string | URL,
  output: string | URL,
  options: adjusting.AdjustOptions & Heard = {},
): Promise<adjusting.AdjustSummary> {
  return checked("adjustCsv()", options, tables.ADJUST_TABLE, async () =>
    (await import("../adjust/adjust.js")).adjustCsv(asPath(points), asPath(observations), asPath(output), options),
  );
}

/**
 * Converts every file of some globs, files and folders into `outDir`, apart from those that an earlier run has done.
 * A bad file does not make it reject: look at `counts.failed`.
 */
export async function convertBatch(patterns: string | readonly string[], options: BatchOptions): Promise<BatchSummary> {
  checkOptionNames(options, tables.BATCH_TABLE, "convertBatch()");
  const summary = await (await import("../batch/batch.js")).convertBatch(patterns, options);
  // Those that the worker of a queue has met may have been worded for the command.
  for (const file of summary.files)
    if (file.status === "failed") file.error = GroundgridError.from(file.error).toJSON();
  return summary;
}

/** Converts the jobs of a queue, until `signal` aborts. */
export async function runWorker(options: working.WorkerOptions): Promise<void> {
  checkOptionNames(options, tables.WORKER_TABLE, "runWorker()");
  return (await import("../batch/worker.js")).runWorker(options);
}

async function checked<T extends object>(
  owner: string,
  options: Heard,
  table: Record<string, true>,
  job: () => Promise<T>,
): Promise<T> {
  checkOptionNames(options, { ...table, onWarning: true }, owner);
  const result = await job();
  for (const warning of (result as { warnings?: Warning[] }).warnings ?? []) options.onWarning?.(warning);
  return result;
}

function asPath(place: string | URL): string {
  const path = pathOf(place);
  if (path === undefined) throw badOption(`This job takes paths and file URLs, and was given ${kindOf(place)}.`);
  return path;
}
