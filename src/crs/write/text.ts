import type { Crs } from "../../core/crs.js";
import { userError } from "../../core/errors.js";
import { matchingCrs, matchingRecord } from "../catalogue/identify.js";
import { sameCrs, sameShift, sameVertical } from "../compare.js";
import { writtenForm } from "../methods/conversion.js";
import { isNoCrs, NO_CRS_WKT, NONE } from "../none.js";
import { parseCrs, parseStoredCrs } from "../read/parse.js";
import { WGS84_CRS } from "../wgs84.js";
import { projDatumOf, toProjString } from "./proj.js";
import { toWkt2 } from "./wkt2.js";

/** Whether other software knows the CRS's projection, so that a `.prj` can hold it. */
export function isStandard(crs: Crs): boolean {
  return !crs.projection || isNoCrs(crs) || writtenForm(crs, "esri") !== undefined;
}

/**
 * The shortest text that {@link parseCrs} reads back with the same coordinates, frame, heights and epoch: a code, else
 * a PROJ string, else WKT2.
 */
export function crsText(crs: Crs): string {
  if (isNoCrs(crs)) return NONE;
  const { frame, vertical, epoch } = crs;
  const code = matchingCrs(crs)?.id;
  if (code && !frame?.toWgs84 && !frame?.grids) return epoch === undefined ? code : `${code}@${epoch}`;
  const terms = [
    toProjString(vertical?.id ? { ...crs, vertical: undefined } : crs),
    frame?.id && !projDatumOf(crs) && `+frame=${frame.id}`,
    vertical?.id && `+vertical=${vertical.id}`,
    epoch !== undefined && `+epoch=${epoch}`,
  ];
  const projString = terms.filter(Boolean).join(" ");
  return readsBack(projString, crs) ? projString : toWkt2(crs);
}

function readsBack(text: string, crs: Crs): boolean {
  try {
    return [parseCrs(text), parseStoredCrs(text)].every(
      (read) => sameCrs(read, crs) && sameShift(read.frame, crs.frame) && sameVertical(read.vertical, crs.vertical),
    );
  } catch (caught) {
    // A name with a blank in it, say, has no place in a PROJ string.
    userError(caught);
    return false;
  }
}

/** The name for a GeoJSON `crs` member, as GDAL reads it: a URN where there is a code, and else WKT2. It has no epoch. */
export function geoJsonCrsName(crs: Crs): string {
  if (isNoCrs(crs)) return NO_CRS_WKT;
  const { frame } = crs;
  const code = frame?.grids || frame?.toWgs84?.some(Boolean) ? undefined : matchingCrs(crs)?.id;
  if (code === WGS84_CRS.id) return "urn:ogc:def:crs:OGC:1.3:CRS84";
  const wkt = (): string => toWkt2({ ...crs, epoch: undefined });
  if (!code) return wkt();
  // GDAL swaps a deprecated code for its successor, which may be another grid, and may not know a supplement's.
  if (matchingRecord(crs)?.status) return wkt().replace(/,ID\["\w+",\d+\]\]$/, "]");
  const parts = code.split("+").map((part) => `crs:${part.replace(":", "::")}`);
  return parts.length === 1 ? `urn:ogc:def:${parts[0]}` : `urn:ogc:def:crs,${parts.join(",")}`;
}
