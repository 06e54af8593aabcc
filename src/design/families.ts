import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE, wrapDegrees } from "../core/units.js";
import { geodesicOf } from "../geodesy/geodesic.js";
import { createSurface } from "../geodesy/surface.js";
import type { DesignMethod } from "./methods.js";
import type { Site } from "./terrain.js";

export type Parameters = Record<string, number>;

/**
 * The grids of one method over a site, as a function of the few numbers that shape their distortion. Offsets are
 * radians of arc from the site's centre. The scale `k_0` and the false origin are left out: they need no search.
 */
export interface Family {
  /** Null for a shape that is out of bounds. */
  parameters(shape: readonly number[]): Parameters | null;
  starts: number[][];
  steps: number[];
  /** The angles among the parameters that the shape sets. All others are on whole arc-minutes already. */
  angles: string[];
}

/** How far an axis may lie from the site (1,270 km). That tilts the grid as steeply as a slope of 1 in 5. */
const FARTHEST = 0.2;
const SPHERE = { a: 1, f: 0 };
const EIGHTHS = [0, 1, 2, 3].map((eighth) => (eighth * Math.PI) / 4);

export function familyOf(method: DesignMethod, site: Site): Family {
  const step = Math.min(Math.max(site.size, 0.002), FARTHEST / 4);
  const raised = { h_0: Math.round(site.height) };
  switch (method) {
    case "tmerc":
      return transverse(site, step, {});
    case "chs_tm_exact":
      return transverse(site, step, raised);
    case "lcc":
      return conic(site, step, {});
    case "chs_lcc":
      return conic(site, step, raised);
    case "sterea":
      return stereographic(site, step);
    case "omerc":
      return obliqueMercator(site, step);
    case "oblique_conic":
      return obliqueConic(site, step);
    case "gen_conformal":
      return generalised(site, step);
  }
}

/** The nearest whole arc-minute, or with `Math.floor` or `Math.ceil` the one on that side. */
export function toMinute(degrees: number, round: (value: number) => number = Math.round): number {
  return round(degrees * 60) / 60 + 0;
}

function transverse(site: Site, step: number, surface: Parameters): Family {
  const lat_0 = toMinute(site.extent[1], Math.floor);
  return {
    parameters: ([east]) => (Math.abs(east) > FARTHEST ? null : { lat_0, lon_0: eastOf(site, east), ...surface }),
    starts: [[0]],
    steps: [step],
    angles: ["lon_0"],
  };
}

function conic(site: Site, step: number, surface: Parameters): Family {
  return {
    parameters([north]): Parameters | null {
      // A cone that touches the equator is a cylinder, so the parallel stays an arc-minute away.
      const lat = awayFromZero(site.lat + north * DEGREES_PER_RADIAN, 1 / 60);
      if (Math.abs(north) > FARTHEST) return null;
      return { lat_0: lat, lon_0: toMinute(wrapDegrees(site.lon)), lat_1: lat, ...surface };
    },
    starts: [[0]],
    steps: [site.lat > 0 ? -step : step],
    angles: ["lat_0"],
  };
}

function stereographic(site: Site, step: number): Family {
  return {
    parameters([east, north]): Parameters | null {
      // Its scale grows half as fast as the others', so its centre must go twice as far for the same tilt.
      const arc = Math.hypot(east, north);
      const { lon, lat } = travel(site, Math.atan2(east, north), arc);
      return arc > 2 * FARTHEST ? null : { lat_0: lat, lon_0: lon };
    },
    starts: [[0, 0]],
    steps: [step, step],
    angles: ["lat_0", "lon_0"],
  };
}

/** The central line runs in `azimuth`, and passes `offset` to the right of the site. Grid north is true north there. */
function obliqueMercator(site: Site, step: number): Family {
  return {
    parameters([azimuth, offset]): Parameters | null {
      if (Math.abs(offset) > FARTHEST) return null;
      const centre = travel(site, azimuth + Math.PI / 2, offset);
      // Hotine's formulas lose their digits due east, and are undefined due north in some software.
      const turned = wrapDegrees(2 * (centre.azimuth - 90)) / 2;
      const alpha = Math.max(-89.95, Math.min(89.95, awayFromZero(turned, 1 / 60)));
      return { lat_0: centre.lat, lonc: centre.lon, alpha, gamma: alpha };
    },
    starts: EIGHTHS.map((turn) => [site.azimuth + turn, 0]),
    steps: [0.3, step],
    angles: ["lat_0", "lonc", "alpha"],
  };
}

