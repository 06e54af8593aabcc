import type { Crs } from "../../core/crs.js";
import { userError } from "../../core/errors.js";
import { sameCrs, sameVertical } from "../compare.js";
import { nameKey } from "./names.js";
import { crssOnDatum, findCrs, type HorizontalRecord } from "./records.js";
import { crsOfRecord, ELLIPSOIDAL_HEIGHT, registeredCrs, withVertical } from "./registered.js";

/** The record of a code's horizontal part. */
export function claimedRecord(id: string | undefined): HorizontalRecord | undefined {
  const record = id ? findCrs(id.split("+")[0]) : undefined;
  if (record?.kind === "C") return claimedRecord(record.horizontal);
  return record?.kind === "V" ? undefined : record;
}

function defines(record: HorizontalRecord, crs: Crs): boolean {
  try {
    return sameCrs(crsOfRecord(record), { ...crs, vertical: undefined });
  } catch (caught) {
    // A record that we can't compute is not the one.
    userError(caught);
    return false;
  }
}

/**
 * The registered horizontal CRS that has the same definition. A CRS's `id` is a hint only, since it may be stale, or a
 * file may claim it wrongly. Among equals the one with the same name wins, and then a current one.
 */
export function matchingRecord(crs: Crs, kind: "2D" | "3D" = "2D"): HorizontalRecord | undefined {
  const fits = (record: HorizontalRecord): boolean =>
    (record.kind === "P" || record.kind === kind) && defines(record, crs);
  const claimed = claimedRecord(crs.id);
  if (claimed && fits(claimed)) return claimed;
  if (!crs.frame?.id) return undefined;
  const parameters = crs.projection?.parameters;
  const longitude = parameters && (parameters.lonc ?? parameters.lon_0 ?? 0);
  const matches = crssOnDatum(crs.frame.id, longitude).filter(fits);
  const key = nameKey(crs.name);
  const named = matches.find(({ name, esriName }) => [name, esriName].some((each) => nameKey(each) === key));
  return named ?? matches.find(({ status }) => status !== "deprecated") ?? matches[0];
}

/** The registered CRS, or pair of them, that has the same coordinates and the same heights. */
export function matchingCrs(crs: Crs): Crs | undefined {
  const { vertical } = crs;
  const is3D = !crs.projection && sameVertical(vertical, ELLIPSOIDAL_HEIGHT) && !vertical?.id;
  const record = matchingRecord(crs, is3D ? "3D" : "2D");
  if (!record) return undefined;
  const horizontal = crsOfRecord(record);
  if (!vertical || is3D) return horizontal;
  const { id } = withVertical(horizontal, vertical);
  if (!id) return undefined;
  return id.includes("+") ? withVertical(horizontal, vertical) : registeredCrs(id);
}

/** A definition as read, with the code, name, area of use and exact values of the registered CRS that it matches. */
export function identified(crs: Crs): Crs {
  const { frame, vertical, epoch, doubts } = crs;
  const stated = { ...(frame && { frame }), ...(epoch !== undefined && { epoch }), ...(doubts && { doubts }) };
  const record = matchingRecord(crs);
  const binds =
    frame?.toWgs84 && (crs.shiftBinds || !crs.id || (record && claimedRecord(crs.id)?.code !== record.code));
  const shift = binds && { shiftBinds: true };
  const whole = vertical ? matchingCrs(crs) : record && crsOfRecord(record);
  if (whole) return { ...whole, ...stated, ...shift };
  if (record) {
    const { id: _horizontalOnly, ...horizontal } = crsOfRecord(record);
    return { ...horizontal, ...stated, ...shift, vertical };
  }
  // A code that is newer than the catalogue is kept. One that the definition contradicts is not.
  const { id, ...rest } = crs;
  return id && !findCrs(id) ? crs : rest;
}
