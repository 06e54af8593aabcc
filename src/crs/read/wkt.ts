import type { Crs, HeightType, Vertical } from "../../core/crs.js";
import { nameKey } from "../catalogue/names.js";
import { findCrs, verticalsOnDatum } from "../catalogue/records.js";
import { ELLIPSOIDAL_HEIGHT, verticalOfRecord } from "../catalogue/registered.js";
import { METRE } from "../units.js";
import { WGS84_FRAME } from "../wgs84.js";
import { type Shift, withShift } from "./datum.js";
import { readGeographic, readProjected } from "./horizontal.js";
import { recognised } from "./recognise.js";
import { badSyntax, geocentric, unsupported, verticalOnly } from "./refusals.js";
import { childOf, childrenOf, idOf, nameOf, numberOf, requiredChild, type WktNode } from "./wkt-tree.js";
import { angleUnitOf, lengthUnitOf, unitSizeOf } from "./wkt-units.js";

const GEOGRAPHIC = ["GEOGCS", "GEOGCRS", "GEOGRAPHICCRS", "GEODCRS", "GEODETICCRS"];
const PROJECTED = ["PROJCS", "PROJCRS", "PROJECTEDCRS"];
const VERTICAL = ["VERT_CS", "VERTCS", "VERTCRS", "VERTICALCRS"];
const COMPOUND = ["COMPD_CS", "COMPOUNDCRS", "HVCOORDSYS"];
const LOCAL = ["LOCAL_CS", "ENGCRS", "ENGINEERINGCRS"];
const ANY_CRS = [
  ...GEOGRAPHIC,
  ...PROJECTED,
  ...VERTICAL,
  ...COMPOUND,
  ...LOCAL,
  "BOUNDCRS",
  "GEOCCS",
  "TIMECRS",
  "PARAMETRICCRS",
  "DERIVEDPROJCRS",
];
/** WKT1's type of vertical datum for heights above the ellipsoid. */
const ELLIPSOIDAL_DATUM = 2002;
const HELMERT_PARAMETERS = [
  ...["x", "y", "z"].map((axis) => `${axis}axistranslation`),
  ...["x", "y", "z"].map((axis) => `${axis}axisrotation`),
  "scaledifference",
];

/** The CRS that a WKT tree of any version describes, with its registered code where it has one. */
export function readWkt(roots: WktNode[]): Crs {
  const whole = { keyword: "COMPD_CS", values: [roots.map(nameOf).join(" + ")], children: roots };
  return recognised(readCrs(roots.length === 1 ? roots[0] : whole));
}

function readCrs(node: WktNode): Crs {
  const { keyword } = node;
  const name = `"${nameOf(node)}"`;
  if (GEOGRAPHIC.includes(keyword)) return readGeographic(node);
  if (PROJECTED.includes(keyword)) return readProjected(node);
  if (COMPOUND.includes(keyword)) return readCompound(node);
  if (keyword === "BOUNDCRS") return readBound(node);
  if (keyword === "COORDINATEMETADATA") {
    const crs = readCrs(requiredChild(node, ...ANY_CRS));
    const epoch = childOf(node, "EPOCH", "COORDEPOCH");
    return epoch ? { ...crs, epoch: numberOf(epoch, 0) } : crs;
  }
  if (keyword === "GEOCCS") throw geocentric(name);
  if (VERTICAL.includes(keyword)) throw verticalOnly(name);
  if (LOCAL.includes(keyword)) {
    throw unsupported(
      `${name} is a local CRS, with no tie to the Earth. Pass --from with the CRS that the data is in.`,
    );
  }
  throw unsupported(`${keyword} is not a kind of CRS that is supported: geographic, projected, compound or bound.`);
}

function readCompound(node: WktNode): Crs {
  const [first, second, third] = childrenOf(node, ...ANY_CRS);
  if (!first || !second) throw badSyntax(`The compound CRS "${nameOf(node)}" needs a horizontal and a vertical part.`);
  // A vertical CRS is bound only to name its geoid model, which doesn't change what its heights are.
  const heights = second.keyword === "BOUNDCRS" ? boundPart(second, "SOURCECRS") : second;
  if (third || !VERTICAL.includes(heights.keyword)) {
    throw unsupported(
      `The compound CRS "${nameOf(node)}" has a ${(third ?? heights).keyword}, where only heights can be.`,
    );
  }
  const horizontal = recognised(readCrs(first));
  return {
    ...horizontal,
    name: nameOf(node),
    vertical: readVertical(heights),
    ...(!horizontal.id && { id: idOf(node) }),
  };
}