/** As the oblique Mercator, with the line bent to the right by `bend` radians in each standard deviation of the site. */
function obliqueConic(site: Site, step: number): Family {
  const psi = createSurface(site.ellipsoid).isometricLatitude(site.lat);
  const onSphere = { lon: site.lon, lat: Math.atan(Math.sinh(psi)) * DEGREES_PER_RADIAN };
  const fixed = coneOrigin(site);
  return {
    parameters([azimuth, offset, bend]): Parameters | null {
      const radius = Math.atan(1 / awayFromZero(bend / site.size, 0.02));
      const toPole = offset + radius;
      const bearing = azimuth + (Math.sign(radius) * Math.PI) / 2;
      // Scale is infinite at the pole, so a site deep inside the circle would be a poor place to step out of.
      if (Math.abs(offset) > FARTHEST || toPole / radius < 0.25) return null;
      if (!clearOfSeam(site, bearing, Math.abs(toPole))) return null;
      const pole = travel(onSphere, azimuth + Math.PI / 2, toPole);
      return { ...fixed, lat_p: pole.lat, lon_p: pole.lon, z_k: Math.abs(radius) * DEGREES_PER_RADIAN };
    },
    starts: EIGHTHS.flatMap((turn) => [-0.4, 0, 0.4].map((bend) => [site.azimuth + turn, 0, bend])),
    steps: [0.3, step, Math.min(0.2, 100 * site.size)],
    angles: ["lat_p", "lon_p", "z_k"],
  };
}

/** The parameters of an oblique conic that do not depend on where its circle lies. */
export function coneOrigin(site: Site): Parameters {
  const lat = toMinute(site.lat);
  return { lat_0: lat, lon_0: toMinute(wrapDegrees(site.lon)), lat_ts: lat, h_0: Math.round(site.height) };
}

/**
 * A cone is cut open from its pole, on the side away from its origin, and coordinates jump across the cut. No ground
 * may lie near it, even once pole and origin have been rounded to arc-minutes.
 */
function clearOfSeam({ places, grain }: Site, bearing: number, toPole: number): boolean {
  const leastDistance = 0.0016;
  const [sin, cos] = [Math.sin(bearing), Math.cos(bearing)];
  return (
    toPole > leastDistance &&
    places.every(([east, north]) => {
      const beyond = east * sin + north * cos - toPole;
      const aside = Math.abs(east * cos - north * sin);
      return beyond > 0 ? aside > grain + 0.5 * beyond : Math.hypot(beyond, aside) > grain;
    })
  );
}

/**
 * Krakiwsky's (1973) eq. 9-4 is k = 1 + q·y² + (½ − q)·x², with q = 3/C. The search is over q and the gradient of k at
 * the site, in which the cost is convex. C stays within his range: 3 or more, of either sign.
 */
function generalised(site: Site, step: number): Family {
  return {
    parameters([eastward, northward, q]): Parameters | null {
      const [east, north] = [eastward / (1 - 2 * q), northward / (2 * q)];
      // Near C = 6 or ∞ a slight tilt would send the origin far away, and turn the grid for next to nothing.
      const reach = Math.min(FARTHEST, 2 * site.size + 0.02 + 4 * Math.hypot(eastward, northward));
      if (!(Math.abs(q) <= 1 && Math.hypot(east, north) <= reach)) return null;
      return { lat_0: site.lat + north * DEGREES_PER_RADIAN, lon_0: eastOf(site, east), c: 3 / q };
    },
    starts: [0.25, -0.25, 0.75].map((q) => [0, 0, q]),
    steps: [step / 2, step / 2, 0.15],
    angles: ["lat_0", "lon_0"],
  };
}

function eastOf({ lon, lat }: Site, arc: number): number {
  return wrapDegrees(lon + (arc * DEGREES_PER_RADIAN) / Math.max(Math.cos(lat * RADIANS_PER_DEGREE), 0.01));
}

/** Along a great circle. It takes radians, and gives degrees. */
function travel(
  from: { lon: number; lat: number },
  azimuth: number,
  arc: number,
): { lon: number; lat: number; azimuth: number } {
  const end = geodesicOf(SPHERE).Direct(from.lat, from.lon, azimuth * DEGREES_PER_RADIAN, arc);
  return { lon: end.lon2 as number, lat: end.lat2 as number, azimuth: end.azi2 as number };
}

function awayFromZero(value: number, least: number): number {
  return Math.abs(value) >= least ? value : value < 0 ? -least : least;
}
