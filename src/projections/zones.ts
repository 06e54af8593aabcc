import type { ProjectionSpec } from "../core/crs.js";
import { GroundgridError } from "../core/errors.js";
import { wrapDegrees } from "../core/units.js";

/** UTM zone 1 to 60. */
export function utmSpec(zone: number, south = false): ProjectionSpec {
  checkZone("UTM", zone, 60);
  const parameters = { lat_0: 0, lon_0: 6 * zone - 183, k_0: 0.9996, x_0: 500_000, y_0: south ? 10_000_000 : 0 };
  return { method: "tmerc", parameters };
}

/** The UTM zone of a point, with the wider zones of south-west Norway and Svalbard. A boundary belongs to its east. */
export function utmZone(lon: number, lat: number): number {
  const east = wrapDegrees(lon);
  if (lat >= 56 && lat < 64 && east >= 3 && east < 6) return 32;
  if (lat >= 72 && east >= 0 && east < 42) return 31 + 2 * Math.floor((east + 3) / 12);
  return Math.min(Math.floor(east / 6) + 31, 60);
}

/** The Universal Polar Stereographic grid of either pole. */
export function upsSpec(south = false): ProjectionSpec {
  return { method: "stere", parameters: { lat_0: south ? -90 : 90, lon_0: 0, k_0: 0.994, x_0: 2e6, y_0: 2e6 } };
}

/** The 3° Gauss-Krüger zone, 1 to 120, whose central meridian is nearest. Zone n is centred on 3n° east. */
export function threeDegreeZone(lon: number): number {
  return ((Math.round(wrapDegrees(lon) / 3) + 119) % 120) + 1;
}

/** A 3° Gauss-Krüger zone: true to scale on its central meridian, with the zone's number as the millions of the easting. */
export function threeDegreeSpec(zone: number): ProjectionSpec {
  checkZone("3°", zone, 120);
  const parameters = { lat_0: 0, lon_0: wrapDegrees(3 * zone), k_0: 1, x_0: zone * 1e6 + 500_000, y_0: 0 };
  return { method: "tmerc", parameters };
}

/** Canada's 3° modified transverse Mercator (Krakiwsky 1973, ch. 6), about a central meridian. */
export function mtmSpec(centralMeridian: number): ProjectionSpec {
  return { method: "tmerc", parameters: { lat_0: 0, lon_0: centralMeridian, k_0: 0.9999, x_0: 304_800, y_0: 0 } };
}

function checkZone(kind: string, zone: number, last: number): void {
  if (!(Number.isInteger(zone) && zone >= 1 && zone <= last)) {
    throw new GroundgridError("CRS_UNKNOWN", `There is no ${kind} zone ${zone}. The zones run from 1 to ${last}.`);
  }
}
