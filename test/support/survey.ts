// Observations from first principles: GeographicLib's geodesics, and straight lines in Earth-centred coordinates.
import geographicLib from "geographiclib-geodesic";

export const RAD = Math.PI / 180;
const [A, F] = [6378137, 1 / 298.257222101];
const E2 = F * (2 - F);
const solver = new geographicLib.Geodesic.Geodesic(A, F);

/** On GRS 80. */
export function ecef([lon, lat, h = 0]) {
  const nu = A / Math.sqrt(1 - E2 * Math.sin(lat * RAD) ** 2);
  const r = (nu + h) * Math.cos(lat * RAD);
  return [r * Math.cos(lon * RAD), r * Math.sin(lon * RAD), (nu * (1 - E2) + h) * Math.sin(lat * RAD)];
}

export function slopeBetween(a, b) {
  const [p, q] = [ecef(a), ecef(b)];
  return Math.hypot(q[0] - p[0], q[1] - p[1], q[2] - p[2]);
}

/** Azimuth and zenith angle of `b` from an instrument at `a` whose axis points to the longitude and latitude `up`. */
export function sighted(a, b, up = a) {
  const [p, q] = [ecef(a), ecef(b)];
  const [x, y, z] = q.map((value, i) => value - p[i]);
  const [lon, lat] = [up[0] * RAD, up[1] * RAD];
  const outward = x * Math.cos(lon) + y * Math.sin(lon);
  const east = y * Math.cos(lon) - x * Math.sin(lon);
  const north = z * Math.cos(lat) - outward * Math.sin(lat);
  const rise = z * Math.sin(lat) + outward * Math.cos(lat);
  return {
    azimuth: (Math.atan2(east, north) / RAD + 360) % 360,
    zenith: Math.atan2(Math.hypot(east, north), rise) / RAD,
  };
}

export function along([lon, lat], azimuth, length) {
  const { lon2, lat2 } = solver.Direct(lat, lon, azimuth, length);
  return [lon2, lat2];
}

export function between(a, b) {
  const { s12, azi1 } = solver.Inverse(a[1], a[0], b[1], b[0]);
  return { length: s12, azimuth: (azi1 + 360) % 360 };
}

/** One angle less another, in arc-seconds. */
export function arcSeconds(a, b) {
  return (((((a - b) % 360) + 540) % 360) - 180) * 3600;
}

export function gaussian(random) {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}
