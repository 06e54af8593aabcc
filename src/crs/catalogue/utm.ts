import type { Crs } from "../../core/crs.js";
import { utmSpec } from "../../projections/zones.js";
import { METRE } from "../units.js";
import { identified } from "./identify.js";

/** A UTM zone on the frame of `base`, with its registered code where it has one. Heights and epoch are not carried. */
export function utmCrs({ frame, ellipsoid }: Crs, zone: number, south: boolean): Crs {
  const name = `${frame ? `${frame.name} / ` : ""}UTM zone ${zone}${south ? "S" : "N"}`;
  const datum = { ...(frame && { frame }), ...(ellipsoid && { ellipsoid }) };
  return identified({ name, ...datum, projection: utmSpec(zone, south), unit: METRE });
}
