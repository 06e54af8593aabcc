import type { Crs, Ellipsoid, Extent, Unit } from "../../core/crs.js";
import { meridianName } from "../catalogue/meridians.js";
import { nameKey } from "../catalogue/names.js";
import { ELLIPSOIDAL_HEIGHT } from "../catalogue/registered.js";
import { checkedEllipsoid } from "../figures.js";
import { axesFrom, readConversion } from "../methods/conversion.js";
import { quantityOf, roleOf } from "../methods/parameters.js";
import { DEGREE, lengthUnit } from "../units.js";
import { countyVariation } from "./county-variations.js";
import { onDatum, type StatedDatum, sevenParameters } from "./datum.js";
import { misnamedParts, withDoubt } from "./doubts.js";
import { readProjString } from "./proj.js";
import { badSyntax, geocentric, unsupported } from "./refusals.js";
import { childOf, childrenOf, idOf, nameOf, numberOf, requiredChild, type WktNode } from "./wkt-tree.js";
import { angleUnitOf, lengthUnitOf, unitSizeOf } from "./wkt-units.js";

type Geodetic = Crs & { ellipsoid: Ellipsoid };

/** Old files write Web Mercator as a plain Mercator on WGS 84, and only their name or code tells the two apart. */
const WEB_MERCATOR = /pseudomercator$|^wgs(19)?84webmercator$|^popularvisualisation|^google/;
const WEB_MERCATOR_CODES = /:(3857|3785|900913|102100|102113)$/;

type Grid = Pick<Geodetic, "projection" | "axes" | "ellipsoid"> & { doubt?: string };

/** Reads GEOGCS, GEOGCRS or GEODCRS. */
export function readGeographic(node: WktNode): Crs {
  if (/cartesian/i.test(nameOf(childOf(node, "CS")))) throw geocentric(`"${nameOf(node)}"`);
  if (childOf(node, "DERIVINGCONVERSION")) {
    throw unsupported(`"${nameOf(node)}" is a derived CRS, such as a rotated pole, which is not supported.`);
  }
  if (axesFrom(directionsOf(node))) {
    throw unsupported(`"${nameOf(node)}" counts longitude west or latitude south, which is not supported.`);
  }
  return withDoubt(onDatum({ ...readBase(node), ...describe(node) }, readDatum(node)), ...misnamedParts(node));
}

/** Reads PROJCS or PROJCRS. */
export function readProjected(node: WktNode): Crs {
  const baseNode = requiredChild(node, "GEOGCS", "BASEGEOGCRS", "BASEGEODCRS");
  const base = readBase(baseNode);
  const unit = axisUnit(node, lengthUnitOf);
  if (!unit) throw badSyntax(`"${nameOf(node)}" has no UNIT for its coordinates.`);
  const { projection, ellipsoid, axes, doubt } = readGrid(node, base, unit);
  const grid = { ...base, ...describe(node), ellipsoid, projection, unit, ...(axes && { axes }) };
  return withDoubt(onDatum(grid, readDatum(baseNode)), doubt, ...misnamedParts(node));
}

/** What geographic and projected CRSs state alike: name, code, area of use, and a third axis. */
function describe(node: WktNode): Pick<Crs, "name" | "id" | "area" | "vertical"> {
  const id = idOf(node);
  const box = childOf(childOf(node, "USAGE") ?? node, "BBOX");
  const area = box && ([1, 0, 3, 2].map((index) => numberOf(box, index)) as Extent);
  const metres = heightUnitSize(node);
  const vertical = metres && { ...ELLIPSOIDAL_HEIGHT, unit: lengthUnit(metres) };
  return { name: nameOf(node), ...(id && { id }), ...(area && { area }), ...(vertical && { vertical }) };
}

/** The metres in a unit of the third axis, if there is one. ESRI marks it with LINUNIT. */
function heightUnitSize(node: WktNode): number | undefined {
  const third = childrenOf(node, "AXIS")[2];
  const shared = childOf(node, "LINUNIT", "LENGTHUNIT");
  if (!third && shared?.keyword !== "LINUNIT") return undefined;
  return unitSizeOf(third) ?? (shared ? numberOf(shared, 1) : 1);
}

function directionsOf(node: WktNode): string {
  const directions = childrenOf(node, "AXIS").map(({ values }) => String(values[1]).toLowerCase());
  // WKT1 says OTHER or UNKNOWN of the axes round a pole.
  if (directions.some((direction) => /^(other|unknown)$/.test(direction))) return "";
  const letter = (direction: string): string =>
    /^(east|north|west|south)$/.test(direction) ? direction[0] : direction;
  return directions.slice(0, 2).map(letter).join("");
}

function axisUnit(node: WktNode, unitOf: (node: WktNode | undefined) => Unit | undefined): Unit | undefined {
  const [first, second] = childrenOf(node, "AXIS").slice(0, 2).map(unitOf);
  if (first && second && first.size !== second.size) {
    throw unsupported(`"${nameOf(node)}" has one axis in ${first.name} and the other in ${second.name}.`);
  }
  return first ?? unitOf(node);
}

function datumNode(node: WktNode): WktNode {
  return requiredChild(node, "DATUM", "GEODETICDATUM", "TRF", "ENSEMBLE");
}

