import type { Crs } from "../../core/crs.js";
import { RADIANS_PER_DEGREE, wrapDegrees } from "../../core/units.js";
import { type CoordinateSystem, coordinateSystem } from "../../crs/coordinate-system.js";
import { isNoCrs, NO_CRS } from "../../crs/none.js";
import { type Geodesic, geodesicOf } from "../../geodesy/geodesic.js";
import { doubles } from "./item.js";

/** Below this many metres, a rough distance is as good as the geodesic. */
const NEGLIGIBLE = 1e-4;

/** A grid on which no point has a latitude, so that every distance is the plane's. */
function nowhere(): CoordinateSystem {
  const grid = coordinateSystem({ ...NO_CRS, projection: { method: "tmerc", parameters: {} } });
  return { ...grid, toGeodetic: (_from, to) => to.fill(Number.NaN).length / 2 };
}

/** Measures metres on the ellipsoid between vertices in one CRS. A vertex is an array of x, y pairs and an index. */
export class Ruler {
  readonly system: CoordinateSystem;
  readonly geodesic: Geodesic;

  constructor(crs: Crs) {
    this.system = isNoCrs(crs) ? nowhere() : coordinateSystem(crs);
    this.geodesic = geodesicOf(this.system.ellipsoid);
  }

  /** On the grid, or on a sphere. */
  rough(a: Float64Array, i: number, b: Float64Array, j: number): number {
    const { projection, metresPerUnit, crs } = this.system;
    const { size } = crs.unit;
    const dx = b[2 * j] - a[2 * i];
    const dy = b[2 * j + 1] - a[2 * i + 1];
    const east = projection ? dx : (wrapDegrees(dx * size) / size) * Math.cos(a[2 * i + 1] * size * RADIANS_PER_DEGREE);
    const metres = Math.sqrt(east * east + dy * dy) * metresPerUnit;
    return Number.isNaN(metres) ? Number.POSITIVE_INFINITY : metres;
  }

  distance(a: Float64Array, i: number, b: Float64Array, j: number): number {
    const rough = this.rough(a, i, b, j);
    if (rough < NEGLIGIBLE) return rough;
    const metres = this.between(this.latLon(a, i), this.latLon(b, j));
    return Number.isNaN(metres) ? rough : metres;
  }

  /** How far a vertex of `b` lies from the geodesic edge of `a` that ends at `end`. */
  offEdge(a: Float64Array, end: number, b: Float64Array, j: number): number {
    const [start, point] = [this.latLon(a, end - 1), this.latLon(b, j)];
    const line = this.geodesic.InverseLine(...start, ...this.latLon(a, end));
    const { lat2 = Number.NaN, lon2 = Number.NaN } = line.Position(Math.min(line.s13, this.between(start, point)));
    const metres = this.between([lat2, lon2], point);
    return Number.isNaN(metres) ? Number.POSITIVE_INFINITY : metres;
  }

  /** Longitude, latitude pairs, NaN where there are none. */
  geodetic(xy: Float64Array): Float64Array {
    const pairs = doubles(xy.length);
    this.system.toGeodetic(xy, pairs, xy.length / 2);
    return pairs;
  }

  private latLon(xy: Float64Array, i: number): [number, number] {
    const [lon, lat] = this.geodetic(xy.subarray(2 * i, 2 * i + 2));
    return [lat, lon];
  }

  private between(from: [number, number], to: [number, number]): number {
    return this.geodesic.Inverse(...from, ...to).s12 ?? Number.NaN;
  }
}
