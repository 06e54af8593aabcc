import { GroundgridError } from "../../core/errors.js";

/** The text is not well formed, or lacks something that every definition needs. */
export function badSyntax(reason: string): GroundgridError {
  return new GroundgridError("CRS_SYNTAX", reason);
}

/** The text is well formed, but holds something that can't be computed correctly. */
export function unsupported(reason: string): GroundgridError {
  return new GroundgridError("CRS_UNSUPPORTED", reason);
}

export function geocentric(name: string): GroundgridError {
  return unsupported(`${name} is a geocentric CRS (X, Y, Z). Name the geographic or projected CRS of the same frame.`);
}

export function verticalOnly(name: string): GroundgridError {
  return unsupported(`${name} is a CRS of heights alone. Join it to a horizontal one, as in EPSG:25830+5782.`);
}
