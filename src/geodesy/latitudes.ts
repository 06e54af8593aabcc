// The auxiliary latitudes of a surface: φ geodetic, χ conformal, μ rectifying, and ψ isometric. Angles are radians here.

import type { Ellipsoid } from "../core/crs.js";
import { eccentricitySquared } from "./ellipsoid.js";
import { fitSineSeries, SERIES_TERMS, type SineSeries, sineSeries, sumSines } from "./sine-series.js";

/** Terms of the power series in e²·sin²φ: enough for 1e-17 up to a flattening of 1/150. */
const DEFICIT_TERMS = 9;

/** The meridian arc is `radius`·μ, and μ − φ is `series` at φ. */
export interface Meridian {
  radius: number;
  series: SineSeries;
}

/** Integrates ρ + h, where ρ = a(1 − n)²(1 + n)·|1 + n·exp 2iφ|⁻³ is expanded by the binomial theorem. */
export function meridianOf({ a, f }: Ellipsoid, height: number): Meridian {
  const n = f / (2 - f);
  const binomial = [1];
  for (let k = 1; k <= 10; k++) binomial.push(-binomial[k - 1] * n * (1 + 0.5 / k));
  const harmonic = (j: number): number =>
    a * (1 - n * n) * (1 - n) * binomial.slice(j).reduceRight((sum, term, k) => sum + term * binomial[k], 0);
  const radius = harmonic(0) + height;
  const amplitudes = Array.from({ length: SERIES_TERMS }, (_, j) => harmonic(j + 1) / ((j + 1) * radius));
  return { radius, series: sineSeries(amplitudes) };
}

/**
 * The coefficients of δ = atanh(sin φ) − ψ, for {@link deficitAt}. Baselga's (2021) eq. 12 gives
 * dδ/d(sin φ) = e² / (W²·(1 + W·h/a)), with W² = 1 − e²·sin²φ. His eq. 14 is the start of the same series.
 */
export function deficitSeries(ellipsoid: Ellipsoid, height: number): Float64Array {
  const e2 = eccentricitySquared(ellipsoid);
  const divisor = [1, -1, ...new Array<number>(DEFICIT_TERMS - 2).fill(0)];
  for (let k = 0, term = height / ellipsoid.a; k < DEFICIT_TERMS; term *= (k - 1.5) / (k + 1), k++) divisor[k] += term;
  const quotient: number[] = [];
  for (let k = 0; k < DEFICIT_TERMS; k++) {
    quotient.push(quotient.reduce((rest, term, j) => rest - term * divisor[k - j], k === 0 ? 1 : 0) / divisor[0]);
  }
  return Float64Array.from(quotient, (term, k) => (term * e2 ** (k + 1)) / (2 * k + 1));
}

/** δ, by which the isometric latitude falls short of a sphere's. */
export function deficitAt(series: Float64Array, sinLat: number): number {
  const square = sinLat * sinLat;
  let sum = 0;
  for (let k = DEFICIT_TERMS - 1; k >= 0; k--) sum = sum * square + series[k];
  return sum * sinLat;
}

/** The series of χ − φ at φ. The difference is found directly, since χ itself would round it a thousand times more. */
export function conformalSeries(deficit: Float64Array): SineSeries {
  return fitSineSeries((phi) => {
    const sin = Math.sin(phi);
    const half = Math.tanh(deficitAt(deficit, sin) / 2);
    return -2 * Math.atan((half * Math.cos(phi)) / (1 - half * sin));
  });
}

/** Given the series of v − u at u, that of u − v at v. */
export function reverseSeries(series: SineSeries): SineSeries {
  return fitSineSeries((v) => {
    let difference = 0;
    // Each round gains two digits or more.
    for (let round = 0; round < 9; round++) difference = -sumAt(series, v + difference);
    return difference;
  });
}

/** Given the series of v − u at u and of w − v at v, that of w − u at u. */
export function chainSeries(first: SineSeries, second: SineSeries): SineSeries {
  return fitSineSeries((u) => {
    const step = sumAt(first, u);
    return step + sumAt(second, u + step);
  });
}

function sumAt(series: SineSeries, angle: number): number {
  return sumSines(series, Math.sin(angle), Math.cos(angle));
}
