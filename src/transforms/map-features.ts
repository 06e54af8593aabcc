import type { GeoJsonProperties, Geometry } from "geojson";
import { badOption, GroundgridError } from "../core/errors.js";
import type { Layer } from "../core/layer.js";
import { checkOptionNames, kindOf } from "../core/options.js";
import { MAP_TABLE, type MapOptions, MapStream } from "./base/map-stream.js";
import type { FeatureTransform } from "./base/typed.js";
import { type Feature, isPlainWgs84, LAYER, ORIGIN } from "./features/carried.js";

/** One Feature, several, or none. */
export type Mapped<G extends Geometry | null = Geometry | null, P = GeoJsonProperties> =
  Feature<G, P> | Iterable<Feature<G, P>> | { type: "FeatureCollection"; features: readonly Feature<G, P>[] } | null;

/** Puts what a function returns in the place of each Feature. The results keep their order, and are in the layer that came in. */
export function mapFeatures<
  G extends Geometry | null = Geometry,
  P = GeoJsonProperties,
  ResultG extends Geometry | null = Geometry | null,
  ResultP = GeoJsonProperties,
>(
  map: (feature: Feature<G, P>) => Mapped<ResultG, ResultP> | PromiseLike<Mapped<ResultG, ResultP>>,
  options: MapOptions = {},
): FeatureTransform<ResultG, ResultP> {
  if (typeof map !== "function") throw badOption(`mapFeatures() takes a function, and was given ${kindOf(map)}.`);
  checkOptionNames(options, MAP_TABLE, "mapFeatures()");
  let isTold: boolean | undefined;
  function outcome(result: unknown, feature: Feature, layer: Layer, number: number): Feature[] {
    // Plain Features stay plain, so that a later stream's `from` can still speak for them.
    isTold ??= options.from !== undefined || !isPlainWgs84(layer);
    const label = isTold ? layer : feature[LAYER];
    return featuresIn(result, feature, layer, number).map((each) => inPlaceOf(each, feature, label));
  }
  return new MapStream(map as (feature: Feature) => unknown, outcome, options);
}

function featuresIn(result: unknown, given: Feature, { file }: Layer, number: number): Feature[] {
  if (result === null) return [];
  const several =
    (result as { type?: string })?.type === "FeatureCollection" ? (result as { features: unknown }).features : result;
  const isIterable = typeof several === "object" && several !== null && Symbol.iterator in several;
  const all = (isIterable ? [...(several as Iterable<unknown>)] : [several]) as Feature[];
  const odd = all.findIndex((each) => each?.type !== "Feature");
  if (odd < 0) return all;
  const found = typeof all[odd]?.type === "string" ? `a ${all[odd].type}` : kindOf(all[odd]);
  const reason = `The function of mapFeatures() returned ${found}. Return a Feature, a list of them, or null for none.`;
  throw new GroundgridError("BAD_GEOJSON", reason, { file, feature: given[ORIGIN]?.number ?? number });
}

/** A new Feature takes on the CRS of the old, its number for messages, and the digits of values that it has kept. */
function inPlaceOf(result: Feature, old: Feature, layer: Layer | undefined): Feature {
  if (result[LAYER] || !layer) return result;
  const feature: Feature = { ...result };
  const origin = old[ORIGIN];
  feature[LAYER] = layer;
  if (origin) feature[ORIGIN] = result.geometry === old.geometry ? origin : { ...origin, measures: undefined };
  return feature;
}
