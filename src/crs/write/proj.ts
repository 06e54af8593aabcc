import type { Crs, Ellipsoid, Unit } from "../../core/crs.js";
import { meridianName } from "../catalogue/meridians.js";
import { PROJ_DATUMS, PROJ_ELLIPSOIDS, PROJ_UNITS } from "../catalogue/proj-names.js";
import { figureOf, sameEllipsoid } from "../figures.js";
import { isFlag } from "../methods/parameters.js";

/** PROJ gives its other `+datum` names a shift of its own choosing. */
const PLAIN_DATUMS = ["WGS84", "NAD83", "NAD27"];
const ORDER = ["lat_0", "lon_0", "lonc", "lat_1", "lat_2", "lat_ts", "alpha", "gamma", "k_0", "x_0", "y_0"];

/**
 * The CRS as a PROJ string. That notation names three frames only, and has no place for a vertical datum, an epoch, or
 * angles in grads: {@link crsText} loses none of them.
 */
export function toProjString(given: Crs): string {
  const crs = withStatedSphere(given);
  const { projection, frame, primeMeridian, axes, vertical } = crs;
  const rank = (key: string): number => (ORDER.indexOf(key) + ORDER.length + 1) % (ORDER.length + 1);
  const parameters = Object.entries(projection?.parameters ?? {}).sort(([a], [b]) => rank(a) - rank(b));
  const datum = projDatumOf(crs);
  // PROJ's "madrid" is an older value than EPSG's.
  const place = primeMeridian && meridianName(primeMeridian)?.toLowerCase();
  return [
    `proj=${projection?.method ?? "longlat"}`,
    ...parameters.map(([key, value]) => (isFlag(key) && value === 1 ? key : `${key}=${value}`)),
    axes && axes !== "en" && `axis=${axes}u`,
    ...(datum ? [`datum=${datum}`] : crs.ellipsoid || projection?.ellipsoid ? ellipsoidTerms(figureOf(crs)) : []),
    primeMeridian && `pm=${place && place !== "madrid" ? place : primeMeridian}`,
    frame?.toWgs84 && `towgs84=${frame.toWgs84}`,
    frame?.grids && `nadgrids=${frame.grids}`,
    projection && unitTerm(crs.unit, ""),
    vertical && vertical.unit.size > 0 && unitTerm(vertical.unit, "v"),
  ]
    .filter(Boolean)
    .map((term) => `+${term}`)
    .join(" ");
}

/** PROJ has no flag for the spherical form of eqc: it is asked for by giving the sphere. */
function withStatedSphere(crs: Crs): Crs {
  const { spherical, ...parameters } = crs.projection?.parameters ?? {};
  return spherical
    ? { ...crs, projection: { method: "eqc", parameters, ellipsoid: { a: figureOf(crs).a, f: 0 } } }
    : crs;
}

/** The value of `+datum` that says a CRS's frame and ellipsoid, if any does. */
export function projDatumOf({ frame, projection }: Crs): string | undefined {
  if (!frame?.id || projection?.ellipsoid || projection?.parameters.spherical || frame.toWgs84 || frame.grids)
    return undefined;
  return PLAIN_DATUMS.find((name) => PROJ_DATUMS.get(name) === frame.id);
}

function ellipsoidTerms(ellipsoid: Ellipsoid): string[] {
  const name = [...PROJ_ELLIPSOIDS].find(([, each]) => sameEllipsoid(each, ellipsoid, 1e-7))?.[0];
  if (name) return [`ellps=${name}`];
  return ellipsoid.f === 0
    ? [`R=${ellipsoid.a}`]
    : [`a=${ellipsoid.a}`, `rf=${Number((1 / ellipsoid.f).toPrecision(15))}`];
}

function unitTerm({ size }: Unit, prefix: string): string {
  const name = [...PROJ_UNITS].find(([, each]) => each === size)?.[0];
  return name ? `${prefix}units=${name}` : `${prefix}to_meter=${size}`;
}
