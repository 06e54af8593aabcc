import type { Ellipsoid, Extent } from "../core/crs.js";
import { gaussianRadius } from "../geodesy/ellipsoid.js";

/** The numbers of one point in a chunk: longitude, latitude, ellipsoidal height and weight. */
export const STRIDE = 4;

/** The most points in one chunk. */
export const CHUNK_POINTS = 16_384;

/** Points of the terrain, which can be gone through again and again without being held in memory. */
export interface Samples {
  readonly count: number;
  /** The ellipsoid of their frame. */
  readonly ellipsoid: Ellipsoid;
  /** Longitudes run on past ±180°, here and in the chunks, so west is never greater than east. */
  readonly extent: Extent;
  /** The points in order. A chunk holds good only until the next is asked for. */
  chunks(): AsyncIterable<Float64Array>;
}

/** E, which takes a length on the ground to the ellipsoid: Vonderohe (2020), eq. 7. */
export function groundToEllipsoid(ellipsoid: Ellipsoid, lat: number, height: number): number {
  const radius = gaussianRadius(ellipsoid, lat);
  return radius / (radius + height);
}
