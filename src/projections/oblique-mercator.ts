import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE } from "../core/units.js";
import type { Surface } from "../geodesy/surface.js";
import { atan2Deg, cosDeg, sinDeg } from "../geodesy/trig.js";
import { fromIsometric, gaussSphere, toIsometric, toSphere } from "./conformal-sphere.js";
import { axesAt, doubleProjection, isometricDerivative } from "./double-projection.js";
import { badParameters, EDGE_SLACK, type Mapping, type Parameters } from "./mapping.js";

/**
 * Hotine's oblique Mercator, whose aposphere is Gauss's sphere: the Mercator about the great circle that leaves the centre
 * in the azimuth `alpha`. The grid is turned so that this line has the bearing `gamma`. The false origin is at the
 * centre (EPSG's variant B), or with `no_uoff` where the line crosses the sphere's equator (variant A).
 */
export function obliqueMercator(parameters: Parameters, surface: Surface): Mapping {
  const { lat_0 = 0, lonc = 0, lon_0 = 0, k_0 = 1, alpha, gamma = alpha, no_uoff, no_off } = parameters;
  if (gamma === undefined) throw badParameters("An oblique Mercator needs +alpha, the azimuth of its central line.");
  if (lon_0 !== 0 && lon_0 !== lonc) throw badParameters("An oblique Mercator's centre is at +lonc, not +lon_0.");
  if (Math.abs(lat_0) === 90) throw badParameters("An oblique Mercator cannot be centred on a pole.");
  const sphere = gaussSphere(surface, lat_0);
  const centre = toSphere(sphere, 0, lat_0);
  // Given alone, gamma is the line's azimuth at the equator. The published formulas use only the sine of either.
  const sinAlpha = alpha === undefined ? sinDeg(gamma) / centre[0] : sinDeg(alpha);
  if (Math.abs(sinAlpha) > 1) throw badParameters(`No line with +gamma=${gamma} reaches +lat_0=${lat_0}. Give +alpha.`);
  const cosAlpha = alpha === undefined ? Math.sqrt(1 - sinAlpha * sinAlpha) : Math.abs(cosDeg(alpha));
  const [up, right, along] = axesAt(centre, atan2Deg(sinAlpha, cosAlpha));
  const offset = no_uoff || no_off ? Math.atan2(centre[2], centre[0] * cosAlpha) : 0;

  // u runs along the line, and v to its left. Both are on the unit sphere.
  const radius = k_0 * sphere.radius;
  const [sin, cos] = [sinDeg(gamma), cosDeg(gamma)];
  return doubleProjection({ ...parameters, lon_0: lonc }, sphere, {
    axes: [up, along, right.map((part) => -part)],
    domain: "the hemisphere about its centre",
    project: (point, pairs, at) => {
      toIsometric(point, pairs, at);
      const u = pairs[at] * RADIANS_PER_DEGREE + offset;
      const v = pairs[at + 1];
      pairs[at] = radius * (u * sin - v * cos);
      pairs[at + 1] = radius * (u * cos + v * sin);
      return point[0] >= -1e-15;
    },
    unproject: (pairs, at, point) => {
      const arc = ((pairs[at] * sin + pairs[at + 1] * cos) / radius - offset) * DEGREES_PER_RADIAN;
      const v = (pairs[at + 1] * sin - pairs[at] * cos) / radius;
      fromIsometric(arc, v, point);
      return Math.abs(arc) <= 90 + EDGE_SLACK && Math.abs(point[2]) < 1;
    },
    derivative: (point, tangent) => {
      const [du, dv] = isometricDerivative(point, tangent);
      return [radius * (du * sin - dv * cos), radius * (du * cos + dv * sin)];
    },
  });
}

/** The Swiss and Hungarian grids: an oblique Mercator whose central line runs east through the origin. */
export function swissObliqueMercator(parameters: Parameters, surface: Surface): Mapping {
  return obliqueMercator({ ...parameters, lonc: parameters.lon_0, alpha: 90 }, surface);
}
