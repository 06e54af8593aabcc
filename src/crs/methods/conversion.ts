import type { Axes, Crs, Ellipsoid, ProjectionSpec } from "../../core/crs.js";
import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE } from "../../core/units.js";
import { eccentricitySquared } from "../../geodesy/ellipsoid.js";
import { nameKey } from "../catalogue/names.js";
import { figureOf } from "../figures.js";
import { badSyntax, unsupported } from "../read/refusals.js";
import { EPSG_PARAMETERS, explicitParameters, neutralValue, roleOf } from "./parameters.js";
import { METHOD_FORMS, type MethodForm, type Slot, type Values } from "./table.js";

/** A projection as WKT, PROJJSON and the catalogue give it. */
export interface Conversion {
  method: string;
  /** The method's EPSG code. */
  code?: string;
  /** By name or EPSG code, in degrees and metres. */
  parameters: [name: string, value: number][];
  /** The first letters of the directions that the definition gives its axes. Empty if it gives none. */
  directions: string;
}

/** Methods that are the supported one on a sphere, and something else on an ellipsoid. */
const SPHERE_ONLY = ["1027", "9834", "9841"];
/** Roles that have no sensible default. */
const REQUIRED = ["lon_0", "alpha"];
const HINTS: [method: RegExp, hint: string][] = [
  [/Belgium/i, " EPSG:31370 is the same grid, in a supported form."],
  [/Zoned/i, " Name one zone, such as EPSG:32630, or use utm."],
];

function formsFor({ method, code }: Conversion): MethodForm[] {
  if (code) return METHOD_FORMS.filter(({ epsg, aliases }) => String(epsg?.[0]) === code || aliases?.includes(code));
  // EPSG's "Equidistant Cylindrical" is not ESRI's "Equidistant_Cylindrical".
  if (method === "Equidistant Cylindrical") return METHOD_FORMS.filter(({ epsg }) => epsg?.[1] === method);
  const key = nameKey(method);
  return METHOD_FORMS.filter(({ epsg, esri, aliases = [] }) =>
    [epsg?.[1], esri, ...aliases].some((name) => name !== undefined && nameKey(name) === key),
  );
}

/** The values of a form's slots, or the name of the first parameter for which it has no place. */
function fillSlots(form: MethodForm, parameters: Conversion["parameters"]): Values | string {
  const values: Values = {};
  for (const [name, value] of parameters) {
    const role = roleOf(name);
    const slots = form.slots.filter(([, code]) => roleOf(code) === role);
    const isOwn = ([, code]: Slot): boolean =>
      [String(code), nameKey(EPSG_PARAMETERS[code][0])].includes(nameKey(name));
    const slot = (slots.length > 1 ? slots.find(isOwn) : slots[0])?.[0];
    const fixed = form.fixed?.find(([esri]) => roleOf(esri) === role)?.[1];
    const only = fixed ?? (role === "k_0" || role === "lat_0" ? neutralValue(role) : undefined);
    if (slot === undefined ? only === undefined || Math.abs(value - only) > 1e-12 : (values[slot] ?? value) !== value) {
      return `${name} = ${value}`;
    }
    if (slot !== undefined) values[slot] = value;
  }
  return values;
}

function withDefaults(form: MethodForm, values: Values, method: string): Values {
  const filled = { ...values };
  for (const [slot, code, esri] of form.slots) {
    if (slot in filled || slot === "gamma") continue;
    if (REQUIRED.includes(roleOf(code)) || slot === "lat_1") {
      throw badSyntax(`The ${method} projection lacks its ${esri} parameter.`);
    }
    filled[slot] = slot === "lat_2" ? filled.lat_1 : neutralValue(slot);
  }
  return filled;
}