function readBase(node: WktNode): Geodetic {
  const figure = requiredChild(datumNode(node), "SPHEROID", "ELLIPSOID");
  const inverseFlattening = numberOf(figure, 2);
  const a = numberOf(figure, 1) * (lengthUnitOf(figure)?.size ?? 1);
  const ellipsoid = checkedEllipsoid({ name: nameOf(figure), a, f: inverseFlattening && 1 / inverseFlattening });
  const unit = axisUnit(node, angleUnitOf) ?? DEGREE;
  const primeMeridian = readMeridian(node, unit);
  return { name: nameOf(node), ellipsoid, unit, ...(primeMeridian !== 0 && { primeMeridian }) };
}

function readMeridian(node: WktNode, unit: Unit): number {
  const meridian = childOf(node, "PRIMEM", "PRIMEMERIDIAN");
  if (!meridian) return 0;
  const value = numberOf(meridian, 1);
  const inUnit = value * (angleUnitOf(meridian) ?? unit).size;
  // WKT1 should give it in the CRS's unit, but GDAL and ESRI write degrees.
  return node.keyword !== "GEOGCS" || meridianName(inUnit) ? inUnit : value;
}

function extensionOf(node: WktNode, name: string): string | undefined {
  return childrenOf(node, "EXTENSION")
    .find((each) => nameOf(each) === name)
    ?.values[1]?.toString();
}

function readDatum(node: WktNode): StatedDatum {
  const datum = datumNode(node);
  const values = childOf(datum, "TOWGS84")?.values.map(Number);
  const grids = extensionOf(datum, "PROJ4_GRIDS")?.split(",");
  const shift = { ...(values && { toWgs84: sevenParameters(values, "TOWGS84") }), ...(grids && { grids }) };
  return { name: nameOf(datum), id: idOf(datum), baseId: idOf(node), shift };
}

function readGrid(node: WktNode, base: Geodetic, unit: Unit): Grid {
  const holder = childOf(node, "CONVERSION") ?? node;
  const method = requiredChild(holder, "PROJECTION", "METHOD");
  const stated = childrenOf(holder, "PARAMETER").map((parameter): [string, number] => {
    const name = nameOf(parameter);
    const quantity = quantityOf(nameOf(method).startsWith("PROJ ") ? name : roleOf(name));
    // ESRI's WKT2 leaves out metres and degrees, where PROJ's leaves out the CRS's own units. Their names tell them apart.
    const esriWkt2 = holder !== node && name.includes("_") && !nameOf(method).startsWith("PROJ ");
    const size = {
      angle: () => (angleUnitOf(parameter) ?? (esriWkt2 ? DEGREE : base.unit)).size,
      // ESRI's Height is in metres whatever the grid's unit is.
      length: () => lengthUnitOf(parameter)?.size ?? (esriWkt2 || name === "Height" ? 1 : unit.size),
      scale: () => unitSizeOf(parameter) ?? 1,
    }[quantity]();
    return [name, numberOf(parameter, 1) * size];
  });
  const projString = extensionOf(node, "PROJ4") ?? asProjString(nameOf(method), stated);
  if (projString) {
    const { projection, axes, ellipsoid = base.ellipsoid } = readProjString(projString);
    if (!projection) throw badSyntax(`"${nameOf(node)}" is projected, but its PROJ string is not.`);
    return { projection, axes: axes ?? axesFrom(directionsOf(node)), ellipsoid };
  }
  // GeoTools gives a semi-axis among the parameters, or both, where they may be those of a sphere.
  const semiAxes = stated.filter(([name]) => /^semi_m(aj|in)or$/i.test(name));
  const given = Object.fromEntries(semiAxes.map(([name, metres]) => [name.toLowerCase(), metres]));
  const { semi_major: a = base.ellipsoid.a, semi_minor: b = base.ellipsoid.a * (1 - base.ellipsoid.f) } = given;
  const figure = semiAxes.length > 0 ? checkedEllipsoid({ a, f: (a - b) / a }) : base.ellipsoid;
  // OGC's WKT1 has one name for the equidistant cylindrical of the sphere and of the ellipsoid.
  const code = nameOf(method) === "Equirectangular" && idOf(node) === "EPSG:4087" ? "EPSG:1028" : idOf(method);
  const conversion = {
    method: nameOf(method),
    code: code?.slice("EPSG:".length),
    parameters: stated.filter((parameter) => !semiAxes.includes(parameter)),
    directions: directionsOf(node),
  };
  const county = countyVariation(conversion, figure, unit);
  const grid = { ...readConversion(county?.conversion ?? conversion, figure), ellipsoid: county?.figure ?? figure };
  // Web Mercator's own method puts the ellipsoid's latitudes on a sphere, so a stated sphere says nothing more.
  if (grid.projection.method === "webmerc" && figure.a === base.ellipsoid.a)
    return { ...grid, ellipsoid: base.ellipsoid };
  const isWeb = WEB_MERCATOR.test(nameKey(nameOf(node))) || WEB_MERCATOR_CODES.test(idOf(node) ?? "");
  if (!isWeb || grid.projection.method !== "merc" || node.keyword !== "PROJCS" || figure.f === 0) return grid;
  const doubt =
    `"${nameOf(node)}" is Web Mercator by its name or code, and Mercator on the ellipsoid by its method. The name was ` +
    "taken, since older programs wrote Web Mercator so. The two are up to 43 km apart: for the other, give EPSG:3395.";
  return { ...grid, ellipsoid: { a: figure.a, f: 0 }, doubt };
}

/** PROJ, and we, write a method that has no name in WKT as "PROJ name", with its parameters under their own names. */
function asProjString(method: string, parameters: [string, number][]): string | undefined {
  if (!method.startsWith("PROJ ")) return undefined;
  return [`+proj=${method.slice("PROJ ".length)}`, ...parameters.map(([key, value]) => `+${key}=${value}`)].join(" ");
}
