// The transverse Mercator's loops, which every vertex of most runs goes through. They follow Karney (2011):
//   φ → χ, the conformal latitude;  (χ, λ) → ζ′ = ξ′ + iη′, the sphere's transverse Mercator;
//   ζ′ → ζ = ξ + iη, by Krüger's series;  northing + i·easting = radius · ζ.
// Near the central meridian no library function is called: each angle differs from one already known by so little that
// a few terms of a power series give it to the last bit. Each step is a loop of its own over a block of points, because
// the processor overlaps short loop bodies, and not one long one. test/projections/krueger.test.ts has the plain version.
import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE, wrapDegrees } from "../core/units.js";
import type { SineSeries } from "../geodesy/sine-series.js";
import type { KruegerSeries } from "../geodesy/surface.js";
import { sinCosDeg } from "../geodesy/trig.js";
import { foundLongitude, refuse } from "./mapping.js";

export interface KruegerGrid {
  series: KruegerSeries;
  lon0: number;
  /** The rectifying radius times the central scale. */
  radius: number;
  x0: number;
  /** The northing of the equator. */
  y0: number;
}

/** The sine of the arc from the central meridian at which the domain ends: 50°. */
const REACH = Math.sin(50 * RADIANS_PER_DEGREE);
/** The power series serve up to this angle from the central meridian, in radians (10°). */
const NEAR = 0.175;

const BLOCK = 256;
const column = (): Float64Array => new Float64Array(BLOCK);
const trig = new Float64Array(2);
/** Of χ going forward, and of ξ going back. */
const sines = column();
const cosines = column();
const sinhEtas = column();
const coshEtas = column();
/** The double angles at which Krüger's series is summed. */
const sin2Xis = column();
const cos2Xis = column();
const sinh2Etas = column();
const cosh2Etas = column();
/** What is summed. Going forward: ξ − φ, which keeps more digits than ξ, and η. Going back: ξ′ − ξ and η′ − η. */
const xis = column();
const etas = column();

export function kruegerForward(grid: KruegerGrid, from: Float64Array, to: Float64Array, count: number): number {
  const { series, radius, x0, y0 } = grid;
  let refused = 0;
  for (let first = 0; first < count; first += BLOCK) {
    const size = Math.min(BLOCK, count - first);
    findConformalLatitudes(series.toConformal, from, first, size);
    projectSphere(grid, from, first, size);
    addSeries(series.toRectifying, size);
    for (let i = 0, at = 2 * first; i < size; i++, at += 2) {
      const lat = from[at + 1];
      to[at] = x0 + radius * etas[i];
      to[at + 1] = y0 + radius * (lat * RADIANS_PER_DEGREE + xis[i]);
      if (!(Math.abs(lat) <= 90) || Number.isNaN(etas[i])) refused += refuse(to, at);
    }
  }
  return refused;
}

export function kruegerInverse(grid: KruegerGrid, from: Float64Array, to: Float64Array, count: number): number {
  let refused = 0;
  for (let first = 0; first < count; first += BLOCK) {
    const size = Math.min(BLOCK, count - first);
    readGrid(grid, from, first, size);
    addSeries(grid.series.fromRectifying, size);
    refused += unprojectSphere(grid, from, to, first, size);
  }
  return refused;
}

/** χ is φ turned by the small angle d. */
function findConformalLatitudes(c: SineSeries, from: Float64Array, first: number, size: number): void {
  for (let i = 0; i < size; i++) {
    sinCosDeg(from[2 * (first + i) + 1], trig);
    const sinPhi = trig[0];
    const cosPhi = trig[1];
    const t = (cosPhi - sinPhi) * (cosPhi + sinPhi);
    const t2 = t * t;
    const d = 2 * sinPhi * cosPhi * (c[0] + t * c[1] + t2 * (c[2] + t * c[3] + t2 * (c[4] + t * c[5])));
    const d2 = d * d;
    const sinD = d + d * d2 * (d2 * (1 / 120) - 1 / 6);
    const cosDLessOne = d2 * (d2 * (1 / 24) - 0.5);
    sines[i] = sinPhi + (cosPhi * sinD + sinPhi * cosDLessOne);
    cosines[i] = cosPhi + (cosPhi * cosDLessOne - sinPhi * sinD);
    xis[i] = d;
  }
}

