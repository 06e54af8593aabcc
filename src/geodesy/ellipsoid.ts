import type { Ellipsoid } from "../core/crs.js";
import { cosDeg, sinDeg } from "./trig.js";

export const GRS80: Ellipsoid = { name: "GRS 1980", a: 6378137, f: 1 / 298.257222101 };
export const WGS84: Ellipsoid = { name: "WGS 84", a: 6378137, f: 1 / 298.257223563 };

/** e², the square of the first eccentricity. */
export function eccentricitySquared({ f }: Ellipsoid): number {
  return f * (2 - f);
}

/** ρ, the radius of curvature along the meridian, in metres. */
export function meridianRadius(ellipsoid: Ellipsoid, lat: number): number {
  const w2 = wSquared(ellipsoid, lat);
  return (ellipsoid.a * (1 - eccentricitySquared(ellipsoid))) / (w2 * Math.sqrt(w2));
}

/** ν, the radius of curvature across the meridian, in metres. */
export function normalRadius(ellipsoid: Ellipsoid, lat: number): number {
  return ellipsoid.a / Math.sqrt(wSquared(ellipsoid, lat));
}

/** The radius of curvature of the normal section in an azimuth, by Euler's theorem, in metres. */
export function eulerRadius(ellipsoid: Ellipsoid, lat: number, azimuth: number): number {
  const along = cosDeg(azimuth) ** 2;
  return 1 / (along / meridianRadius(ellipsoid, lat) + (1 - along) / normalRadius(ellipsoid, lat));
}

/** √(ρν), the mean of the Euler radius over all azimuths, in metres. */
export function gaussianRadius(ellipsoid: Ellipsoid, lat: number): number {
  return (ellipsoid.a * (1 - ellipsoid.f)) / wSquared(ellipsoid, lat);
}

function wSquared(ellipsoid: Ellipsoid, lat: number): number {
  const sin = sinDeg(lat);
  return 1 - eccentricitySquared(ellipsoid) * sin * sin;
}
