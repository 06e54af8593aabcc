import type { Ellipsoid, Extent, HeightType } from "../../core/crs.js";
import { readPackageFile } from "../../core/package-file.js";
import { wrapDegrees } from "../../core/units.js";
import { nameKey } from "./names.js";

// The catalogue has one record a line, with tabs between its columns and its key first. Records are found by searching
// the bytes, so that a look-up doesn't pay for parsing the other ten thousand. Better matches come first in the file.
// Its last two parts, the other names of CRSs and the words for areas, are searched only by those who need them.

export interface DatumRecord {
  code: string;
  /** The frame that it stands for: another's code if it is only a raised figure, and empty if it is "not specified". */
  frameId: string;
  name: string;
  esriName: string;
  /** The name of its geographic CRS, by which the frame is commonly known. */
  shortName: string;
  esriShortName: string;
  ellipsoid: Ellipsoid;
  esriEllipsoidName: string;
  primeMeridian: number;
}

export interface HorizontalRecord {
  code: string;
  kind: "2D" | "3D" | "XYZ" | "P";
  name: string;
  esriName: string;
  /** A supplement is so recent that other software may not know its code. */
  status: "" | "deprecated" | "supplement";
  area?: Extent;
  unitSize: number;
  datum: string;
  /** The datum whose ellipsoid the projection uses, where that is not the frame's. */
  figure: string;
  /** The first letters of the axes' directions, in the registered order. */
  directions: string;
  /** An EPSG code, or ESRI's name where there is none. */
  method: string;
  /** By EPSG code or ESRI name, in degrees and metres. */
  parameters: [name: string, value: number][];
}

export interface VerticalRecord {
  code: string;
  kind: "V";
  name: string;
  esriName: string;
  unitSize: number;
  type: HeightType;
  datumName: string;
  esriDatumName: string;
}

export interface CompoundRecord {
  code: string;
  kind: "C";
  name: string;
  horizontal: string;
  vertical: string;
  area?: Extent;
}

export type CrsRecord = HorizontalRecord | VerticalRecord | CompoundRecord;

const NEWLINE = 10;
const ORIGIN_LONGITUDE = /(?:8802|8812|8822|8833|Central_Meridian|Longitude_Of_\w+)=([^,]+)/;
const MAX_SEARCHES = 256;
const searches = new Map<string, string[][]>();
let loaded: Record<Part, Buffer> | undefined;

export type Part = "records" | "names" | "areas";

/** One part of the file, which starts and ends with a line's end. */
export function cataloguePart(part: Part): Buffer {
  if (!loaded) {
    const whole = readPackageFile("data/crs-catalogue.tsv");
    const areas = whole.lastIndexOf("\n# Areas\n");
    const names = whole.lastIndexOf("\n# Other names\n", areas);
    loaded = {
      records: whole.subarray(0, names + 1),
      names: whole.subarray(names, areas + 1),
      areas: whole.subarray(areas),
    };
  }
  return loaded[part];
}

/** The lines that hold a text, split into columns. Searches are remembered, since a batch of files repeats them. */
function linesWith(needle: string, most = Infinity, part: Part = "records"): string[][] {
  const remembered = searches.get(needle);
  if (remembered) return remembered;
  const bytes = cataloguePart(part);
  const lines: string[][] = [];
  for (let end = 0; lines.length < most; ) {
    const at = bytes.indexOf(needle, end);
    if (at < 0) break;
    end = bytes.indexOf(NEWLINE, at + 1);
    lines.push(bytes.toString("utf8", bytes.lastIndexOf(NEWLINE, at) + 1, end).split("\t"));
  }
  if (searches.size >= MAX_SEARCHES) searches.clear();
  searches.set(needle, lines);
  return lines;
}

function lineOf(key: string, part?: Part): string[] | undefined {
  return linesWith(`\n${key}\t`, 1, part)[0];
}

function toArea(text: string): Extent | undefined {
  return text ? (text.split(",").map(Number) as Extent) : undefined;
}

