import type { GeoJsonProperties, Geometry } from "geojson";
import { checkOptionNames, type OptionTable } from "../core/options.js";
import { pick } from "../core/pick.js";
import { HEIGHT_TABLE } from "../engine/option-tables.js";
import { HEIGHT_OPTIONS } from "../engine/plan.js";
import { checkHeightOptions, type HeightOptions } from "../stages/heights/options.js";
import type { MeasuredField } from "../stages/measure/measured.js";
import { StageStream } from "./base/stage-stream.js";
import { STAGE_TABLE, type StageOptions } from "./base/step.js";
import type { FeatureTransform } from "./base/typed.js";

export interface ReduceDistancesOptions extends StageOptions, HeightOptions {
  /** Also reduce the measured distance that each line carries in this field. */
  measured?: string | MeasuredField;
}

const TABLE: OptionTable<ReduceDistancesOptions> = { ...STAGE_TABLE, ...HEIGHT_TABLE, measured: true };

/** Adds the `len_*` fields to lines and polygons, and with `measured` the `d_*` fields. */
export function reduceDistances<G extends Geometry | null = Geometry | null, P = GeoJsonProperties>(
  options: ReduceDistancesOptions = {},
): FeatureTransform<G, P> {
  checkOptionNames(options, TABLE, "reduceDistances()");
  checkHeightOptions(options);
  return new StageStream(options, { request: { ...pick(options, [...HEIGHT_OPTIONS, "measured"]), lengths: true } });
}
