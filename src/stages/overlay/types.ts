import type { Crs } from "../../core/crs.js";
import { badOption } from "../../core/errors.js";

/** How to take the zones of an overlay. */
export interface ZoneOptions {
  /** The field of the zones that the parcels are divided by. `new=old` renames it. */
  by: string;
  /** The zones' CRS, where they declare none or a wrong one. */
  zonesFrom?: string | Crs;
  /** The layer to take from a file that holds several. */
  zonesLayer?: string;
  /** The code page of their text. */
  zonesEncoding?: string;
  /** Keep their edges straight in their own CRS, by vertices this many metres apart. */
  zonesDensify?: number;
}

/** The zones, ready to cut with. Plain data. */
export interface Zoning {
  /** The field that each part gets. */
  name: string;
  /** As JSON, in the order in which the zones have them. */
  values: string[];
  /** What the clipping plane is chosen by. */
  places: Float64Array;
  /** All their rings on that plane, in memory that the threads share. */
  xy: Float64Array;
  /** By ring: where it ends in `xy`, and the place of its value. */
  ends: Uint32Array;
  ringValues: Uint32Array;
}

/** The options of a change of frame that an overlay can give to its zones. */
export const ZONE_FRAME_OPTIONS = ["shiftGrid", "operation", "maxError", "assumeSameFrame"] as const;

/** `by` is a field, or `new=old`. */
export function namesOf(by: unknown): { name: string; field: string } {
  const [, renamed, field] = (typeof by === "string" && /^(?:([^=]+)=)?(.+)$/s.exec(by)) || [];
  if (!field) throw badOption("--by is needed: it names the field of the zones that the parcels are divided by.");
  const name = renamed ?? field;
  if (/^(share|h_mean|(area|len)_(ell|grid|gnd|ppm|sd|slope))$/i.test(name))
    throw badOption(
      `The run adds a field "${name}" of its own. Give the zones' another name, as in --by zone=${field}.`,
    );
  return { name, field };
}

/** The stages with the overlay among them: parcels are divided in their own CRS, before they are moved or measured. */
export function withOverlay<Spec extends { name: string }>(
  stages: readonly Spec[],
  zoning: Zoning,
): (Spec | OverlaySpec)[] {
  const at = stages.findIndex(({ name }) => name === "reproject" || name === "lengths" || name === "areas");
  return [...stages.slice(0, at), { name: "overlay", zoning }, ...stages.slice(at)];
}

export interface OverlaySpec {
  name: "overlay";
  zoning: Zoning;
}
