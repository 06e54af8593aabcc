import type { Crs } from "../../core/crs.js";
import { utmSpec } from "../../projections/zones.js";
import { METRE } from "../units.js";
import { identified } from "./identify.js";

/** A UTM zone on the frame of `base`, with its registered code where it has one. Heights and epoch are not carried. */
export function utmCrs(base: Crs, zone: number, south: boolean): Crs {
  const { frame, ellipsoid } = base;
  const name = `${frame ? `${frame.name} / ` : ""}UTM zone ${zone}${south ? "S" : "N"}`;
  const datum = { ...(frame && { frame }), ...(ellipsoid && { ellipsoid }) };
  const { shiftBinds, ...utm } = identified({ name, ...datum, projection: utmSpec(zone, south), unit: METRE });
  // A shift that gave way to the base's code gives way to the zone's.
  return shiftBinds && (base.shiftBinds || !base.id) ? { ...utm, shiftBinds } : utm;
}
