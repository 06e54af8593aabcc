import type { Ellipsoid } from "../../core/crs.js";
import { RADIANS_PER_DEGREE, wrapDegrees } from "../../core/units.js";
import { eccentricitySquared } from "../../geodesy/ellipsoid.js";
import { geodesicOf } from "../../geodesy/geodesic.js";
import { cosDeg, sinDeg } from "../../geodesy/trig.js";
import { integrateGeodesic, latitudeOf, shortEdgeLimit } from "../long-edges.js";

/**
 * Measures rings with geodesic edges, on an ellipsoid and on every constant-height surface above it.
 *
 * With s = sin φ, an element of area at height h is (ρ + h)(ν + h) ds dλ. Green's theorem turns its integral into
 * −∮ (S + hT + h²s) dλ, where S = ∫ρν ds and T = ∫(ρ + ν) ds are odd series in s. Along a short geodesic the mean of s
 * follows from the geodesic's differential equation, with an error of the fourth order: under 1e-4 m² an edge.
 * A ring with a long edge, or round a pole, takes its area from GeographicLib.
 *
 * A ring encloses the smaller of the two parts of the ellipsoid, whatever its winding.
 */
export class RingMeter {
  /** The last ring's area on the ellipsoid, in m². */
  area = 0;
  /** ∫∫(1/ρ + 1/ν) dA over the last ring. */
  private linear = 0;
  /** ∫∫dA/(ρν) over the last ring. */
  private quadratic = 0;

  private readonly e2: number;
  private readonly limit: number;
  /** The coefficients of s, s³, s⁵ … in S and in T. */
  private readonly S = new Float64Array(6);
  private readonly T = new Float64Array(4);
  private readonly hemisphere: number;
  /** What {@link sumShortEdges} found beside the three integrals. */
  private longEdges = 0;
  private degreesTurned = 0;

  constructor(private readonly ellipsoid: Ellipsoid) {
    const { a } = ellipsoid;
    const e2 = eccentricitySquared(ellipsoid);
    this.e2 = e2;
    this.limit = shortEdgeLimit(ellipsoid);
    for (let k = 0, binomial = 1; k < this.S.length; k++) {
      const term = e2 ** k / (2 * k + 1);
      this.S[k] = a * a * (1 - e2) * (k + 1) * term;
      if (k < this.T.length) this.T[k] = a * binomial * ((1 - e2) * (2 * k + 1) + 1) * term;
      binomial *= (2 * k + 1) / (2 * k + 2);
    }
    this.hemisphere = 2 * Math.PI * zoneSeries(this.S, 1);
  }

  /** Measures the closed ring of the vertices from `first` up to `end`. */
  measure(lonLat: Float64Array, first: number, end: number): void {
    this.sumShortEdges(lonLat, first, end);
    if (this.longEdges > 0 || Math.abs(this.degreesTurned) > 180 || Math.abs(this.area) > this.hemisphere) {
      this.completeLargeRing(lonLat, first, end);
    }
    if (this.area < 0) {
      this.area = -this.area;
      this.linear = -this.linear;
      this.quadratic = -this.quadratic;
    }
  }

  /** The last ring's area on the surface `height` metres above the ellipsoid. */
  areaAt(height: number): number {
    return this.area + height * (this.linear + height * this.quadratic);
  }

