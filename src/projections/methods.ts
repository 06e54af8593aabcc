import { createSurface, type Surface } from "../geodesy/surface.js";
import { publishedChsTm } from "./chs-tm.js";
import { lambertConic } from "./lambert-conic.js";
import type { Mapping, Method, Parameters } from "./mapping.js";
import { mercator } from "./mercator.js";
import { transverseMercator } from "./transverse-mercator.js";
import { webMercator } from "./web-mercator.js";

const ORIGIN = ["lat_0", "k_0"];

/** Every method, by its name in `+proj=`. */
export const METHODS: ReadonlyMap<string, Method> = new Map(
  Object.entries({
    tmerc: onSurface(transverseMercator, ORIGIN),
    chs_tm_exact: onSurface(transverseMercator, [...ORIGIN, "h_0"]),
    chs_tm: { create: publishedChsTm, parameters: [...ORIGIN, "h_0"] },
    merc: onSurface(mercator, [...ORIGIN, "lat_ts"]),
    chs_merc: onSurface(mercator, [...ORIGIN, "lat_ts", "h_0"]),
    webmerc: { create: webMercator, parameters: ["lat_0"] },
    lcc: onSurface(lambertConic, [...ORIGIN, "lat_1", "lat_2"]),
    chs_lcc: onSurface(lambertConic, [...ORIGIN, "lat_1", "lat_2", "h_0"]),
  }),
);

/** A method that works on any surface: the ellipsoid, or given `h_0` the constant-height surface above it. */
function onSurface(create: (parameters: Parameters, surface: Surface) => Mapping, parameters: string[]): Method {
  return { parameters, create: (given, ellipsoid) => create(given, createSurface(ellipsoid, given.h_0)) };
}
