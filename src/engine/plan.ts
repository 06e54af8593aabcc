import type { Crs } from "../core/crs.js";
import type { Footprint, Layer } from "../core/layer.js";
import { pick } from "../core/pick.js";
import type { Summary } from "../core/summary.js";
import type { Warn } from "../core/warnings.js";
import { sameCrs } from "../crs/compare.js";
import type { StageSpec } from "../stages/chain.js";
import type { HeightOptions } from "../stages/heights/options.js";
import type { AreaOptions } from "../stages/measure/areas.js";
import type { MeasuredField } from "../stages/measure/measured.js";
import type { FrameOptions } from "../stages/reproject/plan.js";

export const FRAME_OPTIONS = [
  "epoch",
  "toEpoch",
  "plate",
  "shiftGrid",
  "operation",
  "maxError",
  "assumeSameFrame",
] as const;
export const HEIGHT_OPTIONS = ["height", "heightType", "heightUnit", "geoid", "limits"] as const;
export const AREA_OPTIONS = [
  "areaUnit",
  "sigma",
  "registered",
  "registeredUnit",
  "registeredSurface",
  "tolerance",
] as const;

/** The fields of areas, lengths and measured distances that a run may or may not add. */
const MEASURES = [
  { onGrid: ["area_grid", "area_ppm"], others: ["area_gnd", "area_sd", "area_diff", "area_ok"] },
  { onGrid: ["len_grid"], others: ["len_gnd", "len_slope"] },
  { onGrid: ["d_chs", "d_grid", "k_line"], others: [] },
];

/** What is to be done to a layer. `convert()` asks for all of it at once, and each stream for its own part. */
export interface StageRequest extends FrameOptions, HeightOptions, AreaOptions {
  to?: Crs | "utm";
  /** Add the `area_*` fields. An option of the audit implies it. */
  areas?: boolean;
  /** Add the `len_*` fields. */
  lengths?: boolean;
  /** Reduce the measured distance that each line carries in this field. */
  measured?: string | MeasuredField;
  /** Refuse malformed and self-intersecting geometry. */
  check?: boolean;
  /** Add vertices along geodesics, so that no edge is longer than this many metres. */
  densify?: number;
}

/** The stages of a conversion, settled once for a whole layer. Plain data. */
export interface StagePlan {
  stages: StageSpec[];
  operation: Summary["operation"];
}

export function wantsAreas(options: Omit<StageRequest, "to">): boolean {
  return options.areas ?? AREA_OPTIONS.some((name) => options[name] !== undefined);
}

/**
 * `footprint` may cost a pass over the layer, and is called only where the plan depends on where that lies.
 * `later` is what the streams after this one are known to do.
 */
export async function planStages(
  layer: Layer,
  request: StageRequest,
  footprint: () => Promise<Footprint>,
  warn: Warn,
  later: readonly StageRequest[] = [],
): Promise<StagePlan> {
  const { to, limits, measured } = request;
  const plan: StagePlan = { stages: [{ name: "guard" }], operation: { name: "None", accuracy: 0 } };
  let heights = pick(request, HEIGHT_OPTIONS);
  if (request.check) plan.stages.push({ name: "check" });
  if (request.densify !== undefined) plan.stages.push({ name: "densify", metres: request.densify, limits });

  let isRegridded = false;
  const frames = pick(request, FRAME_OPTIONS);
  if (to !== undefined || Object.keys(frames).length > 0) {
    const { planReprojection, optionsAfter } = await import("../stages/reproject/plan.js");
    const reprojection = await planReprojection({ ...frames, ...heights, to: to ?? layer.crs }, layer, footprint, warn);
    plan.stages.push({ name: "reproject", plan: reprojection });
    plan.operation = reprojection.operation;
    heights = optionsAfter(reprojection, heights);
    isRegridded = !sameCrs(reprojection.source, reprojection.target);
  }

  if (request.lengths) plan.stages.push({ name: "lengths", options: heights });
  if (measured !== undefined) plan.stages.push({ name: "measured", options: { ...heights, measured } });
  if (wantsAreas(request)) plan.stages.push({ name: "areas", options: { ...heights, ...pick(request, AREA_OPTIONS) } });
  const fields = outdatedFields(request, later, isRegridded);
  if (fields.length > 0) plan.stages.push({ name: "stale", fields });
  return plan;
}

/** The fields of an earlier run that no longer agree with the result, unless this run writes them anew. */
function outdatedFields(request: StageRequest, later: readonly StageRequest[], isRegridded: boolean): string[] {
  const asks = (each: StageRequest): boolean[] => [wantsAreas(each), !!each.lengths, each.measured !== undefined];
  return MEASURES.flatMap(({ onGrid, others }, i) => {
    if (later.some((each) => asks(each)[i])) return [];
    return asks(request)[i] ? [...onGrid, ...others] : isRegridded ? onGrid : [];
  });
}
