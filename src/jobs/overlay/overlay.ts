import { badOption } from "../../core/errors.js";
import { pick } from "../../core/pick.js";
import type { Summary } from "../../core/summary.js";
import type { Piped } from "../../io/files/source-stream.js";
import { openZones } from "../../stages/overlay/open.js";
import { namesOf, ZONE_FRAME_OPTIONS } from "../../stages/overlay/types.js";
import { convert } from "../convert/convert.js";
import type { Dividing } from "../convert/dividing.js";
import type { OverlayOptions } from "./options.js";

/** A conversion in which each parcel is divided among the zones before it is moved and measured. */
export async function overlay(
  parcels: string,
  zones: { path: string; piped?: Piped },
  output: string | undefined,
  options: OverlayOptions & { piped?: Piped },
): Promise<Summary> {
  namesOf(options.by);
  if (parcels === "-" && zones.path === "-" && !options.piped && !zones.piped)
    throw badOption("Standard input can bring the parcels or the zones, and not both.");
  // With `to`, a named grid or operation is the parcels' way there. Without it, only the zones change frame.
  const frames = pick(options, options.to === undefined ? ZONE_FRAME_OPTIONS : ["maxError", "assumeSameFrame"]);
  const dividing: Dividing = {
    files: [zones.path, options.shiftGrid ?? []].flat(),
    load: (layer, warn) => openZones(zones, layer, { ...options, frames }, warn),
  };
  // The arcs may be those of the zones alone.
  const own = { ...options, areas: true, dividing, amongOthers: options.arcTolerance !== undefined };
  if (options.to === undefined) for (const name of ZONE_FRAME_OPTIONS) delete own[name];
  return convert(parcels, output, own);
}
