import type { Ellipsoid } from "../core/crs.js";
import { RADIANS_PER_DEGREE, wrapDegrees } from "../core/units.js";
import { eccentricitySquared } from "../geodesy/ellipsoid.js";
import { createSurface } from "../geodesy/surface.js";
import { atan2Deg, cosDeg, sinCosDeg, sinDeg } from "../geodesy/trig.js";
import { EDGE_SLACK, foundLongitude, type Mapping, type Parameters, refuse } from "./mapping.js";
import type { Factors, Kernel } from "./projection.js";
import { transverseMercator } from "./transverse-mercator.js";

/** The published terms are a series in the longitude from the central meridian, so they have a reach, in degrees. */
const REACH = 30;
/** The inverse stops within this many degrees of arc: 0.0002 mm. */
const TOLERANCE = 2e-12;
/** Points go through the two kernels this many at a time, so that the input outlives a call that works in place. */
const BLOCK = 256;
const given = new Float64Array(2 * BLOCK);
const work = new Float64Array(2 * BLOCK);
const next = new Float64Array(2 * BLOCK);
const settled = new Uint8Array(BLOCK);
const trig = new Float64Array(2);

/** The constants of eqs. 37 and 38. */
interface Lift {
  lon0: number;
  /** In radians. */
  lat0: number;
  /** k0·h0. */
  size: number;
  e2: number;
  /** h0/a. */
  ratio: number;
}

/**
 * Baselga's (2021) transverse Mercator for a constant-height surface, as published: the ellipsoid's own, plus the terms
 * in h0 of his eqs. 37 and 38. Its scale is his k = k_e (eq. 39). It departs from conformality by up to e²·h0/a.
 */
export function publishedChsTm(parameters: Parameters, ellipsoid: Ellipsoid): Mapping {
  const { lon_0 = 0, lat_0 = 0, k_0 = 1, h_0 = 0 } = parameters;
  const surface = createSurface(ellipsoid, h_0);
  const plain = transverseMercator(parameters, createSurface(ellipsoid));
  const e2 = eccentricitySquared(ellipsoid);
  const lift: Lift = { lon0: lon_0, lat0: lat_0 * RADIANS_PER_DEGREE, size: k_0 * h_0, e2, ratio: h_0 / ellipsoid.a };
  let exact: Mapping | undefined;
  return {
    surface,
    conformal: true,
    lon0: lon_0,
    domain: `longitudes within ${REACH}° of its central meridian, ${lon_0}°`,
    forwardMany: inBlocks((count) => {
      plain.forwardMany(given, work, count);
      addLift(lift, 1, given, work, count);
      return refuseFar(lon_0, given, 0, count);
    }),
    inverseMany: inBlocks((count) => {
      exact ??= transverseMercator(parameters, surface);
      exact.inverseMany(given, work, count);
      unlift(lift, plain.inverseMany, count);
      return refuseFar(lon_0, work, EDGE_SLACK, count);
    }),
    factors(dLon, lat): Factors {
      // The convergence is that of the meridian as drawn: the ellipsoid's, plus the derivative of the terms in h0.
      const { scale, convergence } = plain.factors(dLon, lat);
      const [sin, cos, lambda] = [sinDeg(lat), cosDeg(lat), dLon * RADIANS_PER_DEGREE];
      const along = scale * plain.surface.meridianRadius(lat);
      const linear = (1 - e2 * sin * sin + 2 * e2 * cos * cos) / (1 - e2);
      const west = lift.size * lambda * sin * (linear + (lambda * lambda * (6 * cos * cos - 1)) / 6);
      const north = lift.size * (1 + (lambda * lambda * (cos * cos - sin * sin)) / 2);
      return { scale, convergence: atan2Deg(along * sinDeg(convergence) + west, along * cosDeg(convergence) + north) };
    },
  };
}

/** A kernel from a step that maps `given` into `work`. */
function inBlocks(step: (count: number) => number): Kernel {
  return (from, to, count) => {
    let refused = 0;
    for (let start = 0; start < 2 * count; start += 2 * BLOCK) {
      const length = Math.min(2 * BLOCK, 2 * count - start);
      for (let i = 0; i < length; i++) given[i] = from[start + i];
      refused += step(length / 2);
      for (let i = 0; i < length; i++) to[start + i] = work[i];
    }
    return refused;
  };
}

/** Adds the terms in h0 at each position to its grid coordinates, or with a `sign` of −1 takes them off. */
function addLift(lift: Lift, sign: number, positions: Float64Array, grid: Float64Array, count: number): void {
  const { lon0, lat0, e2 } = lift;
  const size = sign * lift.size;
  const stretch = 1 / (1 - e2);
  for (let at = 0; at < 2 * count; at += 2) {
    const lambda = wrapDegrees(positions[at] - lon0) * RADIANS_PER_DEGREE;
    sinCosDeg(positions[at + 1], trig);
    const sin = trig[0];
    const cos = trig[1];
    const square = lambda * lambda;
    grid[at] += size * lambda * cos * ((1 - e2 * sin * sin) * stretch + square * (1 / 6) * (cos * cos - sin * sin));
    grid[at + 1] += size * (positions[at + 1] * RADIANS_PER_DEGREE - lat0 + square * 0.5 * sin * cos);
  }
}

/**
 * Eqs. 75 and 76, from the first guess in `work`. Their step overshoots by h0/ρ, and with that taken off one round is
 * enough inside a zone. Each point stops on its own, so its result does not depend on its neighbours.
 */
function unlift(lift: Lift, plainInverse: Kernel, count: number): void {
  const { lon0, e2, ratio } = lift;
  settled.fill(0, 0, count);
  for (let round = 0, open = count; round < 8 && open > 0; round++) {
    for (let i = 0; i < 2 * count; i++) next[i] = given[i];
    addLift(lift, -1, work, next, count);
    plainInverse(next, next, count);
    for (let at = 0; at < 2 * count; at += 2) {
      if (settled[at >> 1]) continue;
      sinCosDeg(next[at + 1], trig);
      const cos = trig[1];
      const overshoot = ratio * (1 + e2 * (1.5 * cos * cos - 0.5));
      const back = overshoot / (1 + overshoot);
      const east = wrapDegrees(next[at] - work[at]);
      const north = next[at + 1] - work[at + 1];
      work[at] = foundLongitude(next[at] - back * east);
      work[at + 1] = next[at + 1] - back * north;
      const lambda = Math.abs(wrapDegrees(work[at] - lon0)) * RADIANS_PER_DEGREE;
      // The next step would be smaller than this one by about this factor.
      const shrink = Math.abs(ratio) * lambda * (2 * e2 + lambda * lambda);
      const left = (Math.abs(east * cos) + Math.abs(north)) * shrink;
      if (left > TOLERANCE) continue;
      settled[at >> 1] = 1;
      open--;
    }
  }
}

/** Refuses the results in `work` whose positions are out of reach, and counts all that are refused. */
function refuseFar(lon0: number, positions: Float64Array, slack: number, count: number): number {
  let refused = 0;
  for (let at = 0; at < 2 * count; at += 2) {
    const near = Math.abs(wrapDegrees(positions[at] - lon0)) <= REACH + slack;
    const atPole = Math.abs(positions[at + 1]) >= 90 - EDGE_SLACK;
    if (!(near || atPole) || Number.isNaN(work[at])) refused += refuse(work, at);
  }
  return refused;
}
