import type { Crs, Frame } from "../core/crs.js";
import { WGS84 } from "../geodesy/ellipsoid.js";
import { DEGREE } from "./units.js";

export const WGS84_FRAME: Frame = { name: "WGS 84", id: "EPSG:6326" };

/** Longitude and latitude on WGS 84: what GeoJSON is in unless it says otherwise. */
export const WGS84_CRS: Crs = {
  name: "WGS 84",
  id: "EPSG:4326",
  frame: WGS84_FRAME,
  ellipsoid: WGS84,
  unit: DEGREE,
  area: [-180, -90, 180, 90],
};
