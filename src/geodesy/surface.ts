import type { Ellipsoid } from "../core/crs.js";

/** A surface of revolution to project from: an ellipsoid, or one pushed out along its normals. Degrees and metres. */
export interface Surface {
  readonly ellipsoid: Ellipsoid;
  /** How far the surface lies above its ellipsoid: h0 for a constant-height surface, and otherwise 0. */
  readonly height: number;
  /** ρ, the radius of curvature along the meridian. */
  meridianRadius(lat: number): number;
  /** ν, the radius of curvature across the meridian. */
  normalRadius(lat: number): number;
  /** ψ, a pure number. */
  isometricLatitude(lat: number): number;
  /** The distance from the equator along the meridian. */
  meridianArc(lat: number): number;
}
