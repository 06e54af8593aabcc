// The names of each job's options, for the library's check of them. Each table must hold every key of its type.
import { type OptionTable, tableOf } from "../../core/options.js";
import { AREA_TABLE, FRAME_TABLE, HEIGHT_TABLE, INPUT_TABLE, WRITE_TABLE } from "../../engine/option-tables.js";
import type { AdjustOptions } from "../adjust/adjust.js";
import type { BatchOptions } from "../batch/options.js";
import type { WorkerOptions } from "../batch/worker.js";
import type { ConvertOptions } from "../convert/options.js";
import type { DesignOptions } from "../design/design.js";
import type { RefitOptions } from "../design/refit.js";
import type { ReduceOptions } from "../reduce/reduce.js";
import type { VerifyOptions } from "../verify/types.js";

export const CONVERT_TABLE: OptionTable<ConvertOptions> = {
  ...INPUT_TABLE,
  ...WRITE_TABLE,
  ...FRAME_TABLE,
  ...HEIGHT_TABLE,
  ...AREA_TABLE,
  where: true,
  bbox: true,
  intersects: true,
  select: true,
  limit: true,
  sourceField: true,
  splitBy: true,
  to: true,
  areas: true,
  lengths: true,
  measured: true,
  check: true,
  densify: true,
  onError: true,
  rejects: true,
  summary: true,
  report: true,
  groupBy: true,
  totals: true,
  threads: true,
  onProgress: true,
  onWarning: true,
};

export const BATCH_TABLE: OptionTable<BatchOptions> = {
  ...CONVERT_TABLE,
  ...tableOf(["outDir", "queue", "splitBytes", "queueTimeout"]),
};

export const WORKER_TABLE: OptionTable<WorkerOptions> = tableOf([
  "queue",
  "threads",
  "lease",
  "queueTimeout",
  "signal",
  "onEvent",
]);

/** A program may well give it the very options that it gave to `convert()`. */
export const VERIFY_TABLE: OptionTable<VerifyOptions> = CONVERT_TABLE;

const DEFINITION_TABLE = { ...INPUT_TABLE, ...tableOf(["out", "format", "name", "overwrite"]) };

export const DESIGN_TABLE: OptionTable<DesignOptions> = {
  ...DEFINITION_TABLE,
  ...HEIGHT_TABLE,
  ...tableOf(["method", "objective", "weight", "spacing", "route", "round", "unit", "evaluate", "scale", "tolerance"]),
  ...tableOf(["onError", "report", "points"]),
};

export const REFIT_TABLE: OptionTable<RefitOptions> = { ...DEFINITION_TABLE, input: true, extent: true };

const SURVEY_TABLE = {
  ...tableOf(["heightType", "geoid", "wavelength", "referenceIndex", "lengthUnit", "heightUnit", "refraction"]),
  ...tableOf(["decimal", "angles", "encoding", "overwrite", "signal"]),
};

export const REDUCE_TABLE: OptionTable<ReduceOptions> = {
  ...SURVEY_TABLE,
  ...FRAME_TABLE,
  ...tableOf(["columns", "from", "to", "stakeOut", "onError"]),
};

export const ADJUST_TABLE: OptionTable<AdjustOptions> = {
  ...SURVEY_TABLE,
  ...tableOf(["distanceSd", "distancePpm", "angleSd", "aPosteriori", "crs", "height", "residuals", "format"]),
};
