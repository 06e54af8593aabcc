import { GroundgridError, userError } from "../../core/errors.js";
import { mentions } from "../../core/wording.js";
import { sameCrs } from "../../crs/compare.js";
import { warnOfDoubts } from "../../crs/read/doubts.js";
import type { OpenOptions } from "../format.js";
import type { Declared } from "./record.js";

/** The CRS to read a file in: the user's if there is one, with a warning where the file says otherwise. */
export function chooseCrs(read: () => Declared | undefined, options: OpenOptions): Declared | undefined {
  const { from, label, warn } = options;
  let declared: Declared | undefined;
  try {
    declared = read();
  } catch (caught) {
    const error = userError(caught).at({ file: label });
    if (!from) {
      if (mentions(error.reason, "--from") || error.code === "NEWER_FORMAT") throw error;
      throw new GroundgridError(error.code, `${error.reason} If you know the layer's CRS, pass it with --from.`, error);
    }
  }
  warnOfDoubts(from ?? declared?.crs, warn);
  if (!from) return declared && { crs: declared.crs, epoch: declared.epoch ?? declared.crs.epoch };
  const agrees = declared && sameCrs(declared.crs, from);
  if (declared && !agrees) {
    warn("CRS_OVERRIDDEN", `${label} declares ${declared.crs.name}, and is read as ${from.name}, as --from says.`);
  }
  return { crs: from, epoch: from.epoch ?? (agrees ? declared?.epoch : undefined) };
}
