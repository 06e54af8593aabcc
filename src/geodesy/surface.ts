import type { Ellipsoid } from "../core/crs.js";
import { GroundgridError } from "../core/errors.js";
import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE } from "../core/units.js";
import { meridianRadius, normalRadius } from "./ellipsoid.js";
import {
  chainSeries,
  conformalSeries,
  deficitAt,
  deficitSeries,
  type Meridian,
  meridianOf,
  reverseSeries,
} from "./latitudes.js";
import { type SineSeries, sumSines } from "./sine-series.js";
import { cosDeg, sinCosDeg, sinDeg } from "./trig.js";

/** A surface of revolution to project from: an ellipsoid, or one pushed out along its normals. Degrees and metres. */
export interface Surface {
  readonly ellipsoid: Ellipsoid;
  /** How far the surface lies above its ellipsoid: h0 for a constant-height surface, and otherwise 0. */
  readonly height: number;
  /** ρ, the radius of curvature along the meridian. */
  meridianRadius(lat: number): number;
  /** ν, the radius of curvature across the meridian. */
  normalRadius(lat: number): number;
  /** ν·cos φ, the distance from the axis. */
  parallelRadius(lat: number): number;
  /** ψ, a pure number. */
  isometricLatitude(lat: number): number;
  /** The latitude whose isometric latitude is ψ. */
  latitudeOfIsometric(psi: number): number;
  /** The distance from the equator along the meridian. */
  meridianArc(lat: number): number;
}

/** What the transverse Mercator needs of a surface. φ is the geodetic latitude, χ the conformal, μ the rectifying. */
export interface KruegerSeries {
  /** The meridian arc is this times μ. */
  radius: number;
  /** χ − φ at φ. */
  toConformal: SineSeries;
  /** φ − χ at χ. */
  fromConformal: SineSeries;
  /** μ − χ at χ: Krüger's α. */
  toRectifying: SineSeries;
  /** χ − μ at μ: Krüger's β, negated. */
  fromRectifying: SineSeries;
}

/** The series keep their stated accuracy up to this flattening. */
const FLATTEST = 1 / 150;
const trig = new Float64Array(2);
const KEPT_SURFACES = 64;
const surfaces = new WeakMap<Ellipsoid, Map<number, SeriesSurface>>();

/** The ellipsoid itself, or the constant-height surface `height` metres above it (Baselga 2021), good to 10 nm. */
export function createSurface(ellipsoid: Ellipsoid, height = 0): Surface {
  return surfaceAt(ellipsoid, height);
}

/** The ellipsoid with `metres` added to both semi-axes. Latitude and longitude carry over to it unchanged. */
export function enlargedEllipsoid({ a, f }: Ellipsoid, metres: number): Ellipsoid {
  return { a: a + metres, f: (a * f) / (a + metres) };
}

export function kruegerSeries({ ellipsoid, height }: Surface): KruegerSeries {
  return surfaceAt(ellipsoid, height).krueger();
}

/** Fitting a grid builds thousands of projections on a few surfaces, so the latest are kept with their series. */
function surfaceAt(ellipsoid: Ellipsoid, height: number): SeriesSurface {
  const kept = surfaces.get(ellipsoid) ?? new Map<number, SeriesSurface>();
  let surface = kept.get(height);
  if (!surface) {
    surface = new SeriesSurface(ellipsoid, height);
    if (kept.size === KEPT_SURFACES) kept.clear();
    surfaces.set(ellipsoid, kept.set(height, surface));
  }
  return surface;
}

class SeriesSurface implements Surface {
  readonly ellipsoid: Ellipsoid;
  readonly height: number;
  readonly #deficit: Float64Array;
  #meridian?: Meridian;
  #fromConformal?: SineSeries;
  #krueger?: KruegerSeries;

  constructor(ellipsoid: Ellipsoid, height: number) {
    const { a, f } = ellipsoid;
    if (!(a > 0 && a < Infinity && f >= 0 && f <= FLATTEST)) {
      throw new GroundgridError(
        "CRS_UNSUPPORTED",
        `The ellipsoid has a semi-major axis of ${a} m and a flattening of ${f}. The axis must be positive, and the flattening between 0 and 1/150.`,
      );
    }
    if (!(Math.abs(height) <= a / 100)) {
      throw new GroundgridError(
        "CRS_UNSUPPORTED",
        `A surface at a height of ${height} m is too far from the ellipsoid. Give the height in metres, within ${Math.floor(a / 100)} of it.`,
      );
    }
    this.ellipsoid = ellipsoid;
    this.height = height;
    this.#deficit = deficitSeries(ellipsoid, height);
  }

  meridianRadius(lat: number): number {
    return meridianRadius(this.ellipsoid, lat) + this.height;
  }

  normalRadius(lat: number): number {
    return normalRadius(this.ellipsoid, lat) + this.height;
  }

  parallelRadius(lat: number): number {
    return this.normalRadius(lat) * cosDeg(lat);
  }

  isometricLatitude(lat: number): number {
    sinCosDeg(lat, trig);
    const sin = trig[0];
    const spherical = Math.log((1 + Math.abs(sin)) / trig[1]);
    return (sin < 0 ? -spherical : spherical) - deficitAt(this.#deficit, sin);
  }

  latitudeOfIsometric(psi: number): number {
    this.#fromConformal ??= reverseSeries(conformalSeries(this.#deficit));
    // t is the tangent of half the conformal colatitude.
    const t = Math.exp(-Math.abs(psi));
    const norm = 1 / (1 + t * t);
    const lat =
      90 + (sumSines(this.#fromConformal, (1 - t * t) * norm, 2 * t * norm) - 2 * Math.atan(t)) * DEGREES_PER_RADIAN;
    return psi < 0 ? -lat : lat;
  }

  meridianArc(lat: number): number {
    this.#meridian ??= meridianOf(this.ellipsoid, this.height);
    const { radius, series } = this.#meridian;
    return radius * (lat * RADIANS_PER_DEGREE + sumSines(series, sinDeg(lat), cosDeg(lat)));
  }

  krueger(): KruegerSeries {
    if (!this.#krueger) {
      const { radius, series } = meridianOf(this.ellipsoid, this.height);
      const toConformal = conformalSeries(this.#deficit);
      const fromConformal = reverseSeries(toConformal);
      const toRectifying = chainSeries(fromConformal, series);
      this.#krueger = { radius, toConformal, fromConformal, toRectifying, fromRectifying: reverseSeries(toRectifying) };
    }
    return this.#krueger;
  }
}
