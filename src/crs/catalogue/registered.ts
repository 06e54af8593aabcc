import type { Crs, Vertical } from "../../core/crs.js";
import { GroundgridError, userError } from "../../core/errors.js";
import { onTrueEllipsoid } from "../figures.js";
import { readConversion } from "../methods/conversion.js";
import { geocentric, unsupported, verticalOnly } from "../read/refusals.js";
import { angleUnit, lengthUnit, METRE } from "../units.js";
import {
  type DatumRecord,
  findCompound,
  findCrs,
  findDatum,
  findMethodName,
  type HorizontalRecord,
  type VerticalRecord,
} from "./records.js";

export const ELLIPSOIDAL_HEIGHT: Vertical = { name: "Ellipsoidal height", type: "ellipsoidal", unit: METRE };

/** The CRS with a code such as "EPSG:25830". */
export function registeredCrs(code: string): Crs {
  const record = findCrs(code);
  if (!record) throw unknownCode(code);
  if (record.kind === "V") throw verticalOnly(`${code} (${record.name})`);
  if (record.kind !== "C") return crsOfRecord(record);
  const { name, horizontal, vertical, area } = record;
  return { ...registeredCrs(horizontal), name, id: code, vertical: registeredVertical(vertical), area };
}

export function registeredVertical(code: string): Vertical {
  const record = findCrs(code);
  if (!record) throw unknownCode(code);
  if (record.kind !== "V")
    throw unsupported(`${code} (${record.name}) is given for the heights, but is not a vertical CRS.`);
  return verticalOfRecord(record);
}

/** A horizontal CRS joined to a vertical one. */
export function withVertical(crs: Crs, vertical: Vertical): Crs {
  const { id, ...rest } = crs;
  const joined = { ...rest, name: `${crs.name} + ${vertical.name}`, vertical };
  if (!id || !vertical.id) return joined;
  return { ...joined, id: findCompound(id, vertical.id)?.code ?? `${id}+${vertical.id}` };
}

export function verticalOfRecord({ code, name, datumName, type, unitSize }: VerticalRecord): Vertical {
  return { name, id: code, datum: datumName, type, unit: lengthUnit(unitSize) };
}

/** What a datum gives a CRS. */
export function datumParts(datum: DatumRecord): Pick<Crs, "frame" | "ellipsoid" | "primeMeridian"> {
  const { frameId, shortName, ellipsoid, primeMeridian } = datum;
  return {
    ...(frameId && { frame: { name: shortName, id: frameId } }),
    ellipsoid,
    ...(primeMeridian !== 0 && { primeMeridian }),
  };
}

/** A datum that another record of the catalogue refers to. */
export function knownDatum(code: string): DatumRecord {
  const datum = findDatum(code);
  if (!datum) throw new GroundgridError("CRS_UNKNOWN", `The datum ${code} is not in the catalogue.`);
  return datum;
}

export function crsOfRecord(record: HorizontalRecord): Crs {
  const { code, kind, name, area, unitSize, parameters, directions } = record;
  if (kind === "XYZ") throw geocentric(`${code} (${name})`);
  const datum = knownDatum(record.datum);
  const common = { name, id: code, ...datumParts(datum), ...(area && { area }) };
  if (kind !== "P") {
    return { ...common, unit: angleUnit(unitSize), ...(kind === "3D" && { vertical: ELLIPSOIDAL_HEIGHT }) };
  }
  const { ellipsoid } = record.figure ? knownDatum(record.figure) : datum;
  const methodName = findMethodName(record.method);
  const method = methodName ? { method: methodName, code: record.method } : { method: record.method };
  try {
    const { projection, axes } = readConversion({ ...method, parameters, directions }, ellipsoid);
    const grid = { ...common, ellipsoid, projection, unit: lengthUnit(unitSize), ...(axes && { axes }) };
    return onTrueEllipsoid(grid, datum.ellipsoid);
  } catch (caught) {
    const error = userError(caught);
    throw new GroundgridError(error.code, `${code} (${name}) can't be used. ${error.reason}`);
  }
}

function unknownCode(code: string): GroundgridError {
  const other = code.startsWith("EPSG:") ? code.replace("EPSG", "ESRI") : code.replace("ESRI", "EPSG");
  const hint = findCrs(other)
    ? `Did you mean ${other}?`
    : "Check the code, or give the definition as WKT or a PROJ string.";
  return new GroundgridError("CRS_UNKNOWN", `${code} is not in the catalogue of EPSG and ESRI systems. ${hint}`);
}
