import { GroundgridError } from "../../core/errors.js";

/** `found` is a sentence without its full stop. */
export function badGml(found: string, wayOut = "Mend it, or download the file again."): GroundgridError {
  return new GroundgridError("BAD_GML", `${found}. ${wayOut}`);
}

export function excerpt(text: string, most = 40): string {
  return `«${text.slice(0, most).replace(/[\p{Cc}\s]+/gu, " ")}»`;
}
