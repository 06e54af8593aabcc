import type { Attributes, Members } from "../../core/attributes.js";
import type { Batch } from "../../core/batch.js";
import { type GroundgridError, userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { malformed, readGeometry } from "../../io/geojson/read-geometry.js";
import { membersFromPlain } from "../../io/json/from-plain.js";
import type { ObjectText } from "../../io/json/object-text.js";
import { setOwn } from "../../io/json/stringify.js";
import { type Feature, ORIGIN } from "./carried.js";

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

/** Takes down a Feature's attributes as those of the batch's feature `index`. Returns the reason if they cannot be stored. */
export function addAttributes(
  text: Pick<ObjectText, "add" | "skip">,
  index: number,
  feature: Feature,
  layer: Layer,
): GroundgridError | undefined {
  const { properties = null } = feature;
  try {
    if (typeof properties !== "object" || Array.isArray(properties))
      throw malformed('The "properties" are neither an object nor null');
    text.add(index, properties, foreignMembers(feature), feature[ORIGIN], layer.added);
    return undefined;
  } catch (error) {
    text.skip(index);
    return userError(error);
  }
}

function foreignMembers(feature: Feature): object | undefined {
  let members: object | undefined;
  for (const name in feature) {
    if (name === "type" || name === "properties" || name === "geometry" || name === "bbox" || name === "crs") continue;
    if (!Object.hasOwn(feature, name)) continue;
    members ??= {};
    setOwn(members, name, feature[name as keyof Feature]);
  }
  return members;
}

/** The attributes of a batch of Features. */
export class FeatureAttributes implements Attributes {
  constructor(private readonly features: readonly Feature[]) {}

  get(index: number, name: string): unknown {
    const { properties } = this.features[index];
    return properties && Object.hasOwn(properties, name) ? properties[name] : undefined;
  }

  properties(index: number): Members | null {
    const { properties } = this.features[index];
    return properties ? membersFromPlain(properties, Object.keys(properties)) : null;
  }

  /** The step changes the objects themselves. */
  withFields(): this {
    return this;
  }

  members(index: number): Members | undefined {
    const members = foreignMembers(this.features[index]);
    return members && membersFromPlain(members, Object.keys(members));
  }
}
