import type { Crs, Extent } from "../core/crs.js";
import { crssOnDatum } from "../crs/catalogue/records.js";
import { crsOfRecord } from "../crs/catalogue/registered.js";
import { coordinateSystem } from "../crs/coordinate-system.js";
import { withinDomain } from "./distortion.js";

/** Two grids that agree this well, in metres, were meant to be the same grid. */
const SAME_GRID = 0.1;

/**
 * Where a grid is meant to be used, and the code of the CRS that says so. ESRI registers each of Wisconsin's old county
 * grids for the whole state, while EPSG registers its successor for the county. So a registered grid on the same frame
 * that gives the same coordinates, over a smaller area, has the better word.
 */
export function areaOfUse(crs: Crs): { area: Extent; of: string } | null {
  const known = crs.area ? [{ area: crs.area, of: crs.id ?? crs.name }] : [];
  const lon = crs.projection?.parameters.lon_0;
  for (const record of crs.frame?.id && lon !== undefined ? crssOnDatum(crs.frame.id, lon) : []) {
    const { area, code } = record;
    if (area && withinDomain(() => agree(crs, crsOfRecord(record), area), false)) known.push({ area, of: code });
  }
  const size = ([west, south, east, north]: Extent): number =>
    (east - west + (east < west ? 360 : 0)) * (north - south);
  return known.sort((a, b) => size(a.area) - size(b.area))[0] ?? null;
}

function agree(one: Crs, other: Crs, [west, south, east, north]: Extent): boolean {
  const inMetres = (crs: Crs, lon: number, lat: number): number[] =>
    coordinateSystem(crs)
      .pointFromGeodetic(lon, lat)
      .map((value) => value * crs.unit.size);
  const near = (lon: number, lat: number): boolean => {
    const [a, b] = [inMetres(one, lon, lat), inMetres(other, lon, lat)];
    return Math.hypot(a[0] - b[0], a[1] - b[1]) < SAME_GRID;
  };
  return near(west, south) && near(east, north);
}
