// The names of the options, for the library's check of them. Each table must hold every key of its type.
import { type OptionTable, tableOf } from "../core/options.js";
import type { CsvOptions } from "../io/csv/table.js";
import type { WriteOptions } from "../io/destination.js";
import type { InputOptions } from "../io/open-layer.js";
import type { HeightOptions } from "../stages/heights/options.js";
import type { AreaOptions } from "../stages/measure/areas.js";
import type { FrameOptions } from "../stages/reproject/plan.js";
import { AREA_OPTIONS, FRAME_OPTIONS, HEIGHT_OPTIONS } from "./plan.js";

export const CSV_TABLE: OptionTable<CsvOptions> = { decimal: true, angles: true, columns: true, xy: true };

export const INPUT_TABLE: OptionTable<InputOptions> = {
  ...CSV_TABLE,
  from: true,
  swapXy: true,
  encoding: true,
  layer: true,
  inputFormat: true,
  arcTolerance: true,
  geometry: true,
  limits: true,
  signal: true,
};

export const WRITE_TABLE: OptionTable<WriteOptions> = {
  format: true,
  layer: true,
  precision: true,
  overwrite: true,
  cutText: true,
  partBytes: true,
};

export const FRAME_TABLE: OptionTable<FrameOptions> = tableOf(FRAME_OPTIONS);
export const HEIGHT_TABLE: OptionTable<HeightOptions> = tableOf(HEIGHT_OPTIONS);
export const AREA_TABLE: OptionTable<AreaOptions> = tableOf(AREA_OPTIONS);
