import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE } from "../core/units.js";
import type { Surface } from "../geodesy/surface.js";
import { atan2Deg, cosDeg } from "../geodesy/trig.js";
import type { Factors, Kernel, Projection } from "./projection.js";

/** Tissot's indicatrix: what becomes of a small circle on the projection's own surface. */
export interface Indicatrix extends Factors {
  meridianScale: number;
  parallelScale: number;
  /** The ellipse's semi-axes: the greatest and least scale in any direction. Their product is the areal scale. */
  maxScale: number;
  minScale: number;
  /** The most that any angle changes, in degrees. */
  angularDistortion: number;
}

/** The spacing of the samples, in degrees of arc (220 m). Both rounding and truncation are then near 1e-11. */
const STEP = 0.002;
/** Five-point rules for a first derivative, in twelfths: centred, and one-sided for the edge of a map. */
const RULES = [
  { first: -2, weights: [1, -8, 0, 8, -1] },
  { first: 0, weights: [-25, 48, -36, 16, -3] },
  { first: -4, weights: [3, -16, 36, -48, 25] },
];
const samples = new Float64Array(10);

/**
 * The distortion of any projection at a point, from differences of its coordinates, good to 1e-9. Within 0.01° of a pole
 * it is that at 0.01° from it. Throws OUT_OF_DOMAIN as `forward` does, and gives NaN where the map is not smooth.
 */
export function tissot(projection: Projection, lon: number, lat: number): Indicatrix {
  projection.forward(lon, lat);
  return indicatrix(projection.forwardMany, projection.surface, lon, lat);
}

function indicatrix(forward: Kernel, surface: Surface, lon: number, lat: number): Indicatrix {
  const phi = Math.min(Math.max(lat, -89.99), 89.99);
  const lonStep = Math.min(STEP / cosDeg(phi), 0.2);
  const eastStep = lonStep * RADIANS_PER_DEGREE * surface.parallelRadius(phi);
  const northStep = STEP * RADIANS_PER_DEGREE * surface.meridianRadius(phi);
  const [xEast, yEast] = perStep(forward, lon, phi, lonStep, 0).map((change) => change / eastStep);
  const [xNorth, yNorth] = perStep(forward, lon, phi, 0, STEP).map((change) => change / northStep);
  // The Jacobian is a rotation of this size, plus a reflection that is nil for a conformal map.
  const rotation = Math.hypot(xEast + yNorth, yEast - xNorth) / 2;
  const reflection = Math.hypot(xEast - yNorth, yEast + xNorth) / 2;
  return {
    scale: Math.sqrt((rotation + reflection) * (rotation - reflection)),
    convergence: atan2Deg(0 - xNorth, yNorth),
    meridianScale: Math.hypot(xNorth, yNorth),
    parallelScale: Math.hypot(xEast, yEast),
    maxScale: rotation + reflection,
    minScale: rotation - reflection,
    angularDistortion: 2 * Math.asin(reflection / rotation) * DEGREES_PER_RADIAN,
  };
}

/** The derivatives of x and y for one step, by the first rule whose samples neither leave the map nor jump its cut. */
function perStep(forward: Kernel, lon: number, lat: number, lonStep: number, latStep: number): number[] {
  for (const { first, weights } of RULES) {
    for (let i = 0; i < 5; i++) {
      samples[2 * i] = lon + (first + i) * lonStep;
      samples[2 * i + 1] = lat + (first + i) * latStep;
    }
    forward(samples, samples, 5);
    const change = combine(weights).map((sum) => sum / 12);
    if (Math.hypot(...combine([1, -4, 6, -4, 1])) <= 0.01 * Math.hypot(...change)) return change;
  }
  return [Number.NaN, Number.NaN];
}

/** Weighted sums of the samples' x and y. The weights add up to 0, so the middle sample can be taken off first. */
function combine(weights: number[]): number[] {
  return [0, 1].map((axis) =>
    weights.reduce((sum, weight, i) => sum + weight * (samples[2 * i + axis] - samples[4 + axis]), 0),
  );
}

/** The `factors` of a method that has no formula for them. */
export function numericalFactors(
  { forwardMany, lon0 }: { forwardMany: Kernel; lon0: number },
  surface: Surface,
): (dLon: number, lat: number) => Factors {
  return (dLon, lat) => indicatrix(forwardMany, surface, lon0 + dLon, lat);
}
