import { DEGREES_PER_RADIAN } from "../core/units.js";
import { sumSines } from "../geodesy/sine-series.js";
import { kruegerSeries, type Surface } from "../geodesy/surface.js";
import { atan2Deg, cosDeg, sinDeg } from "../geodesy/trig.js";
import { offPole } from "./conformal-sphere.js";
import { type KruegerGrid, kruegerForward, kruegerInverse } from "./krueger.js";
import type { Mapping, Parameters } from "./mapping.js";
import type { Factors } from "./projection.js";

/**
 * The transverse Mercator of any surface, by Krüger's series of six terms (Karney 2011). It is good to 20 nm within
 * 30° of the central meridian, and to 0.001 mm at the edge of its domain.
 */
export function transverseMercator(parameters: Parameters, surface: Surface): Mapping {
  const { lon_0 = 0, lat_0 = 0, k_0 = 1, x_0 = 0, y_0 = 0 } = parameters;
  const series = kruegerSeries(surface);
  const y0 = y_0 - k_0 * surface.meridianArc(lat_0);
  const grid: KruegerGrid = { series, lon0: lon_0, radius: k_0 * series.radius, x0: x_0, y0 };
  return {
    surface,
    conformal: true,
    lon0: lon_0,
    domain: `points within 50° of arc (5,500 km) of its central meridian, ${lon_0}°`,
    forwardMany: (from, to, count) => kruegerForward(grid, from, to, count),
    inverseMany: (from, to, count) => kruegerInverse(grid, from, to, count),
    factors: (dLon, lat) => factorsAt(grid, surface, dLon, lat),
  };
}

/** Karney's eqs. 24–26: the sphere's factors, times the derivative of Krüger's series. The symbols are krueger.ts's. */
function factorsAt({ series, radius }: KruegerGrid, surface: Surface, dLon: number, lat: number): Factors {
  const phi = offPole(lat);
  const sinPhi = sinDeg(phi);
  const cosPhi = cosDeg(phi);
  const d = sumSines(series.toConformal, sinPhi, cosPhi) * DEGREES_PER_RADIAN;
  const sinChi = sinPhi * cosDeg(d) + cosPhi * sinDeg(d);
  const cosChi = cosPhi * cosDeg(d) - sinPhi * sinDeg(d);
  const sinLambda = sinDeg(dLon);
  const cosLambda = cosDeg(dLon);
  const out = cosChi * cosLambda;
  const east = cosChi * sinLambda;
  const coshSquared = 1 / (1 - east * east);
  const cosRe = (out - sinChi) * (out + sinChi) * coshSquared * (2 * coshSquared - 1);
  const cosIm = -4 * sinChi * out * east * coshSquared * coshSquared;

  // The derivative of sin 2ζ′·P(w), with w = cos 2ζ′, is the polynomial 2·Σ (j·Pⱼ₋₁ − (j + 1)·Pⱼ₊₁)·wʲ.
  const p = series.toRectifying;
  let re = 0;
  let im = 0;
  for (let j = p.length; j >= 0; j--) {
    const coefficient = 2 * (j > 0 ? j * p[j - 1] : 0) - 2 * (j + 1 < p.length ? (j + 1) * p[j + 1] : 0);
    const next = re * cosRe - im * cosIm + coefficient;
    im = re * cosIm + im * cosRe;
    re = next;
  }
  re += 1;
  const north = sinChi * sinLambda;
  return {
    scale:
      (Math.abs(radius) * cosChi * Math.sqrt(coshSquared * (re * re + im * im))) / (surface.normalRadius(phi) * cosPhi),
    convergence: atan2Deg(radius * (north * re - cosLambda * im), radius * (cosLambda * re + north * im)),
  };
}
