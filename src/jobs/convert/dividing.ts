import { Kind } from "../../core/batch.js";
import type { Layer } from "../../core/layer.js";
import type { Warn } from "../../core/warnings.js";
import type { Column, Schema } from "../../io/fields/schema.js";
import type { LoadedZones } from "../../stages/overlay/zones.js";

/** What an overlay brings to a conversion. */
export interface Dividing {
  /** The files that it reads. */
  files: string[];
  load(parcels: Layer, warn: Warn): Promise<LoadedZones>;
}

/** The parts' columns and kinds of geometry, from those that a scan of the parcels has found. */
export function schemaOfParts({ kinds, hasZ, hasM, columns }: Schema, zone: Column): Schema {
  const kept = columns.filter(({ name, member }) => member || name !== zone.name);
  // Any part may be in several pieces.
  return { kinds: kinds.with(Kind.MultiPolygon, kinds[Kind.MultiPolygon] + 1), hasZ, hasM, columns: [...kept, zone] };
}
