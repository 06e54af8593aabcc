// The names of each job's options, for the library's check of them. Each table must hold every key of its type.
import type { OptionTable } from "../../core/options.js";
import { AREA_TABLE, FRAME_TABLE, HEIGHT_TABLE, INPUT_TABLE, WRITE_TABLE } from "../../engine/option-tables.js";
import type { ConvertOptions } from "../convert/options.js";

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
