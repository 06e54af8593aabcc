// From what a levelled instrument sees to the geodesic on the ellipsoid. Angles are degrees, and corrections arc-seconds.
import type { Ellipsoid } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import { RADIANS_PER_ARCSECOND, RADIANS_PER_DEGREE } from "../../core/units.js";
import { eccentricitySquared, gaussianRadius } from "../../geodesy/ellipsoid.js";
import { checkFinite, wrapAzimuth } from "../../geodesy/geodesic-line.js";

/** The deflection of the vertical in arc-seconds: ξ = Φ − φ to the north, and η = (Λ − λ) cos φ to the east. */
export interface Deflection {
  xi: number;
  eta: number;
}

/** A sight from a station. */
export interface Sight extends Deflection {
  lat: number;
  /** The zenith angle. Default: 90°, a level sight. */
  zenith?: number;
}

/** What to add to a horizontal direction for the tilt of the plumb line: −(ξ sin α − η cos α) cot z. */
export function deflectionCorrection(azimuth: number, { xi, eta, zenith = 90 }: Omit<Sight, "lat">): number {
  checkFinite({ azimuth, xi, eta });
  if (!(zenith > 0 && zenith < 180))
    throw new GroundgridError("BAD_OBSERVATION", `A sight with a zenith angle of ${zenith}° has no azimuth.`);
  const alpha = azimuth * RADIANS_PER_DEGREE;
  return (eta * Math.cos(alpha) - xi * Math.sin(alpha)) * Math.tan((90 - zenith) * RADIANS_PER_DEGREE);
}

/** Geodetic less astronomic azimuth, by the full Laplace equation. It is of first order: good to 0.01″ for components up to 20″. */
export function laplaceCorrection(azimuth: number, sight: Sight): number {
  if (!(Math.abs(sight.lat) < 90))
    throw new GroundgridError("BAD_COORDINATE", `An azimuth has no meaning at a latitude of ${sight.lat}°.`);
  return deflectionCorrection(azimuth, sight) - sight.eta * Math.tan(sight.lat * RADIANS_PER_DEGREE);
}

export function astronomicToGeodetic(azimuth: number, sight: Sight): number {
  return wrapAzimuth(azimuth + laplaceCorrection(azimuth, sight) / 3600);
}

export function geodeticToAstronomic(azimuth: number, sight: Sight): number {
  const nearly = azimuth - laplaceCorrection(azimuth, sight) / 3600;
  return wrapAzimuth(azimuth - laplaceCorrection(nearly, sight) / 3600);
}

/** What to add to a zenith angle, measured from the plumb line, to count it from the normal: ξ cos α + η sin α. */
export function zenithCorrection(azimuth: number, { xi, eta }: Deflection): number {
  checkFinite({ azimuth, xi, eta });
  return xi * Math.cos(azimuth * RADIANS_PER_DEGREE) + eta * Math.sin(azimuth * RADIANS_PER_DEGREE);
}

/**
 * What to add to the azimuth of a sight on a high target to get that of the geodesic to its foot: the skew of the two
 * normals, which reaches 0.11″ for each 1,000 m of height, and the step from the normal section, 0.03″ at 100 km.
 */
export function skewNormalCorrection(
  ellipsoid: Ellipsoid,
  sight: { lat: number; azimuth: number; length: number; targetHeight: number },
): number {
  const { lat, azimuth, length, targetHeight } = sight;
  checkFinite({ lat, azimuth, length, targetHeight });
  const e2 = eccentricitySquared(ellipsoid);
  const R = gaussianRadius(ellipsoid, lat);
  const twist = (e2 / (1 - e2)) * Math.cos(lat * RADIANS_PER_DEGREE) ** 2 * Math.sin(2 * azimuth * RADIANS_PER_DEGREE);
  return (twist * (targetHeight / (2 * R) - (length / R) ** 2 / 12)) / RADIANS_PER_ARCSECOND;
}
