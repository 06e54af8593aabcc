import type { Attributes, Members } from "../../core/attributes.js";
import type { Batch } from "../../core/batch.js";
import { userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { readGeometry } from "../../io/geojson/read-geometry.js";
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

export function foreignNames(feature: Feature): string[] {
  return Object.keys(feature).filter((name) => !OWN_MEMBERS.has(name));
}

/** The attributes of a batch of one Feature. */
export class FeatureAttributes implements Attributes {
  constructor(private readonly feature: Feature) {}

  get(_index: number, name: string): unknown {
    const { properties } = this.feature;
    return properties && Object.hasOwn(properties, name) ? properties[name] : undefined;
  }

  properties(): Members | null {
    const { properties } = this.feature;
    return properties ? membersFromPlain(properties, Object.keys(properties)) : null;
  }

  members(): Members | undefined {
    return membersFromPlain(this.feature, foreignNames(this.feature));
  }
}
