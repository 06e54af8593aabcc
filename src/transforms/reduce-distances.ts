import type { Transform } from "node:stream";
import { pick } from "../core/pick.js";
import { HEIGHT_OPTIONS } from "../engine/plan.js";
import { checkHeightOptions, type HeightOptions } from "../stages/heights/options.js";
import type { MeasuredField } from "../stages/measure/measured.js";
import { StageStream } from "./base/stage-stream.js";
import type { StageOptions } from "./base/step.js";

export interface ReduceDistancesOptions extends StageOptions, HeightOptions {
  /** Also reduce the measured distance that each line carries in this field. */
  measured?: string | MeasuredField;
}

/** Adds the `len_*` fields to lines and polygons, and with `measured` the `d_*` fields. */
export function reduceDistances(options: ReduceDistancesOptions = {}): Transform {
  checkHeightOptions(options);
  return new StageStream(options, { request: { ...pick(options, [...HEIGHT_OPTIONS, "measured"]), lengths: true } });
}
