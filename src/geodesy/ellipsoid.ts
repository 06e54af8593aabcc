import type { Ellipsoid } from "../core/crs.js";

export const GRS80: Ellipsoid = { name: "GRS 1980", a: 6378137, f: 1 / 298.257222101 };
export const WGS84: Ellipsoid = { name: "WGS 84", a: 6378137, f: 1 / 298.257223563 };

/** e², the square of the first eccentricity. */
export function eccentricitySquared({ f }: Ellipsoid): number {
  return f * (2 - f);
}
