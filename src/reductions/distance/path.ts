import type { Ellipsoid } from "../../core/crs.js";
import { RADIANS_PER_DEGREE, wrapDegrees } from "../../core/units.js";
import { eccentricitySquared } from "../../geodesy/ellipsoid.js";
import { cosDeg, sinDeg } from "../../geodesy/trig.js";
import { integrateGeodesic, shortEdgeLimit } from "../long-edges.js";

/**
 * Sums the lengths of paths with geodesic edges. A short edge takes Gauss's mid-latitude formulas, good to 2e-10 of its
 * length, and a long one GeographicLib. Above the ellipsoid an edge grows by its height times ∫ds/R, with R the Euler
 * radius along it.
 */
export class PathMeter {
  /** Metres on the ellipsoid, since {@link clear}. */
  ellipsoidal = 0;
  /** Horizontal metres, with each edge at the mean height of its ends. */
  ground = 0;
  /** Metres along edges that climb evenly from one end to the other. */
  slope = 0;

  /** ∫ds/R along the last edge. */
  private turning = 0;
  private readonly e2: number;
  private readonly limit: number;

  constructor(private readonly ellipsoid: Ellipsoid) {
    this.e2 = eccentricitySquared(ellipsoid);
    this.limit = shortEdgeLimit(ellipsoid);
  }

  clear(): void {
    this.ellipsoidal = this.ground = this.slope = 0;
  }

  /** Adds the path of the vertices from `first` up to `end`, at a height for each vertex or else at one `height`. */
  add(lonLat: Float64Array, first: number, end: number, heights: Float64Array | null, height: number): void {
    for (let vertex = first + 1; vertex < end; vertex++) {
      const length = this.distance(lonLat, vertex - 1, vertex);
      const ground = length + this.turning * (heights ? 0.5 * (heights[vertex - 1] + heights[vertex]) : height);
      const rise = heights ? heights[vertex] - heights[vertex - 1] : 0;
      this.ellipsoidal += length;
      this.ground += ground;
      this.slope += heights ? Math.sqrt(ground * ground + rise * rise) : ground;
    }
  }

  /** The length of the geodesic between two vertices. */
  distance(lonLat: Float64Array, from: number, to: number): number {
    const dLon = wrapDegrees(lonLat[2 * to] - lonLat[2 * from]);
    const dLat = lonLat[2 * to + 1] - lonLat[2 * from + 1];
    if (Math.abs(dLon) > this.limit || Math.abs(dLat) > this.limit) return this.longDistance(lonLat, from, to);
    const { e2 } = this;
    const cosine = cosDeg(lonLat[2 * from + 1] + 0.5 * dLat);
    const sin2 = 1 - cosine * cosine;
    const lambda = dLon * RADIANS_PER_DEGREE;
    const phi = dLat * RADIANS_PER_DEGREE;
    const east = lambda * cosine * (1 + (phi * phi - lambda * lambda * sin2) * (1 / 24));
    const north = phi * (1 - lambda * lambda * (2 + sin2) * (1 / 24));
    const overW2 = 1 / (1 - e2 * sin2);
    const rhoOverNu = (1 - e2) * overW2;
    const square = east * east + rhoOverNu * rhoOverNu * north * north;
    const angle = Math.sqrt(square);
    this.turning = square > 0 ? (east * east + rhoOverNu * north * north) / angle : 0;
    return this.ellipsoid.a * Math.sqrt(overW2) * angle;
  }

  private longDistance(lonLat: Float64Array, from: number, to: number): number {
    const { e2, ellipsoid } = this;
    this.turning = 0;
    return integrateGeodesic(ellipsoid, lonLat, from, to, (lat, azimuth, metres) => {
      const w2 = 1 - e2 * sinDeg(lat) ** 2;
      const overNu = Math.sqrt(w2) / ellipsoid.a;
      this.turning += metres * overNu * (sinDeg(azimuth) ** 2 + (cosDeg(azimuth) ** 2 * w2) / (1 - e2));
    });
  }
}
