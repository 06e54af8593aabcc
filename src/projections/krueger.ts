// The transverse Mercator's two loops, which every vertex of most runs goes through. They follow Karney (2011):
//   φ → χ, the conformal latitude;  (χ, λ) → ζ′ = ξ′ + iη′, the sphere's transverse Mercator;
//   ζ′ → ζ = ξ + iη, by Krüger's series;  northing + i·easting = radius · ζ.
// Near the central meridian no library function is called: each angle differs from one already known by so little that
// a few terms of a power series give it to the last bit. test/projections/krueger.test.ts has the plain version.
import type { KruegerSeries } from "../geodesy/surface.js";
import { DEGREES, RADIANS, sinCosDeg, wrapDegrees } from "../geodesy/trig.js";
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
const REACH = Math.sin(50 * RADIANS);
/** The power series serve up to this longitude from the central meridian, in radians (10°). */
const NEAR = 0.175;
const trig = new Float64Array(2);

export function kruegerForward(grid: KruegerGrid, from: Float64Array, to: Float64Array, count: number): number {
  const { lon0, radius, x0, y0 } = grid;
  const { toConformal: c, toRectifying: a } = grid.series;
  let refused = 0;
  for (let at = 0; at < 2 * count; at += 2) {
    const dLon = wrapDegrees(from[at] - lon0);
    const lat = from[at + 1];
    sinCosDeg(lat, trig);
    const sinPhi = trig[0];
    const cosPhi = trig[1];

    // χ is φ turned by the small angle d.
    const t = (cosPhi - sinPhi) * (cosPhi + sinPhi);
    const t2 = t * t;
    const d = 2 * sinPhi * cosPhi * (c[0] + t * c[1] + t2 * (c[2] + t * c[3] + t2 * (c[4] + t * c[5])));
    const d2 = d * d;
    const sinD = d + d * d2 * (d2 * (1 / 120) - 1 / 6);
    const cosDLessOne = d2 * (d2 * (1 / 24) - 0.5);
    const sinChi = sinPhi + (cosPhi * sinD + sinPhi * cosDLessOne);
    const cosChi = cosPhi + (cosPhi * cosDLessOne - sinPhi * sinD);

    // On the unit sphere the point is (sinChi, out, east), and east = tanh η′. `xi` is ξ′ − φ, which keeps its digits.
    const lambda = dLon * RADIANS;
    let out: number;
    let east: number;
    let xi: number;
    let eta: number;
    if (Math.abs(lambda) <= NEAR && Math.abs(lat) <= 90) {
      const l2 = lambda * lambda;
      const l4 = l2 * l2;
      const sinTail = l2 * (1 / 120) - 1 / 6 + l4 * (l2 * (1 / 362880) - 1 / 5040 - l4 * (1 / 39916800));
      const versine = l2 * (0.5 - l2 * (1 / 24) + l4 * (1 / 720 - l2 * (1 / 40320) + l4 * (1 / 3628800)));
      const drop = cosChi * versine;
      out = cosChi - drop;
      east = cosChi * (lambda + lambda * l2 * sinTail);
      const u = (sinChi * drop) / (1 - cosChi * drop); // tan(ξ′ − χ)
      const u2 = u * u;
      xi = d + u + u * u2 * (u2 * (1 / 5 - u2 * (1 / 7)) - 1 / 3);
      const b2 = east * east;
      const b4 = b2 * b2;
      const high = 1 / 11 + b2 * (1 / 13) + b4 * (1 / 15 + b2 * (1 / 17) + b4 * (1 / 19));
      eta = east + east * b2 * (1 / 3 + b2 * (1 / 5) + b4 * (1 / 7 + b2 * (1 / 9) + b4 * high));
    } else {
      out = cosChi * Math.cos(lambda);
      east = cosChi * Math.sin(lambda);
      // Past the pole, the pole is the nearest point of the central meridian.
      if (!((out < 0 ? cosChi : Math.abs(east)) <= REACH && Math.abs(lat) <= 90)) {
        refused += refuse(to, at);
        continue;
      }
      xi = Math.atan2(sinChi, out) - lat * RADIANS;
      eta = Math.atanh(east);
    }

    // sin 2ζ′ and cos 2ζ′ are rational in the point's coordinates.
    const coshSquared = 1 / (1 - east * east);
    const sin2Xi = 2 * sinChi * out * coshSquared;
    const cos2Xi = (out - sinChi) * (out + sinChi) * coshSquared;
    const sinh2Eta = 2 * east * coshSquared;
    const cosh2Eta = 2 * coshSquared - 1;
    const sinRe = sin2Xi * cosh2Eta;
    const sinIm = cos2Xi * sinh2Eta;
    const cosRe = cos2Xi * cosh2Eta;
    const cosIm = -sin2Xi * sinh2Eta;

    // A real polynomial at a complex point, by Goertzel's recurrence.
    const sum = 2 * cosRe;
    const norm = cosRe * cosRe + cosIm * cosIm;
    const p4 = a[4] + sum * a[5];
    const p3 = a[3] - norm * a[5] + sum * p4;
    const p2 = a[2] - norm * p4 + sum * p3;
    const p1 = a[1] - norm * p3 + sum * p2;
    const re = a[0] - norm * p2 + cosRe * p1;
    const im = cosIm * p1;
    to[at] = x0 + radius * (eta + (sinRe * im + sinIm * re));
    to[at + 1] = y0 + radius * (lat * RADIANS + (xi + (sinRe * re - sinIm * im)));
  }
  return refused;
}

