import type { Crs } from "../core/crs.js";
import { GroundgridError } from "../core/errors.js";

/** The word for {@link NO_CRS}, as `--from` takes it. */
export const NONE = "none";

/** A plane that lies nowhere. It counts as a grid, so that nothing takes its coordinates for degrees. */
export const NO_CRS: Crs = {
  name: "no CRS",
  projection: { method: NONE, parameters: {} },
  unit: { name: "metre", size: 1 },
};

/** How GDAL spells such a plane. */
export const NO_CRS_WKT = 'LOCAL_CS["Undefined Cartesian SRS",UNIT["metre",1]]';

export function isNoCrs(crs: Crs): boolean {
  return crs.projection?.method === NONE;
}

/** `what` starts a sentence, such as "--height". */
export function needsCrs(what: string): GroundgridError {
  const wayOut = "Pass --from with its real CRS, such as --from EPSG:25830.";
  return new GroundgridError("CRS_MISSING", `${what} needs to know where the layer lies, and it has no CRS. ${wayOut}`);
}
