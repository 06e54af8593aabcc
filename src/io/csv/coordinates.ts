// Which columns hold the geometry.
import type { Crs } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import type { Warn } from "../../core/warnings.js";
import { isNoCrs } from "../../crs/none.js";
import type { Header } from "./header.js";
import { checkPlaneUnit, UNIT_ENDINGS } from "./units.js";

type Spellings = readonly [x: readonly string[], y: readonly string[]];

const ANY: Spellings = [
  ["x", "point_x", "xcoord", "coord_x"],
  ["y", "point_y", "ycoord", "coord_y"],
];
const ON_GRID: Spellings = [
  ["easting", "east", "e"],
  ["northing", "north", "n"],
];
const IN_DEGREES: Spellings = [
  ["longitude", "lon", "long", "lng"],
  ["latitude", "lat"],
];
/** As in `easting_ft`. They count only where no other pair is there. */
const WITH_UNIT: Spellings[] = UNIT_ENDINGS.map((unit) => [
  ["x", "easting", "east"].map((name) => `${name}_${unit}`),
  ["y", "northing", "north"].map((name) => `${name}_${unit}`),
]);
export const Z = ["z", "point_z"];
export const WKT = ["wkt", "wkt_geom"];
/** What geopandas, PostGIS and others call a geometry. They count only where there are no coordinates. */
export const GEOMETRY =
  "geometry geom the_geom wkb_geometry wkt_geometry geometry_wkt geom_wkt ewkt wkb ewkb geog geography st_astext st_asewkt shape".split(
    " ",
  );

/** Whether a header names a pair of coordinates. */
export function hasCoordinates(header: Header): boolean {
  return [ANY, ON_GRID, IN_DEGREES, ...WITH_UNIT].some((pair) => hasPair(header, pair));
}

/** The columns of x and y. Names and units that the CRS belies are refused. */
export function findCoordinates(header: Header, crs: Crs, warn: Warn): [x: number, y: number] {
  const among = (all: Spellings[]): Spellings[] => all.filter((pair) => hasPair(header, pair));
  const usual = among(isNoCrs(crs) ? [ANY, ON_GRID, IN_DEGREES] : [ANY, crs.projection ? ON_GRID : IN_DEGREES]);
  const pairs = usual.length > 0 ? usual : among(WITH_UNIT);
  if (pairs.length === 0) {
    const [named, kind] = crs.projection
      ? ["longitude and latitude", "a grid"]
      : ["easting and northing", "in degrees"];
    const wayOut = "Give the CRS that the coordinates are in, or rename the columns x and y.";
    throw new GroundgridError("CRS_CONFLICT", `The columns are ${named}, but ${crs.name} is ${kind}. ${wayOut}`);
  }
  const [x, y] = pairs[0].map((spellings) => header.find(...spellings));
  if (pairs.length > 1) {
    const taken = `"${header.names[x]}" and "${header.names[y]}" were taken`;
    warn("COLUMNS_CHOSEN", `There are two pairs of coordinates, and ${taken}. To take the other, pass --xy.`);
  }
  for (const column of [x, y]) checkPlaneUnit(header, column, crs);
  return [x, y];
}

/** Whether a column's name says which way it runs, as `x` does not everywhere. */
export function namesAxis(header: Header, column: number): boolean {
  return [ON_GRID, IN_DEGREES].some((pair) => hasPair(header, pair) && header.find(...pair[0]) === column);
}

function hasPair(header: Header, pair: Spellings): boolean {
  return pair.every((spellings) => header.has(...spellings));
}
