import { createSurface, type Surface } from "../geodesy/surface.js";
import { azimuthalEquidistant } from "./azimuthal-equidistant.js";
import { BORROWED_METHODS, guam } from "./borrowed-methods.js";
import { publishedChsTm } from "./chs-tm.js";
import { colombiaUrban } from "./colombia-urban.js";
import { equidistantCylindrical } from "./equidistant-cylindrical.js";
import { generalisedConformal } from "./generalised-conformal.js";
import { lambertConic } from "./lambert-conic.js";
import type { Mapping, Method, Parameters } from "./mapping.js";
import { mercator } from "./mercator.js";
import { obliqueConic } from "./oblique-conic.js";
import { obliqueMercator, swissObliqueMercator } from "./oblique-mercator.js";
import { orthographic } from "./orthographic.js";
import { doubleStereographic, stereographic } from "./stereographic.js";
import { transverseMercator } from "./transverse-mercator.js";
import { webMercator } from "./web-mercator.js";

const ORIGIN = ["lat_0", "k_0"];

/** Every method, by its name in `+proj=`. */
export const METHODS: ReadonlyMap<string, Method> = new Map(
  Object.entries<Method>({
    tmerc: onSurface(transverseMercator, ORIGIN),
    chs_tm_exact: onSurface(transverseMercator, [...ORIGIN, "h_0"]),
    chs_tm: { create: publishedChsTm, parameters: [...ORIGIN, "h_0"] },
    merc: onSurface(mercator, [...ORIGIN, "lat_ts"]),
    chs_merc: onSurface(mercator, [...ORIGIN, "lat_ts", "h_0"]),
    webmerc: { create: webMercator, parameters: ["lat_0"] },
    lcc: onSurface(lambertConic, [...ORIGIN, "lat_1", "lat_2"]),
    chs_lcc: onSurface(lambertConic, [...ORIGIN, "lat_1", "lat_2", "h_0"]),
    stere: onSurface(stereographic, [...ORIGIN, "lat_ts"]),
    sterea: onSurface(doubleStereographic, ORIGIN),
    omerc: onSurface(obliqueMercator, [...ORIGIN, "lonc", "alpha", "gamma", "no_uoff", "no_off"]),
    somerc: onSurface(swissObliqueMercator, ORIGIN),
    oblique_conic: { create: obliqueConic, parameters: [...ORIGIN, "lat_p", "lon_p", "z_k", "lat_ts", "h_0"] },
    gen_conformal: onSurface(generalisedConformal, [...ORIGIN, "c"]),
    col_urban: onSurface(colombiaUrban, ["lat_0", "h_0"]),
    ortho: onSurface(orthographic, [...ORIGIN, "alpha"]),
    eqc: onSurface(equidistantCylindrical, ["lat_0", "lat_ts", "spherical"]),
    aeqd: {
      create: (given, ellipsoid) =>
        given.guam ? guam(given, ellipsoid) : azimuthalEquidistant(given, createSurface(ellipsoid)),
      parameters: ["lat_0", "guam"],
    },
    ...BORROWED_METHODS,
  }),
);

/** A method that works on any surface: the ellipsoid, or given `h_0` the constant-height surface above it. */
function onSurface(create: (parameters: Parameters, surface: Surface) => Mapping, parameters: string[]): Method {
  return { parameters, create: (given, ellipsoid) => create(given, createSurface(ellipsoid, given.h_0)) };
}