/** On the unit sphere the point is (sin χ, out, east), and east = tanh η′. Outside the domain η′ is NaN. */
function projectSphere({ lon0 }: KruegerGrid, from: Float64Array, first: number, size: number): void {
  for (let i = 0, at = 2 * first; i < size; i++, at += 2) {
    const lambda = wrapDegrees(from[at] - lon0) * RADIANS_PER_DEGREE;
    const sinChi = sines[i];
    const cosChi = cosines[i];
    let out: number;
    let east: number;
    if (Math.abs(lambda) <= NEAR) {
      const l2 = lambda * lambda;
      const l4 = l2 * l2;
      const sinTail = l2 * (1 / 120) - 1 / 6 + l4 * (l2 * (1 / 362880) - 1 / 5040 - l4 * (1 / 39916800));
      const versine = l2 * (0.5 - l2 * (1 / 24) + l4 * (1 / 720 - l2 * (1 / 40320) + l4 * (1 / 3628800)));
      const drop = cosChi * versine;
      out = cosChi - drop;
      east = cosChi * (lambda + lambda * l2 * sinTail);
      const u = (sinChi * drop) / (1 - cosChi * drop); // tan(ξ′ − χ)
      const u2 = u * u;
      xis[i] += u + u * u2 * (u2 * (1 / 5 - u2 * (1 / 7)) - 1 / 3);
      const b2 = east * east;
      const b4 = b2 * b2;
      const high = 1 / 11 + b2 * (1 / 13) + b4 * (1 / 15 + b2 * (1 / 17) + b4 * (1 / 19));
      etas[i] = east + east * b2 * (1 / 3 + b2 * (1 / 5) + b4 * (1 / 7 + b2 * (1 / 9) + b4 * high));
    } else {
      out = cosChi * Math.cos(lambda);
      east = cosChi * Math.sin(lambda);
      xis[i] = Math.atan2(sinChi, out) - from[at + 1] * RADIANS_PER_DEGREE;
      // Past the pole, the pole is the nearest point of the central meridian.
      etas[i] = (out < 0 ? cosChi : Math.abs(east)) <= REACH ? Math.atanh(east) : Number.NaN;
    }
    const coshSquared = 1 / (1 - east * east);
    sin2Xis[i] = 2 * sinChi * out * coshSquared;
    cos2Xis[i] = (out - sinChi) * (out + sinChi) * coshSquared;
    sinh2Etas[i] = 2 * east * coshSquared;
    cosh2Etas[i] = 2 * coshSquared - 1;
  }
}

/** Adds sin 2ζ · P(cos 2ζ), with the real polynomial summed at the complex point by Goertzel's recurrence. */
function addSeries(p: SineSeries, size: number): void {
  for (let i = 0; i < size; i++) {
    const cosRe = cos2Xis[i] * cosh2Etas[i];
    const cosIm = -sin2Xis[i] * sinh2Etas[i];
    const sinRe = sin2Xis[i] * cosh2Etas[i];
    const sinIm = cos2Xis[i] * sinh2Etas[i];
    const sum = 2 * cosRe;
    const norm = cosRe * cosRe + cosIm * cosIm;
    const q4 = p[4] + sum * p[5];
    const q3 = p[3] - norm * p[5] + sum * q4;
    const q2 = p[2] - norm * q4 + sum * q3;
    const q1 = p[1] - norm * q3 + sum * q2;
    const re = p[0] - norm * q2 + cosRe * q1;
    const im = cosIm * q1;
    xis[i] += sinRe * re - sinIm * im;
    etas[i] += sinRe * im + sinIm * re;
  }
}

