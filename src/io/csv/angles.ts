import { GroundgridError } from "../../core/errors.js";
import { DEGREES_PER_GON } from "../../core/units.js";
import { wrapAzimuth } from "../../geodesy/geodesic-line.js";
import { shown } from "./cells.js";
import type { Header } from "./header.js";
import { type DecimalMark, plainSigns, writeNumber } from "./numbers.js";

/** What a bare number is. `dms` refuses a bare fraction, and `packed` reads 45.3015 as 45°30′15″. */
export const ANGLE_UNITS = ["degrees", "gon", "dms", "packed"] as const;
export type AngleUnit = (typeof ANGLE_UNITS)[number];

const NUMBER = String.raw`(\d+(?:\.\d*)?|\.\d+)`;
const BARE = new RegExp(`^${NUMBER}(?:e[+-]?\\d+)?$`, "i");
const MARKED = new RegExp(`^${NUMBER} ?(?:(gon|grads?|g|ᵍ)|°|d|deg)$`, "i");
const SEXAGESIMAL = new RegExp(`^(\\d+)(?: ?[°d:-] ?| )${NUMBER}(?: ?['m]|(?: ?['m:-] ?| )${NUMBER} ?["s]?)?$`, "i");
const LONGEST = 64;

const UNIT_NAMES: [RegExp, AngleUnit][] = [
  [/^(?:[°º]|deg|degrees?|dd)$/, "degrees"],
  [/^(?:g|gons?|grads)$/, "gon"],
  [/^(?:dms|ddmmss)$/, "dms"],
];

/** The unit that a column's name gives, as `azimuth (gon)` does. */
export function angleUnitOf(header: Header, column: number): AngleUnit | undefined {
  return angleUnitCalled(header.unit(column));
}

export function angleUnitCalled(unit: string): AngleUnit | undefined {
  return UNIT_NAMES.find(([spelling]) => spelling.test(unit))?.[1];
}

/** An azimuth or a circle reading, in degrees. It may be a quadrant bearing, such as N 45°30' E. */
export function readAngle(cell: string, unit: AngleUnit): number {
  const text = normalised(cell);
  const [, pole, inner, side] = /^([NS]) ?(.+?) ?([EW])$/i.exec(text) ?? [];
  const degrees = signed(inner ?? text, unit, cell);
  if (inner !== undefined) {
    if (degrees < 0 || degrees > 90) throw badAngle(cell, "A quadrant bearing is from 0 to 90°.");
    const fromNorth = pole.toUpperCase() === "N" ? degrees : 180 - degrees;
    return side.toUpperCase() === "E" ? fromNorth : wrapAzimuth(-fromNorth);
  }
  if (Math.abs(degrees) <= 360) return degrees;
  throw badAngle(cell, `It is more than a full turn.${unit === "gon" ? "" : " For gon, pass --angles gon."}`);
}

/** A longitude (`letters` "EW") or a latitude ("NS") in degrees, with a sign or a letter before or after it. */
export function readDegrees(cell: string, letters: "EW" | "NS", unit: AngleUnit): number {
  const text = normalised(cell);
  // The s of 45d30m15s is seconds, not south.
  const [, before, inner, after] = /^([NSEW]?) ?(.*?(?:m ?[\d.]+s)?) ?([NSEW]?)$/i.exec(text) as RegExpExecArray;
  const letter = (before + after).toUpperCase();
  if (letter === "") return signed(text, unit, cell);
  if (letter.length > 1 || !letters.includes(letter) || /^[+-]/.test(inner))
    throw badAngle(cell, `Here it takes a sign, or one of ${letters[0]} and ${letters[1]}. Are the columns swapped?`);
  return (letter === letters[0] ? 1 : -1) * signed(inner, unit, cell);
}

/** Whether the cell is a number with nothing to show its unit. */
export function isBareAngle(cell: string): boolean {
  return BARE.test(normalised(cell));
}

/** An azimuth to about 0.0001″. */
export function writeAzimuth(degrees: number, unit: AngleUnit, mark: DecimalMark | null): string {
  if (unit === "degrees" || unit === "gon") {
    const [value, turn] = unit === "gon" ? [degrees / DEGREES_PER_GON, 400] : [degrees, 360];
    return writeNumber(Number(value.toFixed(8)) % turn, 8, mark);
  }
  const ticks = Math.round(degrees * 3600e4) % (360 * 3600e4);
  const whole = Math.floor(ticks / 3600e4);
  const minutes = String(Math.floor(ticks / 60e4) % 60).padStart(2, "0");
  const seconds = writeNumber((ticks % 60e4) / 1e4, 4, mark).padStart(7, "0");
  return unit === "dms"
    ? `${whole}°${minutes}'${seconds}"`
    : `${whole}${mark ?? "."}${minutes}${seconds.replace(/\D/, "")}`;
}

/** No angle reaches 1,000, so a comma or a point in one is always a decimal mark. */
function normalised(cell: string): string {
  const text = plainSigns(cell).replace(/ +/g, " ");
  if (text.length > LONGEST) throw badAngle(cell, "Correct the cell.");
  return text
    .replaceAll(",", ".")
    .replace(/[º˚]/g, "°")
    .replace(/''|[″”“]/g, '"');
}

function signed(text: string, unit: AngleUnit, cell: string): number {
  return (text[0] === "-" ? -1 : 1) * unsigned(text.replace(/^[+-] ?/, ""), unit, cell);
}

function unsigned(text: string, unit: AngleUnit, cell: string): number {
  if (BARE.test(text)) {
    const [whole, fraction = ""] = text.split(".");
    if (unit === "degrees") return Number(text);
    if (unit === "gon") return Number(text) * DEGREES_PER_GON;
    if (/e/i.test(text) || (unit === "dms" && Number(fraction) > 0))
      throw badAngle(cell, "If 45.3015 is 45°30'15\", pass --angles packed. If it is decimal, pass --angles degrees.");
    const digits = fraction.padEnd(4, "0");
    return sexagesimal(whole, digits.slice(0, 2), `${digits.slice(2, 4)}.${digits.slice(4)}`, cell);
  }
  const marked = MARKED.exec(text);
  if (marked) return Number(marked[1]) * (marked[2] ? DEGREES_PER_GON : 1);
  const [, degrees, minutes, seconds] = SEXAGESIMAL.exec(text) ?? [];
  if (degrees !== undefined && !(seconds && minutes.includes("."))) return sexagesimal(degrees, minutes, seconds, cell);
  throw badAngle(cell, "Write it as 45.5042, 45°30'15\", 45 30 15 or 50.5602g.");
}

function sexagesimal(degrees: string, minutes: string, seconds: string | undefined, cell: string): number {
  if (Number(minutes) >= 60 || Number(seconds) >= 60) throw badAngle(cell, "Minutes and seconds are below 60.");
  return Number(degrees) + Number(minutes) / 60 + Number(seconds ?? 0) / 3600;
}

function badAngle(cell: string, advice: string): GroundgridError {
  return new GroundgridError("BAD_CSV", `${shown(cell)} cannot be read as an angle. ${advice}`);
}
