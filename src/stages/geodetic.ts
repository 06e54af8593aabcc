import type { Batch } from "../core/batch.js";
import { GroundgridError, userError } from "../core/errors.js";
import type { CoordinateSystem } from "../crs/coordinate-system.js";

/** Whether a system's own coordinates are already degrees east of Greenwich and north. */
export function isPlainDegrees({ crs }: CoordinateSystem): boolean {
  return !crs.projection && !crs.primeMeridian && crs.unit.size === 1;
}

/** The batch's longitudes and latitudes, found now if no stage has yet. A feature that has none is rejected. */
export function geodeticOf(batch: Batch, system: CoordinateSystem): Float64Array {
  if (batch.geodetic) return batch.geodetic;
  const { xy, vertexCount } = batch;
  if (isPlainDegrees(system)) {
    batch.geodetic = xy;
    return xy;
  }
  const geodetic = batch.scratch("geodetic", 2 * vertexCount);
  if (system.toGeodetic(xy, geodetic, vertexCount) > 0) {
    rejectLost(batch, geodetic, (vertex) => system.pointToGeodetic(xy[2 * vertex], xy[2 * vertex + 1]));
  }
  batch.geodetic = geodetic;
  return geodetic;
}

/** Rejects each feature for which a kernel left NaN in `pairs`. `retry` does that vertex alone, and throws the reason. */
export function rejectLost(batch: Batch, pairs: Float64Array, retry: (vertex: number) => unknown): void {
  for (let feature = 0; feature < batch.count; feature++) {
    if (batch.isRejected(feature)) continue;
    const end = batch.vertexOf(feature + 1);
    let vertex = batch.vertexOf(feature);
    while (vertex < end && !Number.isNaN(pairs[2 * vertex] + pairs[2 * vertex + 1])) vertex++;
    if (vertex === end) continue;
    try {
      retry(vertex);
      batch.reject(feature, new GroundgridError("OUT_OF_DOMAIN", "A vertex lies outside the domain of the CRS."));
    } catch (caught) {
      batch.reject(feature, userError(caught));
    }
  }
}
