import type { Transform } from "node:stream";
import { pick } from "../core/pick.js";
import { AREA_OPTIONS, HEIGHT_OPTIONS } from "../engine/plan.js";
import { checkHeightOptions, type HeightOptions } from "../stages/heights/options.js";
import type { AreaOptions } from "../stages/measure/areas.js";
import { StageStream } from "./base/stage-stream.js";
import type { StageOptions } from "./base/step.js";

export type RecomputeAreasOptions = StageOptions & HeightOptions & AreaOptions;

/** Adds the `area_*` fields to polygons. */
export function recomputeAreas(options: RecomputeAreasOptions = {}): Transform {
  checkHeightOptions(options);
  return new StageStream(options, { request: { ...pick(options, [...HEIGHT_OPTIONS, ...AREA_OPTIONS]), areas: true } });
}
