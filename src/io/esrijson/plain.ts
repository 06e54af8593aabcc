import { GroundgridError } from "../../core/errors.js";

/** An object as `JSON.parse` gives it. */
export type Plain = Record<string, unknown>;

export function isPlain(value: unknown): value is Plain {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** `found` is a sentence without its full stop. */
export function badEsriJson(found: string, wayOut = "Mend it, or export it again."): GroundgridError {
  return new GroundgridError("BAD_ESRI_JSON", `${found}. ${wayOut}`);
}
