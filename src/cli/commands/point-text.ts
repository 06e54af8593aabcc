import { GroundgridError, userError } from "../../core/errors.js";
import { readDegrees } from "../../io/csv/angles.js";

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const MOST_WORDS = 11;

/** A line's numbers, or null. Commas part the values only where nothing else does, so "1,5 2,5" is not misread. */
export function positionOf(text: string, inDegrees: boolean): number[] | null {
  const parted = text.includes(";") || /[^\s,]\s+[^\s,]/.test(text);
  const values = text.split(parted ? /\s*;\s*|\s+/ : /\s*,\s*/, 4);
  if ((values.length === 2 || values.length === 3) && values.every((value) => NUMBER.test(value)))
    return values.map(Number);
  return inDegrees ? sexagesimal(text) : null;
}

export function notAPoint(text: string, inDegrees: boolean): GroundgridError {
  const found = JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
  const degrees = inDegrees ? ` Degrees may also be written as 3°42'14"W 40°25'01"N.` : "";
  const wayOut = `Give "x y" or "x y h" as plain numbers, with a point for decimals.${degrees}`;
  return new GroundgridError("BAD_COORDINATE", `${found} is not a point. ${wayOut}`);
}

/** Two angles and perhaps a height. Blanks may stand inside an angle too, so the line must have just one reading. */
function sexagesimal(text: string): number[] | null {
  const cells = text.split(/\s*;\s*|\s*,\s+|(?<!\d),|,(?!\d)/);
  if (cells.length > 1) return reading(cells);
  const words = text.split(/\s+/, MOST_WORDS + 1);
  if (words.length > MOST_WORDS) return null;
  const cuts = words.flatMap((_, at) =>
    [words.length, words.length - 1]
      .filter((end) => at > 0 && end > at)
      .map((end) => [words.slice(0, at), words.slice(at, end), words.slice(end)]),
  );
  const isBare = (group: string[]): boolean => group.every((word) => NUMBER.test(word));
  // Both angles are written alike. Bare numbers must run to seconds, or "3 40 10 5" would pass for a point.
  const alike = cuts.filter(
    ([a, b]) => isBare(a) === isBare(b) && (isBare(a) ? a.length === 3 && b.length === 3 : true),
  );
  const read = (list: string[][][]): number[][] =>
    list
      .map((groups) => reading(groups.map((group) => group.join(" ")).filter(Boolean)))
      .filter((each) => each !== null);
  const even = read(alike.filter(([a, b]) => a.length === b.length));
  const found = even.length > 0 ? even : read(alike);
  return found.length === 1 ? found[0] : null;
}

/** The letters say which angle is the latitude. Without them the longitude is first. */
function reading([first, second, ...rest]: string[]): number[] | null {
  if (rest.length > 1 || !rest.every((height) => NUMBER.test(height)) || `${first}${second}`.includes(",")) return null;
  for (const [lon, lat] of [
    [first, second],
    [second, first],
  ]) {
    try {
      return [readDegrees(lon, "EW", "degrees"), readDegrees(lat, "NS", "degrees"), ...rest.map(Number)];
    } catch (caught) {
      userError(caught);
    }
  }
  return null;
}
