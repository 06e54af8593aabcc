import { atan2Deg, sinCosDeg } from "../geodesy/trig.js";
import { EDGE_SLACK } from "./mapping.js";

/**
 * A conformal cone. Its plane coordinates count from the standard parallel, not from the apex, so a nearly flat cone,
 * whose apex is far away, keeps its precision.
 */
export interface Cone {
  /** The angle on the grid for each unit of longitude. Negative where the apex is to the south. */
  n: number;
  /** The isometric latitude of the standard parallel. */
  psi: number;
  /** The radius of that parallel on the grid, with the sign of `n`. */
  slant: number;
}

/** An isometric latitude past this rounds to a pole. */
const FARTHEST = 35;
const trig = new Float64Array(2);

/** How much the grid radius of the parallel at ψ exceeds `slant`. */
export function coneGrowth(cone: Cone, psi: number): number {
  return cone.slant * Math.expm1(cone.n * (cone.psi - psi));
}

/** Turns a longitude in degrees and an isometric latitude into x and y, in place. */
export function unroll(cone: Cone, pairs: Float64Array, at: number): void {
  const growth = cone.slant * Math.expm1(cone.n * (cone.psi - pairs[at + 1]));
  sinCosDeg(0.5 * cone.n * pairs[at], trig);
  const chord = 2 * (cone.slant + growth) * trig[0];
  pairs[at] = chord * trig[1];
  pairs[at + 1] = chord * trig[0] - growth;
}

/** Undoes {@link unroll}. False in the wedge that the unrolled cone leaves empty, and at the pole that it cannot show. */
export function rollUp({ n, psi, slant }: Cone, pairs: Float64Array, at: number): boolean {
  const u = pairs[at] / slant;
  const v = pairs[at + 1] / slant;
  const square = u * u + (1 - v) * (1 - v);
  const logSquare = square < 0.25 ? Math.log(square) : Math.log1p(u * u + v * (v - 2));
  // Within a rounding (0.1 mm) of the apex, the longitude means nothing.
  pairs[at] = square * slant * slant < 1e-8 ? 0 : atan2Deg(u, 1 - v) / n;
  pairs[at + 1] = psi - logSquare / (2 * n);
  return Math.abs(pairs[at]) <= 180 + EDGE_SLACK && Math.sign(n) * pairs[at + 1] > -FARTHEST;
}
