// The methods that come from proj4. Each is tested against PROJ in both directions. proj4 has more, which are left out
// because they disagree with PROJ (Robinson), fail on points of their own map (van der Grinten, gnomonic) or iterate
// without limit (Mollweide). It ignores some parameters of these, which are therefore checked here.
import type { Ellipsoid } from "../core/crs.js";
import { equidistantConic, polarEqualArea, polyconic } from "./corrected-formulas.js";
import { badParameters, type Mapping, type Method, type Parameters } from "./mapping.js";
import { type Borrowing, throughProj4 } from "./through-proj4.js";

const CONIC = ["lat_0", "lat_1", "lat_2"];
const KROVAK = ["lat_0", "k_0", "alpha", "lat_ts"];
const BESSEL: Ellipsoid = { name: "Bessel 1841", a: 6377397.155, f: 1 / 299.1528128 };
const INTERNATIONAL: Ellipsoid = { name: "International 1924", a: 6378388, f: 1 / 297 };

export const BORROWED_METHODS: Record<string, Method> = {
  aea: { parameters: CONIC, create: (given, ellipsoid) => conic({ name: "aea" }, given, ellipsoid) },
  eqdc: {
    parameters: CONIC,
    create: (given, ellipsoid) => conic({ name: "eqdc", exact: equidistantConic }, given, ellipsoid),
  },
  laea: { parameters: ["lat_0"], create: azimuthalEqualArea },
  cea: borrowed({ name: "cea" }, ["lat_ts"]),
  eqearth: borrowed({ name: "eqearth" }, []),
  sinu: borrowed({ name: "sinu" }, []),
  bonne: { parameters: ["lat_1"], create: bonne },
  mill: borrowed({ name: "mill", spherical: true }, []),
  eck6: borrowed({ name: "eck6", spherical: true }, []),
  cass: borrowed({ name: "cass", local: true, reach: 10 }, ["lat_0", "hyperbolic"]),
  poly: borrowed({ name: "poly", local: true, reach: 60, exact: polyconic }, ["lat_0"]),
  labrd: borrowed({ name: "labrd", local: true, reach: 10 }, ["lat_0", "k_0", "azi"]),
  krovak: { parameters: KROVAK, create: (given, ellipsoid) => krovak("krovak", given, ellipsoid) },
  mod_krovak: { parameters: KROVAK, create: (given, ellipsoid) => krovak("mod_krovak", given, ellipsoid) },
  nzmg: { parameters: ["lat_0"], create: newZealandMapGrid },
};

/** EPSG method 9831, which PROJ spells `+proj=aeqd +guam`. */
export function guam(parameters: Parameters, ellipsoid: Ellipsoid): Mapping {
  return throughProj4({ name: "aeqd", local: true, reach: 10 }, parameters, ellipsoid);
}

function borrowed(borrowing: Borrowing, parameters: string[]): Method {
  return { parameters, create: (given, ellipsoid) => throughProj4(borrowing, given, ellipsoid) };
}

function conic(borrowing: Borrowing, parameters: Parameters, ellipsoid: Ellipsoid): Mapping {
  const { lat_1 = 0, lat_2 = 0 } = parameters;
  if (Math.abs(lat_1 + lat_2) < 1e-8) {
    throw badParameters(
      `+proj=${borrowing.name} with standard parallels at ${lat_1}° and ${lat_2}° is no cone. Give +lat_1 and +lat_2.`,
    );
  }
  // proj4 takes a parallel of 0 for none. The order of the two makes no difference, and this much is under 1 nm.
  return throughProj4(borrowing, { ...parameters, lat_1: lat_1 || 1e-15, lat_2: lat_2 || 1e-15 }, ellipsoid);
}

function azimuthalEqualArea(parameters: Parameters, ellipsoid: Ellipsoid): Mapping {
  const exact = Math.abs(parameters.lat_0 ?? 0) === 90 ? polarEqualArea : undefined;
  return throughProj4({ name: "laea", exact }, parameters, ellipsoid);
}

function bonne(parameters: Parameters, ellipsoid: Ellipsoid): Mapping {
  const { lat_1 = 0 } = parameters;
  if (lat_1 <= 0) throw badParameters(`+proj=bonne is supported with a northern +lat_1 only, and this has ${lat_1}.`);
  return throughProj4({ name: "bonne" }, parameters, ellipsoid);
}

/** Křovák's grid with x east and y north, so both are negative. The false origin counts west and south, as in EPSG. */
function krovak(name: string, parameters: Parameters, ellipsoid: Ellipsoid): Mapping {
  const { lon_0 = 24 + 5 / 6, lat_0 = 49.5, k_0 = 0.9999, x_0 = 0, y_0 = 0 } = parameters;
  requireFixed(name, parameters, { alpha: 30.28813975, lat_ts: 78.5 }, ellipsoid, BESSEL);
  const origin = { lon_0, lat_0, k_0, x_0: -x_0, y_0: -y_0 };
  // The modified grid adds a polynomial, fitted to the old network, that is not conformal.
  return throughProj4({ name, conformal: name === "krovak", local: true }, origin, ellipsoid);
}

function newZealandMapGrid(parameters: Parameters, ellipsoid: Ellipsoid): Mapping {
  const origin = { lat_0: -41, lon_0: 173 };
  requireFixed("nzmg", parameters, origin, ellipsoid, INTERNATIONAL);
  const { x_0 = 2_510_000, y_0 = 6_023_150 } = parameters;
  return throughProj4({ name: "nzmg", conformal: true, local: true }, { ...origin, x_0, y_0 }, ellipsoid);
}

/** Refuses other values for what a national grid's formulas have built in. */
function requireFixed(
  name: string,
  given: Parameters,
  fixed: Record<string, number>,
  ellipsoid: Ellipsoid,
  own: Ellipsoid,
): void {
  for (const [key, value] of Object.entries(fixed)) {
    if (Math.abs((given[key] ?? value) - value) > 1e-7) {
      throw badParameters(`+proj=${name} is defined for +${key}=${value} only, not for ${given[key]}.`);
    }
  }
  if (Math.abs(ellipsoid.a - own.a) > 0.001 || Math.abs(ellipsoid.f - own.f) > 1e-9) {
    throw badParameters(`+proj=${name} is defined on the ${own.name} ellipsoid only. Name its datum or its ellipsoid.`);
  }
}
