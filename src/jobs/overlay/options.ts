import type { ZoneOptions } from "../../stages/overlay/types.js";
import type { ConvertOptions } from "../convert/options.js";

/** The options of `convert()` that mean nothing for a part of a parcel. */
export const WHOLE_ONLY = ["registered", "registeredUnit", "registeredSurface", "tolerance", "measured"] as const;

/** The options of `overlay()`. Each is the command's flag of the same name. */
export interface OverlayOptions extends Omit<ConvertOptions, (typeof WHOLE_ONLY)[number]>, ZoneOptions {}
