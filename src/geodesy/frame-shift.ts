import type { Ellipsoid } from "../core/crs.js";
import { DEGREES_PER_RADIAN, wrapDegrees } from "../core/units.js";
import { eccentricitySquared } from "./ellipsoid.js";
import type { Affine } from "./helmert.js";
import { sinCosDeg } from "./trig.js";

/** A map of geocentric coordinates, between the ellipsoids of two frames. */
export interface GeocentricShift {
  from: Ellipsoid;
  to: Ellipsoid;
  matrix: Affine;
}

const pair = new Float64Array(2);

/**
 * Shifts longitudes and latitudes in place, and their ellipsoidal heights too unless those are null, which stands for 0.
 * The way back from X, Y, Z is one step of Bowring (1976), good to 0.001 mm within 10 km of the surface.
 */
export function shiftGeocentric(
  { from, to, matrix }: GeocentricShift,
  lonLat: Float64Array,
  heights: Float64Array | null,
  count: number,
): void {
  const [xx, xy, xz, x0, yx, yy, yz, y0, zx, zy, zz, z0] = matrix;
  const fromA = from.a;
  const fromE2 = eccentricitySquared(from);
  const { a } = to;
  const e2 = eccentricitySquared(to);
  const stretch = 1 / (1 - to.f);
  const polarTerm = e2 * a * stretch;
  for (let index = 0; index < count; index++) {
    const lon = lonLat[2 * index];
    const lat = lonLat[2 * index + 1];
    const height = heights ? heights[index] : 0;
    sinCosDeg(lon, pair);
    const sinLon = pair[0];
    const cosLon = pair[1];
    sinCosDeg(lat, pair);
    const sinLat = pair[0];
    const cosLat = pair[1];

    const nu = fromA / Math.sqrt(1 - fromE2 * sinLat * sinLat);
    const u = (nu + height) * cosLat * cosLon;
    const v = (nu + height) * cosLat * sinLon;
    const w = (nu * (1 - fromE2) + height) * sinLat;
    const x = xx * u + xy * v + xz * w + x0;
    const y = yx * u + yy * v + yz * w + y0;
    const z = zx * u + zy * v + zz * w + z0;

    // (p, up) points along the reduced latitude, and (across, north) along the geodetic one.
    const p2 = x * x + y * y;
    const p = Math.sqrt(p2);
    const up = z * stretch;
    const norm2 = p2 + up * up;
    const cube = 1 / (norm2 * Math.sqrt(norm2));
    const north = z + polarTerm * up * up * up * cube;
    const across = p - e2 * a * p2 * p * cube;

    // The angles hardly change, so the change is found, by a series, and not the angle.
    const newLon = lon + turn(y * cosLon - x * sinLon, x * cosLon + y * sinLon);
    lonLat[2 * index] = Math.abs(lon) <= 180 ? wrapDegrees(newLon) : newLon;
    lonLat[2 * index + 1] = lat + turn(north * cosLat - across * sinLat, across * cosLat + north * sinLat);
    if (heights) {
      const length2 = north * north + across * across;
      heights[index] = (p * across + z * north - a * Math.sqrt(length2 - e2 * north * north)) / Math.sqrt(length2);
    }
  }
}

/** atan2 in degrees, quick below a milliradian. */
function turn(y: number, x: number): number {
  const t = y / x;
  return DEGREES_PER_RADIAN * (Math.abs(y) < 1e-3 * x ? t - t * t * t * (1 / 3) : Math.atan2(y, x));
}
