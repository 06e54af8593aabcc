import type { Ellipsoid, ProjectionSpec } from "../core/crs.js";
import { GroundgridError } from "../core/errors.js";
import { wrapDegrees } from "../core/units.js";
import { badParameters, type Method } from "./mapping.js";
import { METHODS } from "./methods.js";
import type { GeodeticPoint, GridPoint, Projection } from "./projection.js";

const COMMON = ["lon_0", "x_0", "y_0"];
/** What a parameter is when it has no effect. Software often writes these for a method that does not take them. */
const NEUTRAL: Partial<Record<string, number>> = { lat_0: 0, k_0: 1 };
const pair = new Float64Array(2);

/**
 * Sets up a projection of the ellipsoid, or of `spec.ellipsoid` where there is one. A method or a parameter that is
 * unknown, or a value that defines no projection, is CRS_UNSUPPORTED.
 */
export function createProjection(spec: ProjectionSpec, ellipsoid: Ellipsoid): Projection {
  const { method, parameters } = spec;
  const mapping = checkedMethod(spec).create(parameters, spec.ellipsoid ?? ellipsoid);
  const { surface, conformal, lon0, forwardMany, inverseMany, factors } = mapping;
  const outside = (point: string): GroundgridError =>
    new GroundgridError(
      "OUT_OF_DOMAIN",
      `${point} is outside this ${method} projection, which covers ${mapping.domain}. Check the CRS, and that x (or longitude) comes first.`,
    );
  return {
    method,
    surface,
    conformal,
    forwardMany,
    inverseMany,
    forward(lon, lat): GridPoint {
      pair[0] = lon;
      pair[1] = lat;
      if (forwardMany(pair, pair, 1) > 0) throw outside(`Longitude ${lon}, latitude ${lat}`);
      const x = pair[0];
      const y = pair[1];
      const { scale, convergence } = factors(wrapDegrees(lon - lon0), lat);
      return { x, y, scale, convergence };
    },
    inverse(x, y): GeodeticPoint {
      pair[0] = x;
      pair[1] = y;
      if (inverseMany(pair, pair, 1) > 0) throw outside(`The point at ${x} m east, ${y} m north`);
      const lon = pair[0];
      const lat = pair[1];
      const { scale, convergence } = factors(wrapDegrees(lon - lon0), lat);
      return { lon, lat, scale, convergence };
    },
  };
}

function checkedMethod({ method: name, parameters }: ProjectionSpec): Method {
  const method = METHODS.get(name);
  if (!method) {
    throw badParameters(
      `The projection method "${name}" is not supported. These are: ${[...METHODS.keys()].join(", ")}.`,
    );
  }
  for (const [key, value] of Object.entries(parameters)) {
    if (!COMMON.includes(key) && !method.parameters.includes(key) && value !== NEUTRAL[key]) {
      const known = [...COMMON, ...method.parameters].map((each) => `+${each}`).join(" ");
      throw badParameters(`+proj=${name} has no parameter +${key}. It takes ${known}.`);
    }
    const need = unmetNeed(name, key, value);
    if (need) throw badParameters(`+proj=${name} has +${key}=${value}, which must be ${need}.`);
  }
  return method;
}

function unmetNeed(method: string, key: string, value: number): string | undefined {
  // Krakiwsky's C is infinite for the transverse Mercator.
  if (!Number.isFinite(value) && !(key === "c" && Math.abs(value) === Infinity)) return "a number";
  if (key.startsWith("lat_") && Math.abs(value) > 90) return "between -90 and 90";
  // ESRI turns South Africa's grids to the west and south with a scale of −1.
  if (key === "k_0" && (method === "tmerc" ? value === 0 : value <= 0)) return "above 0";
  return undefined;
}