function toDatum(line: string[]): DatumRecord {
  const [key, frameId, name, esriName, shortName, esriShortName, figure, esriEllipsoidName, a, rf, meridian] = line;
  const ellipsoid = { name: figure, a: Number(a), f: rf === "0" ? 0 : 1 / Number(rf) };
  const names = { name, esriName, shortName, esriShortName, esriEllipsoidName };
  return { code: key.slice("datum ".length), frameId, ...names, ellipsoid, primeMeridian: Number(meridian) };
}

function toVertical([code, , name, esriName, size, type, datumName, esriDatumName]: string[]): VerticalRecord {
  return {
    code,
    kind: "V",
    name,
    esriName,
    unitSize: Number(size),
    type: type as HeightType,
    datumName,
    esriDatumName,
  };
}

function toCompound([code, , name, horizontal, vertical, area]: string[]): CompoundRecord {
  return { code, kind: "C", name, horizontal, vertical, area: toArea(area) };
}

function toHorizontal(line: string[]): HorizontalRecord {
  const [code, kind, name, esriName, status, area, size, datum, figure, directions = "", method = "", values] = line;
  const pairs = values ? values.split(",").map((pair) => pair.split("=")) : [];
  return {
    code,
    kind: kind as HorizontalRecord["kind"],
    name,
    esriName,
    status: status as HorizontalRecord["status"],
    area: toArea(area),
    unitSize: Number(size),
    datum,
    figure,
    directions,
    method,
    parameters: pairs.map(([key, value]) => [key, Number(value)]),
  };
}

export function toRecord(line: string[]): CrsRecord {
  return line[1] === "V" ? toVertical(line) : line[1] === "C" ? toCompound(line) : toHorizontal(line);
}

/** The record of a code, or of the code that has taken its place. */
export function findCrs(code: string): CrsRecord | undefined {
  if (!/^\w+:\w+$/.test(code)) return undefined;
  const line = lineOf(code);
  if (line) return toRecord(line);
  const successor = lineOf(`former ${code}`)?.[1];
  return successor === undefined ? undefined : findCrs(successor);
}

/** The datum that a grid was on, where EPSG has since moved it to a realisation of that datum. */
export function formerDatumOf(code: string): string | undefined {
  return lineOf(`moved ${code}`)?.[1];
}

/** What the registry says that a box stands for. */
export function describeArea(area: Extent): string | undefined {
  const line = lineOf(`area ${area}`, "areas");
  return line && (line[2] || line[1]);
}

export function findDatum(code: string): DatumRecord | undefined {
  const line = lineOf(`datum ${code}`);
  return line && toDatum(line);
}

/** The datums that go by this name in any dialect. */
export function datumsNamed(name: string): DatumRecord[] {
  return linesWith(`|${nameKey(name)}|`)
    .filter(([key]) => key.startsWith("datum "))
    .map(toDatum);
}

/** A frame's own datum, and the raised figures that stand on it. */
export function datumsOfFrame(frameId: string): DatumRecord[] {
  return linesWith(`\t${frameId}\t`)
    .filter(([key]) => key.startsWith("datum "))
    .map(toDatum);
}

/** The geographic CRSs on a datum, or given a `longitude`, its grids whose origin lies there. */
export function crssOnDatum(datum: string, longitude: number | undefined): HorizontalRecord[] {
  const holds = (values: string | undefined): boolean =>
    values === undefined || longitude === undefined
      ? values === longitude
      : Math.abs(wrapDegrees(Number(ORIGIN_LONGITUDE.exec(values)?.[1]) - longitude)) < 1e-8;
  return linesWith(`\t${datum}\t`)
    .filter((line) => line[7] === datum && holds(line[11]))
    .map(toHorizontal);
}

export function verticalsOnDatum(datumName: string): VerticalRecord[] {
  return linesWith(`~${nameKey(datumName)}~`)
    .filter((line) => line[1] === "V")
    .map(toVertical);
}

export function findCompound(horizontal: string, vertical: string): CompoundRecord | undefined {
  const line = linesWith(`\t${horizontal}\t${vertical}\t`)[0];
  return line?.[1] === "C" ? toCompound(line) : undefined;
}

export function findUnitName(metres: number): string | undefined {
  return lineOf(`unit ${Number(metres.toPrecision(15))}`)?.[1];
}

export function findMethodName(code: string): string | undefined {
  return lineOf(`method ${code}`)?.[1];
}
