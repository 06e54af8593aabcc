import type { Crs } from "../core/crs.js";
import { GroundgridError } from "../core/errors.js";
import type { Footprint, Layer } from "../core/layer.js";
import type { Summary } from "../core/summary.js";
import type { Warn } from "../core/warnings.js";
import { loadCrs } from "../io/crs/load.js";
import { type ConvertOptions, pick } from "../jobs/convert/options.js";
import type { StageSpec } from "../stages/chain.js";
import { checkHeightOptions } from "../stages/heights/options.js";

const FRAME_OPTIONS = ["epoch", "toEpoch", "plate", "shiftGrid", "operation", "maxError", "assumeSameFrame"] as const;
const HEIGHT_OPTIONS = ["height", "heightType", "heightUnit", "geoid"] as const;
const AREA_OPTIONS = ["areaUnit", "sigma", "registered", "registeredUnit", "registeredSurface", "tolerance"] as const;

/** The stages of a conversion, settled once for a whole layer. Plain data. */
export interface StagePlan {
  stages: StageSpec[];
  operation: Summary["operation"];
}

export function wantsAreas(options: ConvertOptions): boolean {
  return options.areas ?? AREA_OPTIONS.some((name) => options[name] !== undefined);
}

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

export async function planStages(
  input: string,
  layer: Layer,
  options: ConvertOptions,
  footprint: () => Promise<Footprint>,
  warn: Warn,
): Promise<StagePlan> {
  const { to, limits, measured } = options;
  const plan: StagePlan = { stages: [], operation: { name: "None", accuracy: 0 } };
  const heights = { ...pick(options, HEIGHT_OPTIONS), limits };
  checkHeightOptions(heights);
  if (options.check) plan.stages.push({ name: "check" });
  if (options.densify !== undefined) plan.stages.push({ name: "densify", metres: options.densify, limits });

  const frames = pick(options, FRAME_OPTIONS);
  if (to !== undefined || Object.keys(frames).length > 0) {
    const target = (await targetOf(input, options, warn)) ?? layer.crs;
    const { planReprojection } = await import("../stages/reproject/plan.js");
    const reprojection = await planReprojection({ ...frames, ...heights, to: target }, layer, footprint, warn);
    plan.stages.push({ name: "reproject", plan: reprojection });
    plan.operation = reprojection.operation;
  }

  const before = plan.stages.length;
  if (options.lengths) plan.stages.push({ name: "lengths", options: heights });
  if (measured !== undefined) plan.stages.push({ name: "measured", options: { ...heights, measured } });
  if (wantsAreas(options)) plan.stages.push({ name: "areas", options: { ...heights, ...pick(options, AREA_OPTIONS) } });
  // A design needs heights, and a change of frame needs to know what Z is.
  const hasOtherUse = to === "auto" || (options.height === "z" && to !== undefined);
  if (options.height !== undefined && plan.stages.length === before && !hasOtherUse) {
    warn("HEIGHT_UNUSED", "--height has no effect without --areas, --lengths or --measured.");
  }
  return plan;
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
  const { designWithCrs } = await import("../jobs/design/design.js");
  const reading = [
    "from",
    "encoding",
    "layer",
    "inputFormat",
    "decimal",
    "angles",
    "columns",
    "xy",
    "limits",
    "signal",
  ] as const;
  const onError = skipsErrors(options) ? "skip" : "stop";
  const { design, crs } = await designWithCrs(input, {
    ...pick(options, [...HEIGHT_OPTIONS, ...reading]),
    onError,
    round: true,
  });
  warn("GRID_DESIGNED", `--to auto designed ${design.best.crs}. ${design.reason}`);
  for (const { code, message, features } of design.warnings) if (features.length === 0) warn(code, message);
  return crs;
}
