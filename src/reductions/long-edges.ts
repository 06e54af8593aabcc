import type { Ellipsoid } from "../core/crs.js";
import { geodesicOf } from "../geodesy/geodesic.js";

/** Degrees of longitude and of latitude (about 3 km) up to which an edge is measured by series. */
const SHORT_EDGE = 0.03;
/** The series in e² are cut off for the Earth, whose flattening is half of this. */
const MOST_FLATTENING = 1 / 150;

/** The span, in degrees, past which an edge needs the full geodesic solution on this ellipsoid. */
export function shortEdgeLimit({ f }: Ellipsoid): number {
  return Math.abs(f) <= MOST_FLATTENING ? SHORT_EDGE : -1;
}

/** World layers often overshoot a pole by a rounding error, for which GeographicLib would give NaN. */
export function latitudeOf(lonLat: Float64Array, vertex: number): number {
  return Math.max(Math.min(lonLat[2 * vertex + 1], 90), -90);
}

const PIECE_METRES = 250_000;
const GAUSS_LEGENDRE = [
  { at: 0.5 - Math.sqrt(0.15), weight: 5 / 18 },
  { at: 0.5, weight: 8 / 18 },
  { at: 0.5 + Math.sqrt(0.15), weight: 5 / 18 },
];

/**
 * Walks the geodesic from one vertex of `lonLat` to another, and returns its length. Summing a smooth function times
 * `metres` over the visits integrates it along the line.
 */
export function integrateGeodesic(
  ellipsoid: Ellipsoid,
  lonLat: Float64Array,
  from: number,
  to: number,
  visit: (lat: number, azimuth: number, metres: number) => void,
): number {
  const line = geodesicOf(ellipsoid).InverseLine(
    latitudeOf(lonLat, from),
    lonLat[2 * from],
    latitudeOf(lonLat, to),
    lonLat[2 * to],
  );
  const pieces = Math.ceil(line.s13 / PIECE_METRES);
  const step = line.s13 / pieces;
  for (let piece = 0; piece < pieces; piece++) {
    for (const { at, weight } of GAUSS_LEGENDRE) {
      const { lat2, azi2 } = line.Position((piece + at) * step);
      visit(lat2 as number, azi2 as number, weight * step);
    }
  }
  return line.s13;
}
