// A unit in the name of a coordinate's column, as in `Easting (ft)` or `x_m`.
import type { Crs } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import { METRES_PER_FOOT, METRES_PER_US_FOOT } from "../../core/units.js";
import type { Warn } from "../../core/warnings.js";
import { isNoCrs } from "../../crs/none.js";
import { angleUnitOf } from "./angles.js";
import type { Header } from "./header.js";

/** The endings that a coordinate's name may have with no brackets. */
export const UNIT_ENDINGS = ["m", "ft", "feet", "usft", "ftus", "km"];

interface Length {
  name: string;
  sizes: number[];
}

/** Each with the sizes in metres that it may mean: people call both feet "ft". */
const LENGTHS: [spelling: RegExp, name: string, sizes: number[]][] = [
  [/^(?:m|mtr|met(?:re|er|ro)s?|mètres?)$/, "metres", [1]],
  [/^(?:ft|feet|foot|')$/, "feet", [METRES_PER_FOOT, METRES_PER_US_FOOT]],
  [/^(?:(?:us|s|(?:us)?survey)(?:ft|feet|foot)|(?:ft|feet|foot)us|usf)$/, "US survey feet", [METRES_PER_US_FOOT]],
  [/^(?:i|intl?|international)(?:ft|feet|foot)$/, "international feet", [METRES_PER_FOOT]],
  [/^(?:km|kilomet(?:re|er)s?)$/, "kilometres", [1000]],
  [/^(?:cm|centimet(?:re|er)s?)$/, "centimetres", [0.01]],
  [/^(?:mm|millimet(?:re|er)s?)$/, "millimetres", [0.001]],
  [/^(?:yd|yards?)$/, "yards", [0.9144]],
  [/^(?:mi|miles?)$/, "miles", [1609.344]],
];

/** Refuses an x or a y whose name gives a unit that the CRS does not have. */
export function checkPlaneUnit(header: Header, column: number, crs: Crs): void {
  if (column < 0 || isNoCrs(crs)) return;
  const length = lengthOf(header, column);
  const angle = /^rad(ians?)?$/.test(header.unit(column)) ? "radians" : angleUnitOf(header, column);
  // Degrees are read from any angle that is known. A CRS in gon takes its numbers as they stand.
  const isAngleRead = angle !== "radians" && (crs.unit.size === 1 || angle === "gon");
  const fits = length
    ? crs.projection && isOneOf(crs.unit.size, length.sizes)
    : !angle || (!crs.projection && isAngleRead);
  if (!fits) throw conflict(header, column, length?.name ?? (angle as string), crs.name, crs.unit.name);
}

/** The same for Z. Most CRSs do not say what Z is in, so there a unit other than the grid's gets a warning. */
export function checkHeightUnit(header: Header, column: number, { vertical, projection, unit }: Crs, warn: Warn): void {
  const length = column < 0 ? undefined : lengthOf(header, column);
  if (!length || isOneOf(Math.abs(vertical?.unit.size ?? (projection ? unit.size : 1)), length.sizes)) return;
  if (vertical) throw conflict(header, column, length.name, vertical.name, vertical.unit.name);
  const found = `"${header.names[column]}" is in ${length.name}, which the output will not say.`;
  warn("Z_UNIT", `${found} To use it as a height, pass --height-unit.`);
}

function lengthOf(header: Header, column: number): Length | undefined {
  const unit =
    header.unit(column) || (/[\s_.-]((?:us[\s_-]?)?[a-z]+(?:[\s_-]us)?)$/i.exec(header.names[column])?.[1] ?? "");
  const words = unit
    .toLowerCase()
    .replace(/[\s_-]/g, "")
    .split(/[,;/]/);
  return lengthNamed(words);
}

/** The length that one of these words names. They are in lower case, with no blanks. */
export function lengthNamed(words: readonly string[]): Length | undefined {
  const [, name, sizes] = LENGTHS.find(([spelling]) => words.some((word) => spelling.test(word))) ?? [];
  return name && sizes ? { name, sizes } : undefined;
}

/** The feet of old surveys differ from today's by under 20 ppm, and are all "ft". The two in use differ by 2. */
function isOneOf(size: number, sizes: readonly number[]): boolean {
  return sizes.some((each) => Math.abs(size / each - 1) < (sizes.length > 1 ? 2e-5 : 1e-9));
}

function conflict(header: Header, column: number, found: string, crsName: string, unitName: string): GroundgridError {
  const reason = `The column's name says ${found}, but the unit of ${crsName} is the ${unitName}. Give the CRS that the coordinates are in, or correct the name.`;
  return new GroundgridError("CRS_CONFLICT", reason, { field: header.names[column] });
}
