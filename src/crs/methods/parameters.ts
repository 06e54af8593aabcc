import type { Ellipsoid, ProjectionSpec } from "../../core/crs.js";
import { nameKey } from "../catalogue/names.js";
import type { Values } from "./table.js";

export type Quantity = "angle" | "length" | "scale";

/** EPSG's parameters, each with the role that it plays. Dialects name one role in many ways, and mix them freely. */
export const EPSG_PARAMETERS: Record<number, [name: string, role: string]> = {
  1036: ["Co-latitude of cone axis", "alpha"],
  1038: ["Ellipsoid scaling factor", "k_0"],
  1039: ["Projection plane origin height", "h_0"],
  8801: ["Latitude of natural origin", "lat_0"],
  8802: ["Longitude of natural origin", "lon_0"],
  8805: ["Scale factor at natural origin", "k_0"],
  8806: ["False easting", "x_0"],
  8807: ["False northing", "y_0"],
  8811: ["Latitude of projection centre", "lat_0"],
  8812: ["Longitude of projection centre", "lon_0"],
  8813: ["Azimuth of initial line", "alpha"],
  8814: ["Angle from Rectified to Skew Grid", "gamma"],
  8815: ["Scale factor on initial line", "k_0"],
  8816: ["Easting at projection centre", "x_0"],
  8817: ["Northing at projection centre", "y_0"],
  8818: ["Latitude of pseudo standard parallel", "lat_pseudo"],
  8819: ["Scale factor on pseudo standard parallel", "k_0"],
  8821: ["Latitude of false origin", "lat_0"],
  8822: ["Longitude of false origin", "lon_0"],
  8823: ["Latitude of 1st standard parallel", "lat_1"],
  8824: ["Latitude of 2nd standard parallel", "lat_2"],
  8826: ["Easting at false origin", "x_0"],
  8827: ["Northing at false origin", "y_0"],
  8832: ["Latitude of standard parallel", "lat_1"],
  8833: ["Longitude of origin", "lon_0"],
};

const OTHER_NAMES: Record<string, string[]> = {
  lat_0: ["latitude_of_origin", "latitude_of_center", "central_parallel"],
  lon_0: ["central_meridian", "longitude_of_center"],
  lat_1: ["standard_parallel_1", "Northern Standard Parallel"],
  lat_2: ["standard_parallel_2", "Southern Standard Parallel"],
  lat_pseudo: ["pseudo_standard_parallel_1"],
  k_0: ["scale_factor", "Scale factor at projection centre"],
  alpha: ["azimuth", "Azimuth at projection centre"],
  gamma: ["rectified_grid_angle", "XY_Plane_Rotation"],
  h_0: ["height"],
};

const ROLES = new Map([
  ...Object.entries(EPSG_PARAMETERS).flatMap(([code, [name, role]]) =>
    [code, nameKey(name)].map((key) => [key, role] as const),
  ),
  ...Object.entries(OTHER_NAMES).flatMap(([role, names]) => names.map((name) => [nameKey(name), role] as const)),
]);

/** The role of a parameter, from its EPSG code or any of its names. An unknown one is a role of its own. */
export function roleOf(nameOrCode: string | number): string {
  const key = nameKey(String(nameOrCode));
  return ROLES.get(key) ?? key;
}

/** What a role, or a parameter of a PROJ string, measures. */
export function quantityOf(role: string): Quantity {
  if (/^(lat_|lon|alpha$|gamma$|azi$|z_k$)/.test(role)) return "angle";
  return /^[xyh]_0$/.test(role) ? "length" : "scale";
}

/** What a parameter is taken to be when it is left out. */
export function neutralValue(role: string): number {
  return role === "k_0" ? 1 : 0;
}

/** A projection's parameters, with those that PROJ derives from others spelt out. */
export function explicitParameters({ method, parameters }: ProjectionSpec, figure: Ellipsoid): Values {
  const { lat_0, lat_1, lat_2, alpha, lat_ts, ...others } = parameters;
  if (method === "lcc" || method === "chs_lcc") {
    const first = lat_1 ?? lat_0 ?? 0;
    return { ...parameters, lat_0: lat_0 ?? (lat_2 === undefined ? first : 0), lat_1: first, lat_2: lat_2 ?? first };
  }
  if (method === "eqc" && figure.f === 0) return { ...parameters, spherical: 1 };
  if (method === "ortho") return { alpha: 0, ...parameters };
  if (method === "omerc" && alpha !== undefined) return { gamma: alpha, ...parameters };
  if (method === "krovak") {
    return { lat_0: 49.5, lon_0: 24.8333333333333, alpha: 30.2881397527778, k_0: 0.9999, ...parameters };
  }
  if (method === "stere" && lat_ts === lat_0 && Math.abs(lat_0) === 90) return { ...others, lat_0 };
  return parameters;
}

/** Whether a term of a PROJ string may stand without a value, as `+no_uoff` does. */
export function isFlag(key: string): boolean {
  return quantityOf(key) === "scale" && key !== "k_0" && key !== "c";
}

/** The same grid, with its longitudes counted from a meridian so many degrees further east. */
export function countedFrom(projection: ProjectionSpec, degrees: number): ProjectionSpec | undefined {
  const key = projection.method === "omerc" ? "lonc" : "lon_0";
  const longitude = projection.parameters[key];
  // These have a second longitude, or a default that is not 0.
  if (projection.method === "oblique_conic" || (longitude === undefined && /krovak|nzmg/.test(projection.method))) {
    return undefined;
  }
  return { ...projection, parameters: { ...projection.parameters, [key]: (longitude ?? 0) - degrees } };
}
