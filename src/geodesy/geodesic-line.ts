import type { Ellipsoid } from "../core/crs.js";
import { GroundgridError } from "../core/errors.js";
import { geodesicOf } from "./geodesic.js";

/** Longitude and latitude in degrees, or x and y, with an optional height in metres. */
export type Position = readonly number[];

/** The shortest line between two points. Metres, and degrees clockwise from north in [0, 360). */
export interface GeodesicLine {
  start: Position;
  end: Position;
  length: number;
  azimuth: number;
  /** The azimuth of travel at the end. The back azimuth is this plus 180°. */
  endAzimuth: number;
}

/** An angle in degrees, brought into [0, 360). */
export function wrapAzimuth(degrees: number): number {
  const wrapped = degrees - 360 * Math.floor(degrees / 360);
  return wrapped === 360 ? 0 : wrapped;
}

/** Refuses what is not a longitude and a latitude, for which GeographicLib would answer NaN. */
export function checkPosition([lon, lat]: Position): void {
  if (Number.isFinite(lon) && Math.abs(lat) <= 90) return;
  throw new GroundgridError("BAD_COORDINATE", `${lon}, ${lat} is not a longitude and a latitude in degrees.`);
}

/** Refuses values that are not finite numbers, by name. */
export function checkFinite(values: Record<string, number>): void {
  for (const name in values) {
    if (!Number.isFinite(values[name]))
      throw new GroundgridError("BAD_OBSERVATION", `The ${name} must be a number, not ${values[name]}.`);
  }
}

/** The inverse problem (Karney 2013), good to 15 nm at any distance. */
export function geodesicBetween(ellipsoid: Ellipsoid, start: Position, end: Position): GeodesicLine {
  checkPosition(start);
  checkPosition(end);
  const { s12 = 0, azi1 = 0, azi2 = 0 } = geodesicOf(ellipsoid).Inverse(start[1], start[0], end[1], end[0]);
  return { start, end, length: s12, azimuth: wrapAzimuth(azi1), endAzimuth: wrapAzimuth(azi2) };
}

/** The direct problem (Karney 2013), good to 15 nm at any distance. A negative length goes backwards. */
export function geodesicFrom(ellipsoid: Ellipsoid, start: Position, azimuth: number, length: number): GeodesicLine {
  checkPosition(start);
  checkFinite({ azimuth, length });
  const { lon2 = 0, lat2 = 0, azi2 = 0 } = geodesicOf(ellipsoid).Direct(start[1], start[0], azimuth, length);
  return { start, end: [lon2, lat2], length, azimuth: wrapAzimuth(azimuth), endAzimuth: wrapAzimuth(azi2) };
}