function readGrid({ radius, x0, y0 }: KruegerGrid, from: Float64Array, first: number, size: number): void {
  const perMetre = 1 / radius;
  const degreesPerMetre = DEGREES_PER_RADIAN / radius;
  for (let i = 0, at = 2 * first; i < size; i++, at += 2) {
    const eta = (from[at] - x0) * perMetre;
    const xi = (from[at + 1] - y0) * degreesPerMetre;
    sinCosDeg(xi, trig);
    const sin = trig[0];
    const cos = trig[1];
    const e2 = eta * eta;
    const e4 = e2 * e2;
    const tail = 1 / 6 + e2 * (1 / 120) + e4 * (1 / 5040 + e2 * (1 / 362880) + e4 * (1 / 39916800));
    const sinh = Math.abs(eta) <= NEAR ? eta + eta * e2 * tail : Math.sinh(eta);
    const cosh = Math.sqrt(1 + sinh * sinh);
    sines[i] = sin;
    cosines[i] = cos;
    sinhEtas[i] = sinh;
    coshEtas[i] = cosh;
    sin2Xis[i] = 2 * sin * cos;
    cos2Xis[i] = (cos - sin) * (cos + sin);
    sinh2Etas[i] = 2 * sinh * cosh;
    cosh2Etas[i] = 1 + 2 * sinh * sinh;
    xis[i] = 0;
    // Well outside the domain the series gives nonsense, which might seem to lie inside it.
    etas[i] = Math.abs(eta) <= 1.1 && Math.abs(xi) <= 150 ? 0 : Number.NaN;
  }
}

/** ζ′ is ζ turned by two small angles. On the unit sphere the point is (north, out, east) / cosh η′. */
function unprojectSphere(grid: KruegerGrid, from: Float64Array, to: Float64Array, first: number, size: number): number {
  const { lon0, y0 } = grid;
  const c = grid.series.fromConformal;
  const degreesPerMetre = DEGREES_PER_RADIAN / grid.radius;
  let refused = 0;
  for (let i = 0, at = 2 * first; i < size; i++, at += 2) {
    const dXi = xis[i];
    const dEta = etas[i];
    const x2 = dXi * dXi;
    const y2 = dEta * dEta;
    const sinD = dXi + dXi * x2 * (x2 * (1 / 120) - 1 / 6);
    const cosDLessOne = x2 * (x2 * (1 / 24) - 0.5);
    const north = sines[i] + (cosines[i] * sinD + sines[i] * cosDLessOne);
    const out = cosines[i] + (cosines[i] * cosDLessOne - sines[i] * sinD);
    const sinhD = dEta + dEta * y2 * (y2 * (1 / 120) + 1 / 6);
    const east = sinhEtas[i] + (coshEtas[i] * sinhD + sinhEtas[i] * y2 * (y2 * (1 / 24) + 0.5));
    const sechSquared = 1 / (1 + east * east);
    const sech = Math.sqrt(sechSquared);
    const across = Math.sqrt(east * east + out * out);
    const t = 1 - 2 * north * north * sechSquared;
    const t2 = t * t;
    const d = 2 * north * across * sechSquared * (c[0] + t * c[1] + t2 * (c[2] + t * c[3] + t2 * (c[4] + t * c[5])));
    let lambda: number;
    if (Math.abs(east) < NEAR * out) {
      const h = east / (across + out); // tan(λ/2)
      const h2 = h * h;
      const h4 = h2 * h2;
      lambda = 2 * (h + h * h2 * (h2 * (1 / 5) - 1 / 3 + h4 * (h2 * (1 / 9) - 1 / 7 + h4 * (h2 * (1 / 13) - 1 / 11))));
      const u = north * sech * east * h; // sin(ξ′ − χ)
      const u2 = u * u;
      const rest = dXi + d - (u + u * u2 * (1 / 6 + u2 * (3 / 40 + u2 * (15 / 336))));
      to[at + 1] = (from[at + 1] - y0) * degreesPerMetre + rest * DEGREES_PER_RADIAN;
    } else if ((out < 0 ? across : Math.abs(east)) * sech <= REACH + 1e-11) {
      lambda = Math.atan2(east, out);
      to[at + 1] = (Math.atan2(north, across) + d) * DEGREES_PER_RADIAN;
    } else {
      refused += refuse(to, at);
      continue;
    }
    to[at] = foundLongitude(lon0 + lambda * DEGREES_PER_RADIAN);
  }
  return refused;
}
