import type { Surface } from "../geodesy/surface.js";
import { atan2Deg, sinCosDeg, sinDeg } from "../geodesy/trig.js";

/** A conformal image of a surface on a sphere, where the longitude is n·λ and the isometric latitude n·ψ + shift. */
export interface ConformalSphere {
  surface: Surface;
  n: number;
  shift: number;
  /** In metres: the radius that makes the chosen parallel true to scale. */
  radius: number;
}

/** A unit vector: towards the central meridian on the equator, towards 90° east, and towards the north pole. */
export type Vector = Float64Array;

const trig = new Float64Array(2);

/** Gauss's sphere, whose scale is 1 at `lat` and departs from that only with the cube of the distance. */
export function gaussSphere(surface: Surface, lat: number): ConformalSphere {
  if (Math.abs(lat) === 90) return longitudeKeepingSphere(surface, lat);
  const radius = Math.sqrt(surface.meridianRadius(lat) * surface.normalRadius(lat));
  const sin = sinDeg(lat);
  const cos = surface.parallelRadius(lat) / radius;
  const n = Math.hypot(sin, cos);
  return { surface, n, shift: Math.asinh(sin / cos) - n * surface.isometricLatitude(lat), radius };
}

/** The sphere of the conformal latitude, on which longitudes are unchanged. Its scale is 1 at `lat`. */
export function longitudeKeepingSphere(surface: Surface, lat: number): ConformalSphere {
  const phi = offPole(lat);
  return { surface, n: 1, shift: 0, radius: surface.parallelRadius(phi) * Math.cosh(surface.isometricLatitude(phi)) };
}

/** Where a point lies on the sphere. */
export function toSphere(
  sphere: ConformalSphere,
  dLon: number,
  lat: number,
  out: Vector = new Float64Array(3),
): Vector {
  return fromIsometric(sphere.n * dLon, sphere.n * sphere.surface.isometricLatitude(lat) + sphere.shift, out);
}

/** Undoes {@link toSphere}, into a pair. The vector may have any length. */
export function fromSphere(sphere: ConformalSphere, point: Vector, pairs: Float64Array, at: number): void {
  toIsometric(point, pairs, at);
  pairs[at] /= sphere.n;
  pairs[at + 1] = sphere.surface.latitudeOfIsometric((pairs[at + 1] - sphere.shift) / sphere.n);
}

/** The point of a sphere with this longitude, in degrees, and isometric latitude. */
export function fromIsometric(lon: number, psi: number, out: Vector): Vector {
  const t = Math.exp(-Math.abs(psi));
  const norm = 1 / (1 + t * t);
  sinCosDeg(lon, trig);
  out[0] = 2 * t * norm * trig[1];
  out[1] = 2 * t * norm * trig[0];
  out[2] = (psi < 0 ? t * t - 1 : 1 - t * t) * norm;
  return out;
}

/** Undoes {@link fromIsometric}, into a pair. */
export function toIsometric(point: Vector, pairs: Float64Array, at: number): void {
  pairs[at] = atan2Deg(point[1], point[0]);
  pairs[at + 1] = Math.asinh(point[2] / Math.sqrt(point[0] * point[0] + point[1] * point[1]));
}

/** The latitude, kept a micrometre off the poles, where scale and north exist only as limits. */
export function offPole(lat: number): number {
  return Math.min(Math.max(lat, 1e-11 - 90), 90 - 1e-11);
}

export function cross(a: Vector, b: Vector): Vector {
  return Float64Array.of(a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]);
}

export function dot(a: Vector, b: Vector): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
