import { type Batch, Role } from "../../core/batch.js";
import { GroundgridError, userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { type Limits, limitError, withDefaultLimits } from "../../core/limits.js";
import { wrapDegrees } from "../../core/units.js";
import type { Warn } from "../../core/warnings.js";
import { type CoordinateSystem, coordinateSystem } from "../../crs/coordinate-system.js";
import { geodesicOf, geographicLib } from "../../geodesy/geodesic.js";
import { geodeticOf, isPlainDegrees } from "../geodetic.js";
import type { Stage } from "../stage.js";

export interface DensifyOptions {
  /** The longest edge to leave, in metres on the ellipsoid. */
  metres: number;
  limits?: Partial<Limits>;
}

/** What a vertex takes in a batch: x, y, z and m. */
const VERTEX_BYTES = 32;

/**
 * Splits each long edge into equal parts along its geodesic, so that it keeps its course on any grid. The vertices that
 * were there keep their values, and an edge that two parcels share gets the same new ones in both.
 */
export function densifyStage({ metres, limits: given }: DensifyOptions, layer: Layer, _warn?: Warn): Stage {
  if (!(metres > 0 && Number.isFinite(metres)))
    throw new GroundgridError("BAD_OPTION", `--densify takes a length in metres above 0, not ${metres}.`);
  const system = coordinateSystem(layer.crs);
  const limits = withDefaultLimits(given);
  return {
    layer,
    run(batch: Batch): void {
      const geodetic = geodeticOf(batch, system);
      const cuts = batch.scratch("densify cuts", batch.vertexCount).fill(0, 0, batch.vertexCount);
      let added = 0;
      for (let feature = 0; feature < batch.count; feature++) {
        if (batch.isRejected(feature)) continue;
        const more = countCuts(batch, feature, geodetic, system, metres, cuts);
        if (more * VERTEX_BYTES <= limits.featureBytes) added += more;
        else {
          cuts.fill(0, batch.vertexOf(feature), batch.vertexOf(feature + 1));
          batch.reject(feature, tooMany(`--densify ${metres} would add ${more} vertices`, more, limits));
        }
      }
      if (added * VERTEX_BYTES > 2 * limits.featureBytes)
        throw tooMany(`--densify ${metres} would add ${added} vertices to ${batch.count} features`, added, limits);
      if (added > 0) insert(batch, geodetic, system, cuts, added);
    },
  };
}

function tooMany(found: string, vertices: number, limits: Limits): GroundgridError {
  return limitError("featureBytes", limits, `${found}, which take ${vertices * VERTEX_BYTES} bytes`);
}

/** Sets `cuts[v]` to the number of vertices to add after vertex v, and returns their sum. */
function countCuts(
  batch: Batch,
  feature: number,
  geodetic: Float64Array,
  { ellipsoid }: CoordinateSystem,
  metres: number,
  cuts: Float64Array,
): number {
  // No degree is longer than one at the pole, so most edges are known to be short without solving them.
  const longestDegree = (ellipsoid.a / (1 - ellipsoid.f)) * (Math.PI / 180);
  let sum = 0;
  for (let path = batch.firstPath[feature]; path < batch.firstPath[feature + 1]; path++) {
    if (batch.roles[path] === Role.Points) continue;
    for (let v = batch.firstVertex[path]; v < batch.firstVertex[path + 1] - 1; v++) {
      const dLon = wrapDegrees(geodetic[2 * v + 2] - geodetic[2 * v]);
      const dLat = geodetic[2 * v + 3] - geodetic[2 * v + 1];
      if (Math.sqrt(dLon * dLon + dLat * dLat) * longestDegree <= metres) continue;
      const { s12 = 0 } = geodesicOf(ellipsoid).Inverse(
        geodetic[2 * v + 1],
        geodetic[2 * v],
        geodetic[2 * v + 3],
        geodetic[2 * v + 2],
      );
      // The margin keeps an edge that was cut to this very length from being cut again.
      cuts[v] = s12 > metres ? Math.ceil((s12 / metres) * (1 - 1e-9)) - 1 : 0;
      sum += cuts[v];
    }
  }
  return sum;
}

/** Spreads the vertices out from the last to the first, and fills the gaps. */
function insert(batch: Batch, found: Float64Array, system: CoordinateSystem, cuts: Float64Array, added: number): void {
  const geodetic = batch.scratch("densify geodetic", 2 * batch.vertexCount);
  geodetic.set(found.subarray(0, 2 * batch.vertexCount));
  batch.reserve(added);
  batch.vertexCount += added;
  batch.geodetic = null;
  const { xy, z, m } = batch;
  let shift = added;
  for (let path = batch.pathCount - 1, feature = batch.count - 1; path >= 0; path--) {
    while (batch.firstPath[feature] > path) feature--;
    const end = batch.firstVertex[path + 1];
    batch.firstVertex[path + 1] += shift;
    for (let v = end - 1; v >= batch.firstVertex[path]; v--) {
      shift -= cuts[v];
      const to = v + shift;
      xy[2 * to] = xy[2 * v];
      xy[2 * to + 1] = xy[2 * v + 1];
      if (z) z[to] = z[v];
      if (m) m[to] = m[v];
      if (cuts[v] === 0) continue;
      if (z) interpolate(z, to, cuts[v]);
      if (m) interpolate(m, to, cuts[v]);
      try {
        fillEdge(xy.subarray(2 * to + 2, 2 * (to + 1 + cuts[v])), geodetic.subarray(2 * v, 2 * v + 4), system);
      } catch (caught) {
        batch.reject(feature, userError(caught));
      }
    }
  }
}

function interpolate(values: Float64Array, start: number, cuts: number): void {
  const step = (values[start + cuts + 1] - values[start]) / (cuts + 1);
  for (let i = 1; i <= cuts; i++) values[start + i] = values[start] + i * step;
}

/** Fills `pairs` with evenly spaced points between the two `ends`, in the layer's coordinates. */
function fillEdge(pairs: Float64Array, ends: Float64Array, system: CoordinateSystem): void {
  const { Geodesic } = geographicLib();
  const cuts = pairs.length / 2;
  // Always from the same end, whichever way the edge runs.
  const flipped = ends[0] > ends[2] || (ends[0] === ends[2] && ends[1] > ends[3]);
  const [lon1, lat1, lon2, lat2] = flipped ? [ends[2], ends[3], ends[0], ends[1]] : ends;
  const line = geodesicOf(system.ellipsoid).InverseLine(lat1, lon1, lat2, lon2);
  const plain = isPlainDegrees(system);
  // A layer that counts longitude past 180° goes on doing so.
  const unroll = plain && Math.abs(lon2 - lon1) <= 180 ? Geodesic.LONG_UNROLL : 0;
  for (let i = 0; i < cuts; i++) {
    const point = line.Position((line.s13 * (i + 1)) / (cuts + 1), Geodesic.LATITUDE | Geodesic.LONGITUDE | unroll);
    const { lon2: lon = 0, lat2: lat = 0 } = point;
    pairs.set(plain ? [lon, lat] : system.pointFromGeodetic(lon, lat), 2 * (flipped ? cuts - 1 - i : i));
  }
}
