import { type Members, NumberText } from "../core/attributes.js";
import { type Batch, Kind } from "../core/batch.js";
import { badOption, type GroundgridError } from "../core/errors.js";
import { type Destination, destinationOf } from "../io/destination.js";
import { RowAttributes } from "../io/fields/row-attributes.js";
import { FORMATS } from "../io/formats.js";

export function rejectsDestination(path: string): Destination {
  const destination = destinationOf(path, {});
  if (FORMATS[destination.format].holdsAnyFeature) return destination;
  throw badOption(`--rejects takes a .geojson or .ndjson file, since those can hold any feature, and not ${path}.`);
}

/**
 * Turns a freshly decoded batch inside out, so that an encoder writes the refused features alone: each as it came, with
 * the reason among its properties. One that GeoJSON cannot hold has no geometry, and its text in `reject_text`.
 */
export function asRejects(batch: Batch, refused: ReadonlyMap<number, GroundgridError>, file?: string): Batch {
  const { attributes } = batch;
  const unread = new Set(batch.rejected.keys());
  const described = new RowAttributes();
  const [anyError] = refused.values();
  batch.rejected.clear();
  for (let feature = 0; feature < batch.count; feature++) {
    const error = refused.get(feature);
    if (!error) {
      batch.rejected.set(feature, anyError);
      continue;
    }
    const properties: Members = new Map(attributes.properties(feature));
    if (file !== undefined) properties.set("reject_file", file);
    properties.set("reject_feature", new NumberText(String(batch.offset + feature + 1)));
    properties.set("reject_code", error.code);
    properties.set("reject_reason", error.field === undefined ? error.reason : `${error.field}: ${error.reason}`);
    const xy = batch.xy.subarray(2 * batch.vertexOf(feature), 2 * batch.vertexOf(feature + 1));
    if (unread.has(feature) || !xy.every(Number.isFinite)) {
      batch.kinds[feature] = Kind.Null;
      properties.set("reject_text", attributes.text?.(feature) ?? (xy.join(" ") || null));
    }
    described.rows[feature] = { properties, members: attributes.members(feature) };
  }
  batch.attributes = described;
  return batch;
}