/** The projection that a conversion stands for, and where its axes point. Refuses what it can't place. */
export function readConversion(conversion: Conversion, figure: Ellipsoid): { projection: ProjectionSpec; axes?: Axes } {
  const { method, code = "", parameters } = conversion;
  const forms = formsFor(conversion);
  if (forms.length === 0) {
    const hint = HINTS.find(([pattern]) => pattern.test(method))?.[1] ?? "";
    throw unsupported(`The projection method "${method}" is not supported.${hint}`);
  }
  if (SPHERE_ONLY.includes(code) && figure.f !== 0) {
    throw unsupported(`The projection method "${method}" is supported on a sphere only, and this is an ellipsoid.`);
  }
  // ESRI's is a map of a sphere, of a radius that its WKT does not give.
  if (method === "Orthographic" && figure.f !== 0 && parameters.some(([name]) => /_Of_Center$/.test(name))) {
    throw unsupported(`The projection method "${method}" is supported on a sphere only, as ESRI defines it.`);
  }
  let misfit = "these values";
  for (const form of forms) {
    const values = fillSlots(form, parameters);
    if (typeof values === "string") {
      misfit = `the parameter ${values}`;
      continue;
    }
    const filled = withDefaults(form, values, method);
    const read = form.read ? form.read(filled, figure) : filled;
    if (read) return { projection: { method: form.proj, parameters: read }, axes: axesOf(form, conversion) };
  }
  throw unsupported(`The projection method "${method}" is not supported with ${misfit}.`);
}

function axesOf(form: MethodForm, { directions }: Conversion): Axes | undefined {
  // "Krovak" names both orientations, so its axes decide. A turned Mercator stays turned, whatever they are called.
  if (form.proj === "krovak" && directions) return axesFrom(directions);
  return axesFrom(directions) ?? form.axes;
}

/** Mercator's parameters with its scale given as a standard parallel, the only way that ESRI's WKT has. */
function withStandardParallel(values: Values, figure: Ellipsoid): Values {
  const { k_0 = 1, ...rest } = values;
  if (k_0 >= 1 || rest.lat_ts) return values;
  const sine = Math.sqrt((1 - k_0 ** 2) / (1 - k_0 ** 2 * eccentricitySquared(figure)));
  return { ...rest, lat_ts: Math.asin(sine) * DEGREES_PER_RADIAN };
}

/** Mercator's scale on the equator, whichever way it is given. */
export function mercatorScale({ lat_ts = 0, k_0 = 1 }: Values, figure: Ellipsoid): number {
  if (lat_ts === 0) return k_0;
  const angle = lat_ts * RADIANS_PER_DEGREE;
  return Math.cos(angle) / Math.sqrt(1 - eccentricitySquared(figure) * Math.sin(angle) ** 2);
}

/** How a dialect spells a grid's projection, with a value for each slot. Undefined if it has no way to. */
export function writtenForm(crs: Crs, dialect: "epsg" | "esri"): { form: MethodForm; values: Values } | undefined {
  if (!crs.projection) return undefined;
  const { method } = crs.projection;
  const explicit = explicitParameters(crs.projection, figureOf(crs));
  const given = method === "merc" && dialect === "esri" ? withStandardParallel(explicit, figureOf(crs)) : explicit;
  for (const form of METHOD_FORMS) {
    if (form.proj !== method || !form[dialect] || (form.axes ?? "en") !== (crs.axes ?? "en")) continue;
    const values = form.write ? form.write(given) : given;
    if (!values || form.slots.some(([slot]) => slot === "alpha" && !(slot in values))) continue;
    const placed = (key: string): boolean => form.slots.some(([slot]) => slot === key);
    if (Object.entries(values).every(([key, value]) => placed(key) || value === neutralValue(key))) {
      return { form, values: Object.fromEntries(form.slots.map(([key]) => [key, values[key] ?? neutralValue(key)])) };
    }
  }
  return undefined;
}

/** Where x and y point, given the directions of a definition's axes. As in GDAL's files, only north-east is swapped. */
export function axesFrom(directions: string): Axes | undefined {
  // Round a pole, both axes run along meridians, and are the projection's easting and northing.
  if (["", "en", "ne", "nn", "ss"].includes(directions)) return undefined;
  if (/^([ew][ns]|[ns][ew])$/.test(directions)) return directions as Axes;
  throw unsupported(
    `The axis directions "${directions}" are not supported. Each is one of east, north, west and south.`,
  );
}