  /** The three integrals along the short edges, each integrand less its value at the first vertex. */
  private sumShortEdges(lonLat: Float64Array, first: number, end: number): void {
    const { S, T, e2, limit } = this;
    const secondE2 = e2 / (1 - e2);
    let lon = lonLat[2 * first];
    let lat = lonLat[2 * first + 1];
    const s0 = sinDeg(lat);
    let sine = s0;
    const S0 = zoneSeries(S, s0);
    const T0 = curvatureSeries(T, s0);
    let area = 0;
    let linear = 0;
    let quadratic = 0;
    let turned = 0;
    let longEdges = 0;
    for (let vertex = first + 1; vertex < end; vertex++) {
      const dLon = wrapDegrees(lonLat[2 * vertex] - lon);
      const dLat = lonLat[2 * vertex + 1] - lat;
      const sineBefore = sine;
      lon = lonLat[2 * vertex];
      lat = lonLat[2 * vertex + 1];
      sine = sinDeg(lat);
      if (Math.abs(dLon) > limit || Math.abs(dLat) > limit) {
        longEdges++;
        continue;
      }
      const middle = 0.5 * (sineBefore + sine);
      const sin2 = middle * middle;
      const cos2 = 1 - sin2;
      // −s″Δλ²/s, from d²φ/dλ² of a geodesic.
      const bend = (1 + secondE2 * cos2) * cos2 * dLon * dLon + (3 + e2 * cos2 * (1 + e2 * sin2)) * dLat * dLat;
      const s = middle + middle * bend * ((Math.PI / 180) ** 2 / 12);
      const spread = s * (sine - sineBefore) * (sine - sineBefore);
      area += dLon * (S0 - zoneSeries(S, s) - spread * (S[1] * (6 / 24) + S[2] * (20 / 24) * sin2));
      linear += dLon * (T0 - curvatureSeries(T, s) - spread * T[1] * (6 / 24));
      quadratic += dLon * (s0 - s);
      turned += dLon;
    }
    this.area = area * RADIANS_PER_DEGREE;
    this.linear = linear * RADIANS_PER_DEGREE;
    this.quadratic = quadratic * RADIANS_PER_DEGREE;
    this.degreesTurned = turned;
    this.longEdges = longEdges;
  }

  /**
   * T and s are each a multiple of S, whose integral is GeographicLib's area, plus a rest of the order of e² that is
   * zero at both poles. So the rests are smooth along any geodesic, and need no care for a ring round a pole.
   */
  private completeLargeRing(lonLat: Float64Array, first: number, end: number): void {
    const { S, T, e2, limit, ellipsoid } = this;
    const sOverS = 1 / zoneSeries(S, 1);
    const tOverS = curvatureSeries(T, 1) * sOverS;
    const restOfT = (s: number): number => curvatureSeries(T, s) - tOverS * zoneSeries(S, s);
    const restOfSine = (s: number): number => s - sOverS * zoneSeries(S, s);

    const s0 = sinDeg(lonLat[2 * first + 1]);
    const turned = this.degreesTurned * RADIANS_PER_DEGREE;
    let linear = this.linear - tOverS * this.area - restOfT(s0) * turned;
    let quadratic = this.quadratic - sOverS * this.area - restOfSine(s0) * turned;
    const addRests = (lat: number, azimuth: number, metres: number): void => {
      const s = sinDeg(lat);
      const parallel = (ellipsoid.a * cosDeg(lat)) / Math.sqrt(1 - e2 * s * s);
      if (parallel < 1) return;
      const dLambda = (metres * sinDeg(azimuth)) / parallel;
      linear -= restOfT(s) * dLambda;
      quadratic -= restOfSine(s) * dLambda;
    };

    const polygon = geodesicOf(ellipsoid).Polygon(false);
    for (let vertex = first, before = end - 1; vertex < end; before = vertex++) {
      polygon.AddPoint(latitudeOf(lonLat, vertex), lonLat[2 * vertex]);
      const dLon = wrapDegrees(lonLat[2 * vertex] - lonLat[2 * before]);
      if (Math.abs(dLon) > limit || Math.abs(lonLat[2 * vertex + 1] - lonLat[2 * before + 1]) > limit) {
        integrateGeodesic(ellipsoid, lonLat, before, vertex, addRests);
      }
    }
    this.area = polygon.Compute(false, true).area as number;
    this.linear = linear + tOverS * this.area;
    this.quadratic = quadratic + sOverS * this.area;
  }
}

function zoneSeries(S: Float64Array, s: number): number {
  const s2 = s * s;
  return s * (S[0] + s2 * (S[1] + s2 * (S[2] + s2 * (S[3] + s2 * (S[4] + s2 * S[5])))));
}

function curvatureSeries(T: Float64Array, s: number): number {
  const s2 = s * s;
  return s * (T[0] + s2 * (T[1] + s2 * (T[2] + s2 * T[3])));
}
