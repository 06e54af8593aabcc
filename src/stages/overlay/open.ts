import { GroundgridError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { pick } from "../../core/pick.js";
import type { Warn } from "../../core/warnings.js";
import { isNoCrs } from "../../crs/none.js";
import type { Piped } from "../../io/files/source-stream.js";
import { type InputOptions, openLayer } from "../../io/open-layer.js";
import type { FrameOptions } from "../reproject/plan.js";
import type { ZoneOptions } from "./types.js";
import { type LoadedZones, loadZones } from "./zones.js";

/** How a message about reading a layer names what the zones have their own of, to the command and to a program. */
const FLAG = /--(from|layer|encoding)\b/g;
const OPTION = /(?<=")(from|layer|encoding)(?=")|\b(from|layer|encoding)(?=: ["\d])/g;

/** Reads the zones for these parcels. `files` are those that they came from. */
export async function openZones(
  { path, piped }: { path: string; piped?: Piped },
  parcels: Layer,
  options: ZoneOptions & Pick<InputOptions, "limits" | "signal" | "arcTolerance"> & { frames: FrameOptions },
  warn: Warn,
): Promise<LoadedZones & { files: string[] }> {
  const inZoneTerms = (text: string): string =>
    text.replace(FLAG, "--zones-$1").replace(OPTION, (name) => `zones${name[0].toUpperCase()}${name.slice(1)}`);
  const heard: Warn = (code, message) => warn(code, inZoneTerms(message));
  try {
    const reader = await openLayer(path, {
      ...pick(options, ["limits", "signal", "arcTolerance"]),
      from: options.zonesFrom ?? (isNoCrs(parcels.crs) ? parcels.crs : undefined),
      layer: options.zonesLayer,
      encoding: options.zonesEncoding,
      piped,
      amongOthers: true,
      warn: heard,
    });
    return {
      ...(await loadZones(reader, parcels.crs, options, heard).finally(() => reader.close())),
      files: reader.files,
    };
  } catch (error) {
    if (!(error instanceof GroundgridError)) throw error;
    throw new GroundgridError(error.code, inZoneTerms(error.reason), error, { cause: error.cause });
  }
}
