import type { Crs } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import { crssNamed } from "../catalogue/named.js";
import { nameKey } from "../catalogue/names.js";
import type { CrsRecord } from "../catalogue/records.js";
import { registeredCrs, registeredVertical, withVertical } from "../catalogue/registered.js";
import { sameCrs } from "../compare.js";
import { readCode } from "./code.js";

/** "EPSG:25830 - ETRS89 / UTM zone 30N" and "ETRS89 / UTM zone 30N (EPSG:25830)", as QGIS and groundgrid show a CRS. */
const CODE_AND_NAME = /^(?<code>(?:EPSG|ESRI):\d+) +[-–] +(?<name>.+)$/i;
const NAME_AND_CODE = /^(?<name>.+) [([](?<code>(?:EPSG|ESRI):\d+)[)\]]$/i;

/** Of CRSs with one name, those meant: current before deprecated, two dimensions before three, and EPSG's before ESRI's. */
function likeliest(records: CrsRecord[]): CrsRecord[] {
  const rank = (record: CrsRecord): number =>
    8 * +("status" in record && record.status === "deprecated") +
    4 * +["XYZ", "V"].includes(record.kind) +
    2 * +(record.kind === "3D") +
    +record.code.startsWith("ESRI");
  const best = Math.min(...records.map(rank));
  return records.filter((record) => rank(record) === best);
}

function bearersOf(name: string): CrsRecord[] {
  const own = crssNamed(name, "own");
  const exact = own.filter((record) => record.name === name);
  return likeliest(exact.length > 0 ? exact : own.length > 0 ? own : crssNamed(name, "other"));
}

/** Reads a CRS by its registered name, or two names joined by " + ". Undefined if nothing bears it. */
export function readName(text: string): Crs | undefined {
  const labelled = (CODE_AND_NAME.exec(text) ?? NAME_AND_CODE.exec(text))?.groups;
  if (labelled) return readLabelled(labelled.code, labelled.name);
  const records = bearersOf(text);
  if (records.length === 0) return readJoined(text);
  const [first, ...others] = records.map(({ code }) => registeredCrs(code));
  if (others.every((other) => sameCrs(other, first))) return first;
  const choices = records.map(({ code, name }) => `${code} (${name})`).join(", ");
  throw new GroundgridError("CRS_CONFLICT", `"${text}" names more than one CRS: ${choices}. Give the code.`);
}

function readJoined(text: string): Crs | undefined {
  const [horizontal, heights, more] = text.split(" + ");
  const vertical = heights && !more ? crssNamed(heights, "own").find(({ kind }) => kind === "V") : undefined;
  const crs = vertical && readName(horizontal);
  return crs && withVertical(crs, registeredVertical(vertical.code));
}

function readLabelled(code: string, name: string): Crs | undefined {
  const crs = readCode(code);
  if (!crs || nameKey(crs.name) === nameKey(name)) return crs;
  const records = [...crssNamed(name, "own"), ...crssNamed(name, "other")];
  if (records.length === 0 || records.some((record) => record.code === crs.id)) return crs;
  const reason = `${code} is ${crs.name}, and "${name}" is ${likeliest(records)[0].code}. Give one code alone.`;
  throw new GroundgridError("CRS_CONFLICT", reason);
}
