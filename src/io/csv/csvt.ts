// GDAL's .csvt: one line that gives the type of each column of a CSV.
import type { Field, FieldType } from "../../core/layer.js";
import type { Warn } from "../../core/warnings.js";
import { readSmallText } from "../crs/record.js";

/** What a `.csvt` says of a column: the field that it is, or its part in the geometry. Undefined for a type that is not known. */
export type Declaration = Omit<Field, "name"> | "x" | "y" | "wkt" | undefined;

const GEOMETRY: Readonly<Record<string, Declaration>> = {
  coordx: "x",
  "point(x)": "x",
  coordy: "y",
  "point(y)": "y",
  wkt: "wkt",
};
const TYPES: [RegExp, FieldType][] = [
  [/^integer\(boolean\)|^boolean$/, "boolean"],
  [/^(integer(64)?|real)(\(|$)/, "number"],
  [/^date(\(|$)/, "date"],
  [/^(string|time|datetime|binary|json\w+|\w+list)(\(|$)/, "text"],
];

export function readCsvt(path: string, label: string, warn: Warn): Declaration[] {
  const [line] = readSmallText(path, label).split(/[\r\n]/);
  const words = line.replace(/["\s]*[,;\t|]?["\s]*$/, "").split(/[,;\t|](?![^(]*\))/);
  return words.map((spelled) => {
    const word = spelled.replace(/["\s]/g, "").toLowerCase();
    if (Object.hasOwn(GEOMETRY, word)) return GEOMETRY[word];
    const type = TYPES.find(([spelling]) => spelling.test(word))?.[1];
    if (!type) {
      warn(
        "TYPES_IGNORED",
        `${label} has the type "${word.slice(0, 40)}", which is not known. That column's type is found from its cells.`,
      );
      return undefined;
    }
    const [, width = 1, decimals = 0] = /\((\d{1,3})(?:[.,](\d{1,2}))?\)/.exec(word) ?? [];
    return {
      type,
      width: type === "date" ? 8 : Number(width) || 1,
      decimals: type === "number" ? Number(decimals) : 0,
    };
  });
}

export function csvtText(types: readonly string[]): string {
  return `${types.map((type) => `"${type}"`).join(",")}\n`;
}
