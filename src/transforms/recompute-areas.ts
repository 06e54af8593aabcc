import type { GeoJsonProperties, Geometry } from "geojson";
import { checkOptionNames, type OptionTable } from "../core/options.js";
import { pick } from "../core/pick.js";
import { AREA_TABLE, HEIGHT_TABLE } from "../engine/option-tables.js";
import { AREA_OPTIONS, HEIGHT_OPTIONS } from "../engine/plan.js";
import { checkHeightOptions, type HeightOptions } from "../stages/heights/options.js";
import type { AreaOptions } from "../stages/measure/areas.js";
import { StageStream } from "./base/stage-stream.js";
import { STAGE_TABLE, type StageOptions } from "./base/step.js";
import type { FeatureTransform } from "./base/typed.js";

export type RecomputeAreasOptions = StageOptions & HeightOptions & AreaOptions;

const TABLE: OptionTable<RecomputeAreasOptions> = { ...STAGE_TABLE, ...HEIGHT_TABLE, ...AREA_TABLE };

/** Adds the `area_*` fields to polygons. */
export function recomputeAreas<G extends Geometry | null = Geometry | null, P = GeoJsonProperties>(
  options: RecomputeAreasOptions = {},
): FeatureTransform<G, P> {
  checkOptionNames(options, TABLE, "recomputeAreas()");
  checkHeightOptions(options);
  return new StageStream(options, { request: { ...pick(options, [...HEIGHT_OPTIONS, ...AREA_OPTIONS]), areas: true } });
}
