import type { Transform } from "node:stream";
import type { GeoJsonProperties, Geometry } from "geojson";
import { badOption } from "../core/errors.js";
import { checkOptionNames, type OptionTable, tableOf } from "../core/options.js";
import { pick } from "../core/pick.js";
import { type Choice, choosesAnything, FILTER_OPTIONS } from "../engine/select/choice.js";
import { parseChoice } from "../engine/select/plan.js";
import { MAP_TABLE, type MapOptions, MapStream } from "./base/map-stream.js";
import { StageStream } from "./base/stage-stream.js";
import { STAGE_TABLE, type StageOptions } from "./base/step.js";
import type { FeatureTransform } from "./base/typed.js";
import type { Feature } from "./features/carried.js";

export type FilterOptions = StageOptions & Omit<Choice, "select">;

const TABLE: OptionTable<FilterOptions> = { ...STAGE_TABLE, ...tableOf(FILTER_OPTIONS) };

/** Keeps the Features that meet a condition, a box and a layer of polygons, or else those that pass a function, async or not. */
export function filterFeatures<G extends Geometry | null = Geometry | null, P = GeoJsonProperties>(
  options: FilterOptions,
): FeatureTransform<G, P>;
export function filterFeatures<G extends Geometry | null = Geometry | null, P = GeoJsonProperties>(
  predicate: (feature: Feature<G, P>) => unknown,
  options?: MapOptions,
): FeatureTransform<G, P>;
export function filterFeatures(
  filter: FilterOptions | ((feature: Feature) => unknown),
  options: MapOptions = {},
): Transform {
  if (typeof filter === "function") {
    checkOptionNames(options, MAP_TABLE, "filterFeatures()");
    return new MapStream(filter, (passes, feature) => (passes ? [feature] : []), options);
  }
  checkOptionNames(filter, TABLE, "filterFeatures()");
  const choice = pick(filter ?? {}, FILTER_OPTIONS);
  if (!choosesAnything(choice)) throw badOption("filterFeatures() takes a function, or where, bbox or intersects.");
  parseChoice(choice);
  return new StageStream(filter, { request: {}, choice });
}
