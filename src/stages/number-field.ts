import type { Batch } from "../core/batch.js";
import { GroundgridError } from "../core/errors.js";
import type { Layer } from "../core/layer.js";

const PLAIN_NUMBER = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;
const THOUSANDS_OR_DECIMALS = /^[+-]?[1-9]\d{0,2},\d{3}$/;

/** Refuses a field that the layer's declared columns lack. GeoJSON declares none, so there each feature has to say. */
export function requireField(layer: Layer, name: string, flag: string): void {
  const names = layer.fields?.map((field) => field.name);
  if (!names || names.includes(name) || layer.added?.some((field) => field.name === name)) return;
  const alike = names.find((known) => known.toLowerCase() === name.toLowerCase());
  const wayOut = alike ? `Did you mean "${alike}"?` : `Its fields are: ${names.join(", ") || "none"}.`;
  const reason = `${flag} names the field "${name}", which the layer does not have. ${wayOut}`;
  throw new GroundgridError("BAD_OPTION", reason, { file: layer.file });
}

/**
 * A feature's field as a number: one already, or text with a decimal point or comma. NaN where it is absent, null or
 * blank. Anything else rejects the feature, and is NaN too.
 */
export function numberIn(batch: Batch, feature: number, field: string): number {
  const value = batch.attributes.get(feature, field);
  if (typeof value === "number" && Number.isFinite(value)) return value;
  const text = typeof value === "string" ? value.trim() : undefined;
  if (value === null || value === undefined || text === "") return Number.NaN;

  let reason: string;
  if (text !== undefined && THOUSANDS_OR_DECIMALS.test(text)) {
    reason = `The comma in "${text}" could mark thousands or decimals. Write the number with a decimal point.`;
  } else {
    const number = text !== undefined && PLAIN_NUMBER.test(text) ? Number(text.replace(",", ".")) : Number.NaN;
    if (Number.isFinite(number)) return number;
    const found = text !== undefined ? JSON.stringify(text.slice(0, 40)) : describe(value);
    reason = `The value ${found} is not a number. Write digits alone, with no unit or thousands separator.`;
  }
  batch.reject(feature, new GroundgridError("BAD_FIELD", reason, { field }));
  return Number.NaN;
}

function describe(value: unknown): string {
  if (typeof value !== "object") return String(value);
  return Array.isArray(value) ? "[…]" : "{…}";
}
