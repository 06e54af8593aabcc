import type { Crs, Ellipsoid } from "../core/crs.js";
import { GRS80, WGS84 } from "../geodesy/ellipsoid.js";
import { unsupported } from "./read/refusals.js";

/** Refuses a figure that can't be the Earth's, in metres. */
export function checkedEllipsoid(ellipsoid: Ellipsoid): Ellipsoid {
  const { a, f } = ellipsoid;
  if (a > 6.3e6 && a < 6.5e6 && f >= 0 && f < 0.01) return ellipsoid;
  throw unsupported(`An ellipsoid with a semi-major axis of ${a} m and a flattening of ${f} is not the Earth's.`);
}

function semiMinor({ a, f }: Ellipsoid): number {
  return a * (1 - f);
}

/** Whether both semi-axes agree within so many metres. The default tells GRS 80 from WGS 84, 0.1 mm apart. */
export function sameEllipsoid(one: Ellipsoid, other: Ellipsoid, metres = 3e-5): boolean {
  return Math.abs(one.a - other.a) <= metres && Math.abs(semiMinor(one) - semiMinor(other)) <= metres;
}

/**
 * Whether `stated` is `base`, or `base` brought to the height of the land: by adding that height to both semi-axes, as
 * Wisconsin's counties do, or by scaling them, as Minnesota's do. GRS 80 and WGS 84 count as one.
 */
export function isEnlargement(stated: Ellipsoid, base: Ellipsoid): boolean {
  const height = stated.a - base.a;
  const polarHeight = semiMinor(stated) - semiMinor(base);
  const fits = [height, height * (1 - base.f)].some((expected) => Math.abs(polarHeight - expected) < 0.005);
  return fits && height > -500 && height < 10_000;
}

/** The ellipsoid on which a CRS's formulas work. With none named it is GRS 80, as in PROJ. */
export function figureOf(crs: Crs): Ellipsoid {
  return crs.projection?.ellipsoid ?? crs.ellipsoid ?? GRS80;
}

/** The CRS on its frame's true ellipsoid, with its projection still computed on the figure that it stated. */
export function onTrueEllipsoid(crs: Crs, ellipsoid: Ellipsoid): Crs {
  const stated = crs.projection?.ellipsoid ?? crs.ellipsoid;
  if (!crs.projection) return { ...crs, ellipsoid };
  const { method, parameters } = crs.projection;
  if (!stated || sameEllipsoid(stated, ellipsoid)) return { ...crs, ellipsoid, projection: { method, parameters } };
  if (method === "eqc" && stated.f === 0 && stated.a === ellipsoid.a) {
    return { ...crs, ellipsoid, projection: { method, parameters: { ...parameters, spherical: 1 } } };
  }
  // Before Web Mercator had a method of its own, it was written as Mercator on a sphere of WGS 84's equatorial radius.
  const { lon_0 = 0, x_0 = 0, y_0 = 0, k_0 = 1, ...others } = parameters;
  const plain = method === "merc" && k_0 === 1 && Object.values(others).every((value) => value === 0);
  if (plain && stated.f === 0 && stated.a === WGS84.a && ellipsoid.a === WGS84.a) {
    return { ...crs, ellipsoid, projection: { method: "webmerc", parameters: { lon_0, x_0, y_0 } } };
  }
  return { ...crs, ellipsoid, projection: { method, parameters, ellipsoid: stated } };
}
