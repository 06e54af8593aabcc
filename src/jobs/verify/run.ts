import type { HeightType } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import type { Summary } from "../../core/summary.js";
import { readSmallText } from "../../io/crs/record.js";
import type { VerifyOptions } from "./types.js";

/** The summary that the options give or name. */
export function loadSummary(given: VerifyOptions["summary"]): Summary | undefined {
  if (given === undefined) return undefined;
  const file = typeof given === "string" ? given : undefined;
  const summary = (file === undefined ? given : parsed(readSmallText(file))) as Partial<Summary> | null;
  if (typeof summary?.version === "number" && summary.version > 1) {
    const reason = `The summary is of version ${summary.version}, and this release reads version 1. Upgrade groundgrid.`;
    throw new GroundgridError("NEWER_FORMAT", reason, { file });
  }
  const { source, target, operation, features, warnings } = summary ?? {};
  const isWhole = [source?.definition, target?.definition, operation?.name].every((text) => typeof text === "string");
  if (isWhole && typeof features?.read === "number" && Array.isArray(warnings)) return summary as Summary;
  throw new GroundgridError("BAD_OPTION", "--summary takes the file that convert wrote with --summary.", { file });
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

/** The options that a summary shows its run to have had. It does not hold the paths of grids. */
export function optionsOf({ source, target, swapXy, operation, heights, areaUnit, warnings }: Summary): VerifyOptions {
  const warned = (code: string): true | undefined => warnings.some((warning) => warning?.code === code) || undefined;
  // Where Z was converted, `heights` tells what it became, and the operation what it was.
  const told = operation.vertical?.name ?? heights ?? "";
  const kindOfZ = /^(?:Z,|From) (ellipsoidal|orthometric|normal)/.exec(told)?.[1] as HeightType | undefined;
  return {
    from: source.definition,
    swapXy,
    epoch: source.epoch,
    toEpoch: target.epoch === source.epoch ? undefined : target.epoch,
    plate: /Rotation of the plate (\w+)/.exec(operation.name)?.[1],
    assumeSameFrame: warned("FRAME_ASSUMED"),
    height: kindOfZ && "z",
    heightType: kindOfZ,
    areaUnit: areaUnit as VerifyOptions["areaUnit"],
    cutText: warned("TEXT_CUT"),
  };
}
