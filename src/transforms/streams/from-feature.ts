import { type Attributes, type Members, NumberText } from "../../core/attributes.js";
import type { Batch } from "../../core/batch.js";
import { userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import type { Row } from "../../io/geojson/attributes.js";
import { malformed, readGeometry } from "../../io/geojson/read-geometry.js";
import { membersFromPlain } from "../../io/json/from-plain.js";
import { type Feature, ORIGIN } from "./carried.js";

const OWN_MEMBERS = new Set(["type", "properties", "geometry", "bbox", "crs"]);

/** Adds a Feature's geometry to the batch as its next feature, rejected if it is malformed. */
export function addGeometry(batch: Batch, feature: Feature, layer: Layer): void {
  const start = batch.vertexCount;
  try {
    batch.endFeature(readGeometry(batch, feature.geometry, !layer.crs.projection));
  } catch (error) {
    batch.endRejected(userError(error));
    return;
  }
  const measures = feature[ORIGIN]?.measures;
  if (measures?.length === batch.vertexCount - start) batch.needM().set(measures, start);
  else if (measures) {
    batch.warn(
      batch.count - 1,
      "M_DROPPED",
      "The number of vertices has changed since the feature was read, so its M values no longer fit and are left out.",
    );
  }
}

/** A Feature's attributes, with the spelling that they came in wherever they are unchanged. */
export function rowOf(feature: Feature, { added }: Layer): Row {
  const { properties: given = null } = feature;
  if (typeof given !== "object" || Array.isArray(given))
    throw malformed('The "properties" are neither an object nor null');
  const origin = feature[ORIGIN];
  const properties = given && membersFromPlain(given, Object.keys(given), origin?.properties);
  // A measure that happens to be whole is still a real number.
  for (const { name, decimals } of added ?? []) {
    const value = properties?.get(name);
    if (decimals > 0 && value instanceof NumberText && !/[.e]/.test(value.text))
      properties?.set(name, new NumberText(`${value.text}.0`));
  }
  const foreign = Object.keys(feature).filter((name) => !OWN_MEMBERS.has(name));
  return { properties, members: foreign.length > 0 ? membersFromPlain(feature, foreign, origin?.members) : undefined };
}

/** The attributes of a batch of one Feature. */
export class FeatureAttributes implements Attributes {
  constructor(
    private readonly feature: Feature,
    private readonly layer: Layer,
  ) {}

  get(_index: number, name: string): unknown {
    const { properties } = this.feature;
    return properties && Object.hasOwn(properties, name) ? properties[name] : undefined;
  }

  properties(): Members | null {
    return rowOf(this.feature, this.layer).properties;
  }

  members(): Members | undefined {
    return rowOf(this.feature, this.layer).members;
  }
}
