import type { GeoJsonProperties, Geometry } from "geojson";
import { checkOptionNames } from "../core/options.js";
import { featureFault } from "../stages/check/check.js";
import { StageStream } from "./base/stage-stream.js";
import { STAGE_TABLE, type StageOptions } from "./base/step.js";
import type { FeatureTransform } from "./base/typed.js";

/** Refuses Features that are malformed, or whose rings cross. */
export function validate<G extends Geometry | null = Geometry | null, P = GeoJsonProperties>(
  options: StageOptions = {},
): FeatureTransform<G, P> {
  checkOptionNames(options, STAGE_TABLE, "validate()");
  return new StageStream(options, { request: { check: true }, inspect: featureFault });
}
