import { NumberText, type Value } from "../../core/attributes.js";
import { GroundgridError } from "../../core/errors.js";
import type { Field, Storage } from "../../core/layer.js";
import { isPlain } from "./plain.js";

const NUMBERS = new Map<string, Storage>([
  ["SmallInteger", "int16"],
  ["Integer", "int32"],
  ["OID", "int64"],
  ["BigInteger", "int64"],
  ["Single", "float32"],
  ["Double", "float64"],
]);

/** The `fields` of a feature set. Their widths are found from the values, since servers declare text of two gigabytes. */
export function readFields(fields: unknown): Field[] | undefined {
  if (!Array.isArray(fields) || fields.length === 0) return undefined;
  return fields.filter(isPlain).flatMap(({ name, type }): Field[] => {
    const kind = typeof type === "string" ? type.replace("esriFieldType", "") : "";
    if (typeof name !== "string" || kind === "Geometry") return [];
    const field = { name, width: 1, decimals: 0 };
    if (NUMBERS.has(kind)) return [{ ...field, type: "number", storage: NUMBERS.get(kind) }];
    if (kind === "Date") return [{ ...field, type: "text", storage: "datetime" }];
    return [kind === "DateOnly" ? { ...field, type: "date", width: 8 } : { ...field, type: "text" }];
  });
}

/** A date is a count of milliseconds since 1970 in UTC, and becomes ISO 8601. */
export function asDateTime(value: Value, field: string): Value {
  if (!(value instanceof NumberText)) return value;
  const date = new Date(Number(value.text));
  if (date.getUTCFullYear() >= 0 && date.getUTCFullYear() <= 9999) return date.toISOString();
  const reason = `The date is ${value.text.slice(0, 40)} ms from 1970, outside the years 0 to 9999. Mend it at its source.`;
  throw new GroundgridError("BAD_ESRI_JSON", reason, { field });
}
