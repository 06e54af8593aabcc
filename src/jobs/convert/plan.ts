import type { Crs } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import type { Footprint, Layer } from "../../core/layer.js";
import { pick } from "../../core/pick.js";
import type { Warn } from "../../core/warnings.js";
import { HEIGHT_OPTIONS, planStages, type StagePlan } from "../../engine/plan.js";
import { loadCrs } from "../../io/crs/load.js";
import { checkHeightOptions } from "../../stages/heights/options.js";
import type { ConvertOptions } from "./options.js";

export function skipsErrors({ onError, rejects }: ConvertOptions): boolean {
  if (onError !== undefined && onError !== "stop" && onError !== "skip") {
    throw new GroundgridError("BAD_OPTION", `--on-error takes stop or skip, not "${onError}".`);
  }
  if (onError === "stop" && rejects !== undefined) {
    throw new GroundgridError(
      "BAD_OPTION",
      "--rejects takes the features that --on-error skip passes over, so it cannot go with stop.",
    );
  }
  return onError === "skip" || rejects !== undefined;
}

/** The engine's plan, once the words of `to` have been resolved. */
export async function planConversion(
  input: string,
  layer: Layer,
  options: ConvertOptions,
  footprint: () => Promise<Footprint>,
  warn: Warn,
): Promise<StagePlan> {
  const { to, height } = options;
  checkHeightOptions(options);
  const plan = await planStages(layer, { ...options, to: await targetOf(input, options, warn) }, footprint, warn);
  // A design needs heights, and a change of frame needs to know what Z is.
  const hasOtherUse = /^\s*auto\s*$/i.test(String(to)) || (height === "z" && to !== undefined);
  if (height !== undefined && !measuresAnything(plan) && !hasOtherUse) {
    warn("HEIGHT_UNUSED", "--height has no effect without --areas, --lengths or --measured.");
  }
  return plan;
}

export function measuresAnything({ stages }: StagePlan): boolean {
  return stages.some((stage) => "options" in stage);
}

async function targetOf(input: string, options: ConvertOptions, warn: Warn): Promise<Crs | "utm" | undefined> {
  const { to } = options;
  if (to === undefined) return undefined;
  const word = typeof to === "string" ? to.trim().toLowerCase() : undefined;
  if (word === "auto") return designedGrid(input, options, warn);
  return word === "utm" ? word : loadCrs(to);
}

async function designedGrid(input: string, options: ConvertOptions, warn: Warn): Promise<Crs> {
  if (input === "-")
    throw new GroundgridError("BAD_OPTION", "--to auto reads its input twice, so it needs a file and not a pipe.");
  const { designWithCrs } = await import("../design/design.js");
  const reading = [
    "from",
    "swapXy",
    "encoding",
    "layer",
    "inputFormat",
    "arcTolerance",
    "geometry",
    "decimal",
    "angles",
    "columns",
    "xy",
    "signal",
  ] as const;
  const onError = skipsErrors(options) ? "skip" : "stop";
  const { design, crs } = await designWithCrs(input, {
    ...pick(options, [...HEIGHT_OPTIONS, ...reading]),
    // The conversion has opened the input already, and so has checked the name.
    ...{ layerMayName: true },
    onError,
    round: true,
  });
  warn("GRID_DESIGNED", `--to auto designed ${design.best.crs}. ${design.reason}`);
  for (const { code, message, features } of design.warnings) if (features.length === 0) warn(code, message);
  return crs;
}
