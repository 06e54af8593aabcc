import type { Surface } from "../geodesy/surface.js";
import { type ConformalSphere, gaussSphere, longitudeKeepingSphere, toSphere } from "./conformal-sphere.js";
import { axesAt, doubleProjection } from "./double-projection.js";
import { badParameters, type Mapping, type Parameters } from "./mapping.js";

/**
 * The polar stereographic, with the scale `k_0` at the pole or true at `lat_ts` (Krakiwsky 1973, ch. 8). Away from the
 * poles it is Snyder's (1987) form, through the conformal latitude, which differs from {@link doubleStereographic}.
 */
export function stereographic(parameters: Parameters, surface: Surface): Mapping {
  const { lat_0 = 0, lat_ts = lat_0, k_0 = 1 } = parameters;
  const polar = Math.abs(lat_0) === 90;
  if (!polar && lat_ts !== lat_0) {
    throw badParameters(`+lat_ts is for a polar stereographic, but this one has +lat_0=${lat_0}. Use +k_0.`);
  }
  const sphere = longitudeKeepingSphere(surface, lat_ts);
  if (!polar || Math.abs(lat_ts) === 90) return fromAntipode(parameters, sphere, k_0);
  if (k_0 !== 1) throw badParameters("A polar stereographic takes its scale from +lat_ts or from +k_0. Give only one.");
  return fromAntipode(parameters, sphere, (1 + Math.abs(toSphere(sphere, 0, lat_ts)[2])) / 2);
}

/** The oblique stereographic of New Brunswick and the Netherlands, through Gauss's sphere (Krakiwsky 1973, ch. 8). */
export function doubleStereographic(parameters: Parameters, surface: Surface): Mapping {
  const { lat_0 = 0, k_0 = 1 } = parameters;
  return fromAntipode(parameters, gaussSphere(surface, lat_0), k_0);
}

/** The least 1 + cos(arc from the centre) that is mapped: 170°. The scale there is over 100. */
const HORIZON = 0.0152;

function fromAntipode(parameters: Parameters, sphere: ConformalSphere, centralScale: number): Mapping {
  const diameter = 2 * centralScale * sphere.radius;
  return doubleProjection(parameters, sphere, {
    axes: axesAt(toSphere(sphere, 0, parameters.lat_0 ?? 0)),
    domain: "points within 170° of arc of its centre",
    project: (point, pairs, at) => {
      const stretch = diameter / (1 + point[0]);
      pairs[at] = stretch * point[1];
      pairs[at + 1] = stretch * point[2];
      return 1 + point[0] >= HORIZON;
    },
    unproject: (pairs, at, point) => {
      const x = pairs[at] / diameter;
      const y = pairs[at + 1] / diameter;
      point[0] = 1 - (x * x + y * y);
      point[1] = 2 * x;
      point[2] = 2 * y;
      return 2 >= HORIZON * (1 + x * x + y * y);
    },
    derivative: (point, tangent) => {
      const stretch = diameter / (1 + point[0]);
      const lean = tangent[0] / (1 + point[0]);
      return [stretch * (tangent[1] - lean * point[1]), stretch * (tangent[2] - lean * point[2])];
    },
  });
}
