import { RADIANS_PER_DEGREE } from "../../core/units.js";
import { badSyntax, unsupported } from "./refusals.js";
import type { WktNode } from "./wkt-tree.js";

// PROJJSON is WKT2 in another notation, so it is turned into the same tree, and one reader serves both.

type Json = Record<string, unknown>;

const KEYWORDS = new Map([
  ["GeographicCRS", "GEOGCRS"],
  ["GeodeticCRS", "GEODCRS"],
  ["ProjectedCRS", "PROJCRS"],
  ["VerticalCRS", "VERTCRS"],
  ["CompoundCRS", "COMPOUNDCRS"],
  ["BoundCRS", "BOUNDCRS"],
  ["EngineeringCRS", "ENGCRS"],
  ["CoordinateMetadata", "COORDINATEMETADATA"],
]);
const NAMED_UNITS = new Map([
  ["metre", 1],
  ["degree", RADIANS_PER_DEGREE],
  ["unity", 1],
]);
const MAX_DEPTH = 8;

export function projJsonTree(text: string): WktNode {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw badSyntax(`The PROJJSON is not valid JSON: ${(error as Error).message}`);
  }
  return crs(object(json), 0);
}

function object(value: unknown): Json {
  return typeof value === "object" && value !== null ? (value as Json) : {};
}

/** A member that may be absent, one object or an array, as a list. */
function list(value: unknown): Json[] {
  return value === undefined ? [] : (Array.isArray(value) ? value : [value]).map(object);
}

function node(keyword: string, values: unknown[], children: WktNode[] = []): WktNode {
  const plain = (value: unknown): string | number =>
    typeof value === "string" || Number.isFinite(value) ? (value as string | number) : "";
  return { keyword, values: values.map(plain), children };
}

function named(keyword: string, json: Json, values: unknown[] = [], children: WktNode[] = []): WktNode {
  const ids = list(json.id ?? json.ids).map(({ authority, code }) => node("ID", [authority, code]));
  return node(keyword, [json.name, ...values], [...children, ...ids]);
}

function unit(json: unknown): WktNode[] {
  if (json === undefined) return [];
  const { name, conversion_factor } = object(json);
  return [node("UNIT", typeof json === "string" ? [json, NAMED_UNITS.get(json)] : [name, conversion_factor])];
}

/** A number in the default unit, or `{value, unit}`. */
function measure(json: unknown, defaultUnit: string): { value: unknown; units: WktNode[] } {
  const { value = json, unit: stated = defaultUnit } = object(json);
  return { value, units: unit(stated) };
}

function ellipsoid(json: Json): WktNode {
  const a = measure(json.semi_major_axis ?? json.radius, "metre");
  const b = measure(json.semi_minor_axis ?? json.radius, "metre");
  const [major, minor] = [a, b].map(({ value, units }) => Number(value) * Number(units[0].values[1]));
  const inverseFlattening = json.inverse_flattening ?? (major === minor ? 0 : major / (major - minor));
  return named("ELLIPSOID", json, [a.value, inverseFlattening], a.units);
}

function datum(json: Json, vertical: boolean): WktNode[] {
  if (vertical) return [named("VDATUM", json)];
  const meridians = list(json.prime_meridian).map((meridian) => {
    const { value, units } = measure(meridian.longitude ?? 0, "degree");
    return named("PRIMEM", meridian, [value], units);
  });
  return [named("DATUM", json, [], list(json.ellipsoid).map(ellipsoid)), ...meridians];
}

function operation(keyword: string, json: Json): WktNode {
  const parameters = list(json.parameters).map((each) =>
    named(typeof each.value === "string" ? "PARAMETERFILE" : "PARAMETER", each, [each.value], unit(each.unit)),
  );
  return named(keyword, json, [], [...list(json.method).map((method) => named("METHOD", method)), ...parameters]);
}

function crs(json: Json, depth: number, keyword = KEYWORDS.get(String(json.type))): WktNode {
  if (json.type === undefined && !keyword) throw badSyntax('The JSON is not PROJJSON: it has no "type" of CRS.');
  if (!keyword) throw unsupported(`The PROJJSON type ${JSON.stringify(json.type)} is not a supported kind of CRS.`);
  if (depth > MAX_DEPTH) throw badSyntax("The PROJJSON is nested more deeply than any CRS is.");
  const inner = (value: unknown, as?: string): WktNode[] => list(value).map((each) => crs(each, depth + 1, as));
  const system = object(json.coordinate_system);
  const children = [
    ...inner(json.base_crs, "BASEGEOGCRS"),
    ...inner(json.components ?? json.crs),
    ...inner(json.source_crs).map((source) => node("SOURCECRS", [], [source])),
    ...inner(json.target_crs).map((target) => node("TARGETCRS", [], [target])),
    ...list(json.datum ?? json.datum_ensemble).flatMap((each) => datum(each, keyword === "VERTCRS")),
    ...list(json.conversion).map((each) => operation("CONVERSION", each)),
    ...list(json.transformation).map((each) => operation("ABRIDGEDTRANSFORMATION", each)),
    node("CS", [system.subtype]),
    ...list(system.axis).map((axis) => named("AXIS", axis, [axis.direction], unit(axis.unit))),
    ...list(json.bbox ?? list(json.usages)[0]?.bbox).map((box) =>
      node("BBOX", [box.south_latitude, box.west_longitude, box.north_latitude, box.east_longitude]),
    ),
    ...(json.coordinateEpoch === undefined ? [] : [node("EPOCH", [json.coordinateEpoch])]),
  ];
  return named(keyword, json, [], children);
}