export function kruegerInverse(grid: KruegerGrid, from: Float64Array, to: Float64Array, count: number): number {
  const { lon0, x0, y0 } = grid;
  const { fromConformal: c, fromRectifying: b } = grid.series;
  const perMetre = 1 / grid.radius;
  const degreesPerMetre = DEGREES / grid.radius;
  let refused = 0;
  for (let at = 0; at < 2 * count; at += 2) {
    const eta = (from[at] - x0) * perMetre;
    const xiDegrees = (from[at + 1] - y0) * degreesPerMetre;
    // Well outside the domain the series would give nonsense, which might seem to lie inside it.
    if (!(Math.abs(eta) <= 1.1 && Math.abs(xiDegrees) <= 150)) {
      refused += refuse(to, at);
      continue;
    }
    sinCosDeg(xiDegrees, trig);
    const sinXi = trig[0];
    const cosXi = trig[1];
    const e2 = eta * eta;
    const e4 = e2 * e2;
    const sinhTail = 1 / 6 + e2 * (1 / 120) + e4 * (1 / 5040 + e2 * (1 / 362880) + e4 * (1 / 39916800));
    const sinhEta = Math.abs(eta) <= NEAR ? eta + eta * e2 * sinhTail : Math.sinh(eta);
    const coshEta = Math.sqrt(1 + sinhEta * sinhEta);

    const sin2Xi = 2 * sinXi * cosXi;
    const cos2Xi = (cosXi - sinXi) * (cosXi + sinXi);
    const sinh2Eta = 2 * sinhEta * coshEta;
    const cosh2Eta = 1 + 2 * sinhEta * sinhEta;
    const sinRe = sin2Xi * cosh2Eta;
    const sinIm = cos2Xi * sinh2Eta;
    const cosRe = cos2Xi * cosh2Eta;
    const cosIm = -sin2Xi * sinh2Eta;
    const sum = 2 * cosRe;
    const norm = cosRe * cosRe + cosIm * cosIm;
    const p4 = b[4] + sum * b[5];
    const p3 = b[3] - norm * b[5] + sum * p4;
    const p2 = b[2] - norm * p4 + sum * p3;
    const p1 = b[1] - norm * p3 + sum * p2;
    const re = b[0] - norm * p2 + cosRe * p1;
    const im = cosIm * p1;

    // ζ′ is ζ turned by the small angles dXi and dEta. The point on the sphere is (north, out, east) / cosh η′.
    const dXi = sinRe * re - sinIm * im;
    const dEta = sinRe * im + sinIm * re;
    const x2 = dXi * dXi;
    const y2 = dEta * dEta;
    const sinD = dXi + dXi * x2 * (x2 * (1 / 120) - 1 / 6);
    const cosDLessOne = x2 * (x2 * (1 / 24) - 0.5);
    const north = sinXi + (cosXi * sinD + sinXi * cosDLessOne);
    const out = cosXi + (cosXi * cosDLessOne - sinXi * sinD);
    const sinhD = dEta + dEta * y2 * (y2 * (1 / 120) + 1 / 6);
    const east = sinhEta + (coshEta * sinhD + sinhEta * y2 * (y2 * (1 / 24) + 0.5));
    const sechSquared = 1 / (1 + east * east);
    const sech = Math.sqrt(sechSquared);
    const across = Math.sqrt(east * east + out * out);

    let lambda: number;
    let chiDegrees: number;
    let small: number;
    if (Math.abs(east) < NEAR * out) {
      const h = east / (across + out); // tan(λ/2)
      const h2 = h * h;
      const h4 = h2 * h2;
      lambda = 2 * (h + h * h2 * (h2 * (1 / 5) - 1 / 3 + h4 * (h2 * (1 / 9) - 1 / 7 + h4 * (h2 * (1 / 13) - 1 / 11))));
      const u = north * sech * east * h; // sin(ξ′ − χ)
      const u2 = u * u;
      chiDegrees = xiDegrees;
      small = dXi - (u + u * u2 * (1 / 6 + u2 * (3 / 40 + u2 * (15 / 336))));
    } else {
      if (!((out < 0 ? across : Math.abs(east)) * sech <= REACH + 1e-11)) {
        refused += refuse(to, at);
        continue;
      }
      lambda = Math.atan2(east, out);
      chiDegrees = Math.atan2(north, across) * DEGREES;
      small = 0;
    }
    const t = 1 - 2 * north * north * sechSquared;
    const t2 = t * t;
    const sin2Chi = 2 * north * across * sechSquared;
    small += sin2Chi * (c[0] + t * c[1] + t2 * (c[2] + t * c[3] + t2 * (c[4] + t * c[5])));
    to[at] = foundLongitude(lon0 + lambda * DEGREES);
    to[at + 1] = chiDegrees + small * DEGREES;
  }
  return refused;
}
