import type { GeoJsonProperties, Geometry } from "geojson";
import type { Members } from "../core/attributes.js";
import { checkOptionNames } from "../core/options.js";
import { type Digits, digitsOf } from "../io/json/object-text.js";
import { setOwn } from "../io/json/stringify.js";
import { spellingAmong } from "../stages/select/field-search.js";
import { type Pick, parsePicks } from "../stages/select/picks.js";
import { StageStream } from "./base/stage-stream.js";
import { STAGE_TABLE, type StageOptions } from "./base/step.js";
import type { FeatureTransform } from "./base/typed.js";
import { type Feature, ORIGIN } from "./features/carried.js";

/** Keeps these properties, in this order. `new=old` renames one. */
export function selectFields<G extends Geometry | null = Geometry | null, P = GeoJsonProperties>(
  select: string | readonly string[],
  options: StageOptions = {},
): FeatureTransform<G, P> {
  checkOptionNames(options, STAGE_TABLE, "selectFields()");
  const picks = parsePicks(select);
  return new StageStream(options, { request: {}, choice: { select }, reshape: (copy) => reshape(copy, picks) });
}

/** What the stage does to a batch, done to the object, whose values need not be JSON. */
function reshape(feature: Feature, picks: readonly Pick[]): void {
  const old = feature.properties ?? {};
  const origin = feature[ORIGIN];
  const properties = {};
  let digits: Digits | undefined;
  const spelled: Members = new Map();
  for (const { name, from } of picks) {
    const key = Object.hasOwn(old, from) ? from : spellingAmong(from, Object.keys(old));
    const value = key !== undefined ? old[key] : from.toLowerCase() === "id" ? feature.id : null;
    setOwn(properties, name, value ?? null);
    const text = digitsOf(origin?.digits, key, value);
    if (text !== undefined) digits = { name, value, text, next: digits };
    if (origin?.properties) spelled.set(name, origin.properties.get(key ?? from) ?? null);
  }
  feature.properties = properties;
  if (origin) feature[ORIGIN] = { ...origin, digits, properties: origin.properties && spelled };
}