function readVertical(node: WktNode): Vertical {
  const axis = childOf(node, "AXIS");
  const { name, size } = lengthUnitOf(axis) ?? lengthUnitOf(node) ?? METRE;
  let sign = /^down$/i.test(String(axis?.values[1])) ? -1 : 1;
  for (const parameter of childrenOf(node, "PARAMETER")) {
    const [key, value] = [nameKey(nameOf(parameter)), numberOf(parameter, 1)];
    if (key === "direction" && Math.abs(value) === 1) sign = value;
    else if (key !== "verticalshift" || value !== 0) {
      throw unsupported(`The vertical CRS "${nameOf(node)}" is not supported with ${nameOf(parameter)} = ${value}.`);
    }
  }
  if (childOf(node, "DERIVINGCONVERSION"))
    throw unsupported(`The derived vertical CRS "${nameOf(node)}" is not supported.`);
  const unit = { name, size: sign * size };
  const datum = childOf(node, "VERT_DATUM", "VDATUM", "VERTICALDATUM", "VRF", "ENSEMBLE");
  const aboveEllipsoid = datum?.values[1] === ELLIPSOIDAL_DATUM || /^ellipsoid/i.test(nameOf(datum));
  if (aboveEllipsoid || childOf(node, "DATUM")) return { ...ELLIPSOIDAL_HEIGHT, unit };

  const claimed = findCrs(idOf(node) ?? "");
  // An ensemble and its first realisation may share a datum's name, and differ in their own.
  const onDatum = verticalsOnDatum(nameOf(datum));
  const namesakes = onDatum.filter(({ esriName }) => nameKey(esriName) === nameKey(nameOf(node)));
  const records = [...(claimed?.kind === "V" ? [claimed] : []), ...namesakes, ...onDatum];
  const match = records.find(({ unitSize }) => Math.abs(unitSize / unit.size - 1) < 1e-9);
  if (match) return verticalOfRecord(match);
  const type: HeightType = records[0]?.type ?? (/normal height/i.test(nameOf(axis)) ? "normal" : "orthometric");
  return { name: nameOf(node), ...(records[0] && { datum: records[0].datumName }), type, unit };
}

function boundPart(node: WktNode, keyword: string): WktNode {
  return requiredChild(requiredChild(node, keyword), ...ANY_CRS);
}

function readBound(node: WktNode): Crs {
  const source = readCrs(boundPart(node, "SOURCECRS"));
  const target = boundPart(node, "TARGETCRS");
  const datum = childOf(target, "DATUM", "ENSEMBLE");
  if (idOf(datum) !== WGS84_FRAME.id && !/^(worldgeodeticsystem1984|wgs(19)?84)$/.test(nameKey(nameOf(datum)))) {
    throw unsupported(
      `The CRS is bound to "${nameOf(target)}", and only a shift to WGS 84 is supported. Give its source CRS alone.`,
    );
  }
  // A code inside is that of the source alone, and the shift is what the text adds to it.
  return { ...withShift(source, readShift(requiredChild(node, "ABRIDGEDTRANSFORMATION"))), shiftBinds: true };
}

function readShift(node: WktNode): Shift {
  const method = nameOf(requiredChild(node, "METHOD"));
  const files = childrenOf(node, "PARAMETERFILE");
  if (files.length > 0 && /^(ntv|nadcon|ctable|horizontal_shift)/i.test(method)) {
    return { grids: files.flatMap(({ values }) => String(values[1]).split(",")) };
  }
  if (!/^(geocentric translations|position vector|coordinate frame)/i.test(method)) {
    throw unsupported(`The CRS is bound to WGS 84 by "${method}", which is not supported. Give its source CRS alone.`);
  }
  const sense = /^coordinate frame/i.test(method) ? -1 : 1;
  const toWgs84 = HELMERT_PARAMETERS.map(() => 0);
  for (const parameter of childrenOf(node, "PARAMETER")) {
    const index = HELMERT_PARAMETERS.indexOf(nameKey(nameOf(parameter)));
    if (index < 0) throw unsupported(`"${method}" is not supported with the parameter ${nameOf(parameter)}.`);
    toWgs84[index] = helmertValue(parameter, index) * (index >= 3 && index < 6 ? sense : 1) + 0;
  }
  return { toWgs84 };
}

/** In metres, arc-seconds or ppm. With no unit, an abridged transformation gives its scale as a factor. */
function helmertValue(parameter: WktNode, index: number): number {
  const value = numberOf(parameter, 1);
  if (index < 3) return value * (unitSizeOf(parameter) ?? 1);
  if (index < 6) return value * ((angleUnitOf(parameter)?.size ?? 1 / 3600) * 3600);
  const size = unitSizeOf(parameter);
  return Number(((size === undefined ? value - 1 : value * size) * 1e6).toFixed(8));
}
