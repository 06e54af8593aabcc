import { atan2Deg, cosDeg, sinDeg } from "../geodesy/trig.js";
import { type ConformalSphere, dot, fromSphere, offPole, toSphere, type Vector } from "./conformal-sphere.js";
import { type Mapping, type Parameters, pointwise } from "./mapping.js";
import type { Factors } from "./projection.js";

/** A conformal map of the unit sphere onto the grid, in axes of its own. */
export interface SphereMap {
  /** Its three axes, as vectors of the sphere: orthonormal and right-handed. */
  axes: [Vector, Vector, Vector];
  domain: string;
  /** Writes x and y, in metres, or returns false outside the domain. */
  project(point: Vector, pairs: Float64Array, at: number): boolean;
  /** The reverse. The vector may have any length. */
  unproject(pairs: Float64Array, at: number, point: Vector): boolean;
  /** The derivative of x and y along a tangent vector. */
  derivative(point: Vector, tangent: Vector): [number, number];
}

const upright = new Float64Array(3);
const turned = new Float64Array(3);
const north = new Float64Array(3);

/** Surface to sphere to plane. Each step is in closed form, so the whole is exact to rounding (10 nm). */
export function doubleProjection(parameters: Parameters, sphere: ConformalSphere, map: SphereMap): Mapping {
  const { surface, n } = sphere;
  const [first, second, third] = map.axes;
  const turn = (vector: Vector, out: Vector): Vector => {
    out[0] = dot(first, vector);
    out[1] = dot(second, vector);
    out[2] = dot(third, vector);
    return out;
  };
  return {
    surface,
    conformal: true,
    domain: map.domain,
    ...pointwise(
      parameters,
      // Gauss's sphere stretches longitudes, so a sliver opposite the central meridian would land on other points.
      (pairs, at) =>
        Math.abs(n * pairs[at]) <= 180 &&
        map.project(turn(toSphere(sphere, pairs[at], pairs[at + 1], upright), turned), pairs, at),
      (pairs, at) => {
        if (!map.unproject(pairs, at, turned)) return false;
        for (let i = 0; i < 3; i++) upright[i] = first[i] * turned[0] + second[i] * turned[1] + third[i] * turned[2];
        fromSphere(sphere, upright, pairs, at);
        return true;
      },
    ),
    factors(dLon, lat): Factors {
      const phi = offPole(lat);
      const point = toSphere(sphere, dLon, phi, upright);
      const cosChi = Math.sqrt(point[0] * point[0] + point[1] * point[1]);
      const sinChi = point[2];
      turn(point, turned);
      upright[0] = -sinChi * cosDeg(n * dLon);
      upright[1] = -sinChi * sinDeg(n * dLon);
      upright[2] = cosChi;
      const [dx, dy] = map.derivative(turned, turn(upright, north));
      return {
        scale: (Math.sqrt(dx * dx + dy * dy) * n * cosChi) / surface.parallelRadius(phi),
        convergence: atan2Deg(0 - dx, dy),
      };
    },
  };
}

/** The axes at a point of the central meridian: up, then to the right of an azimuth, then along it. */
export function axesAt(centre: Vector, azimuth = 0): [Vector, Vector, Vector] {
  const [cosChi, , sinChi] = centre;
  const [sin, cos] = [sinDeg(azimuth), cosDeg(azimuth)];
  return [centre, Float64Array.of(sin * sinChi, cos, -sin * cosChi), Float64Array.of(-cos * sinChi, sin, cos * cosChi)];
}

/** The derivatives of longitude (in radians) and isometric latitude along a tangent vector of the unit sphere. */
export function isometricDerivative(point: Vector, tangent: Vector): [number, number] {
  const cosSquared = point[0] * point[0] + point[1] * point[1];
  return [(point[0] * tangent[1] - point[1] * tangent[0]) / cosSquared, tangent[2] / cosSquared];
}
