import { resolve } from "node:path";
import type { Crs } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import type { Footprint, Layer } from "../../core/layer.js";
import { type Limits, withDefaultLimits } from "../../core/limits.js";
import type { Warn } from "../../core/warnings.js";
import { adoptFrame } from "../../crs/compare.js";
import { isNoCrs, needsCrs } from "../../crs/none.js";
import { chooseRoute, type OperationSummary } from "../../crs/operations/choose.js";
import { describeAccuracy, type Whereabouts } from "../../crs/operations/ranking.js";
import { framesOf, type Request } from "../../crs/operations/request.js";
import { merged, nearlyEqual, type Shift, shiftsOf } from "../../crs/operations/shifts.js";
import { warnOfDoubts } from "../../crs/read/doubts.js";
import { readShiftGridHeader } from "../../io/raster/shift-grid.js";
import type { HeightOptions } from "../heights/options.js";
import { type EpochOptions, type Epochs, planEpochs } from "./epochs.js";
import { planGeoid } from "./geoid-step.js";
import { type HeightPlan, planHeights, type ZOptions } from "./heights.js";
import { utmFor, whereaboutsOf } from "./whereabouts.js";

/** How to change frame. With none of these, the best operation for the layer is chosen. */
export interface FrameOptions extends EpochOptions {
  /** The path of an NTv2 or GeoTIFF grid to change frame by. */
  shiftGrid?: string;
  /** The operation to use, such as "EPSG:1133", or several joined by "+". */
  operation?: string;
  /** Refuse an operation whose stated accuracy, in metres, is worse or unknown. */
  maxError?: number;
  /** Apply no shift between the frames. */
  assumeSameFrame?: boolean;
}

export interface ReprojectOptions extends FrameOptions, ZOptions {
  to: Crs | "utm";
  limits?: Partial<Limits>;
}

/** Everything that is decided once for a layer. Plain data. */
export interface ReprojectPlan {
  source: Crs;
  target: Crs;
  operation: OperationSummary;
  shifts: Shift[];
  heights: HeightPlan;
  sourceEpoch?: number;
  targetEpoch?: number;
  /** Where the operation holds. */
  area?: Crs["area"];
  /** Set where the plan undoes another exactly. */
  undoing?: boolean;
  limits: Limits;
}

/** A plan that may still depend on where the layer lies. */
export interface Draft {
  needsFootprint: boolean;
  finish(footprint: Footprint | null): ReprojectPlan;
}

/** Decides the target, the operation and what becomes of Z. `footprint` is called only where the answer depends on it. */
export async function planReprojection(
  options: ReprojectOptions,
  layer: Layer,
  footprint: () => Promise<Footprint>,
  warn: Warn,
): Promise<ReprojectPlan> {
  const draft = draftReprojection(options, layer, warn);
  return draft.finish(draft.needsFootprint ? await footprint() : null);
}

/** The same, for a caller that cannot wait. */
export function draftReprojection(options: ReprojectOptions, layer: Layer, warn: Warn): Draft {
  checkOptions(options);
  const { to, maxError } = options;
  if (isNoCrs(layer.crs)) throw needsCrs("Reprojecting");
  if (to !== "utm" && isNoCrs(to))
    throw new GroundgridError("BAD_OPTION", "--to takes a CRS. To drop a layer's CRS, pass --from none.");
  for (const crs of [layer.crs, to]) if (crs !== "utm") warnOfDoubts(crs, warn);
  const limits = withDefaultLimits(options.limits);
  const source = to === "utm" ? layer.crs : adoptFrame(layer.crs, to);
  // A UTM zone is on the layer's own frame, so the layer's CRS stands in for it until the zone is known.
  const wanted = to === "utm" ? { ...source, epoch: undefined, vertical: undefined } : adoptFrame(to, source);
  const heights = planHeights(source, wanted, options);
  const epochs = planEpochs(options, layer, wanted, warn);
  const change = frameChange(options, { source, target: wanted, epoch: epochs.ofOperation }, limits, warn);
  return {
    needsFootprint: to === "utm" || change.needsWhereabouts,
    finish(footprint: Footprint | null): ReprojectPlan {
      const where = footprint && whereaboutsOf(source, footprint);
      const target: Crs = { ...(to === "utm" ? utmFor(wanted, where, warn) : wanted) };
      if (source.vertical) target.vertical ??= source.vertical;
      if (target.epoch !== undefined) target.epoch = epochs.target;
      const { operation, shifts, area } = withMotion(change.decide(where), epochs);
      const geoid = planGeoid(heights, { source, target, shifts }, { ...options, limits }, warn);
      if (maxError !== undefined && (operation.accuracy ?? Number.POSITIVE_INFINITY) > maxError) {
        const found = `"${operation.name}" ${describeAccuracy(operation.accuracy)}, and --max-error is ${maxError} m.`;
        const wayOut = "Give a grid with --shift-grid, name the frames more exactly, or raise --max-error.";
        throw new GroundgridError("OPERATION_TOO_COARSE", `${found} ${wayOut}`);
      }
      const { source: sourceEpoch, target: targetEpoch } = epochs;
      const plan = {
        source,
        target,
        operation,
        shifts: merged(shifts),
        heights,
        sourceEpoch,
        targetEpoch,
        area,
        limits,
      };
      return geoid ? { ...plan, operation: { ...operation, vertical: geoid.summary }, heights: geoid.heights } : plan;
    },
  };
}

/** The options for the stages that measure after a plan: those that described Z before it no longer do. */
export function optionsAfter<T extends HeightOptions>({ source, target, heights }: ReprojectPlan, options: T): T {
  const { height } = options;
  const isOfZ = (height === undefined || height === "z") && target.vertical !== undefined;
  const after = { ...options };
  if (isOfZ && (heights.geoid || heights.fromUnit !== heights.toUnit)) after.heightType = after.heightUnit = undefined;
  // The geoid has done its work, unless there are heights above sea level left to measure with.
  const given = typeof height === "object" && "dem" in height ? undefined : height === "z" ? target : source;
  const type = height === undefined ? "ellipsoidal" : (after.heightType ?? given?.vertical?.type);
  if (heights.geoid && type === "ellipsoidal") after.geoid = undefined;
  return after;
}

type Change = Pick<ReprojectPlan, "operation" | "shifts" | "area">;

interface PendingChange {
  needsWhereabouts: boolean;
  decide(where: Whereabouts | null): Change;
}

function frameChange(options: FrameOptions, ends: Request, limits: Limits, warn: Warn): PendingChange {
  const { shiftGrid, operation, maxError } = options;
  const none = (name: string, accuracy: number | null): PendingChange => ({
    needsWhereabouts: false,
    decide: () => ({ operation: { name, accuracy }, shifts: [] }),
  });
  const same = sameFrame(ends.source, ends.target);
  if (same && shiftGrid === undefined && operation === undefined) return none("No change of frame", 0);
  if (options.assumeSameFrame) {
    warn("FRAME_ASSUMED", `No shift was applied ${framesOf(ends)}, as asked. Positions are off by what parts the two.`);
    return none("No shift: the frames are assumed to be the same", null);
  }
  const grid = shiftGrid === undefined ? undefined : readShiftGridHeader(resolve(shiftGrid), limits);
  const request = { ...ends, operation: operation?.toString(), grid };
  const choice = chooseRoute(request, warn);
  return {
    // A stated accuracy holds only within the operation's area, so a limit on it needs a look at the layer.
    needsWhereabouts: choice.needsWhereabouts || maxError !== undefined,
    decide(where: Whereabouts | null): Change {
      const { route, summary } = choice.decide(where);
      return { operation: summary, shifts: shiftsOf(route, request), area: route.extent };
    },
  };
}

function withMotion(change: Change, { motion }: Epochs): Change {
  if (!motion) return change;
  const { operation, shifts } = change;
  const names = operation.accuracy === 0 && !operation.code ? [motion.name] : [motion.name, operation.name];
  const accuracy = operation.accuracy === null ? null : Number((operation.accuracy + motion.accuracy).toFixed(4));
  return {
    ...change,
    operation: { ...operation, name: (motion.first ? names : names.reverse()).join(" + "), accuracy },
    shifts: motion.first ? [motion.shift, ...shifts] : [...shifts, motion.shift],
  };
}

function sameFrame(source: Crs, target: Crs): boolean {
  const [first, second] = [source.frame, target.frame];
  if (first?.id || second?.id) return first?.id === second?.id;
  if (source.ellipsoid && target.ellipsoid && !nearlyEqual(source.ellipsoid, target.ellipsoid)) return false;
  const stated = (crs: Crs): string => `${crs.frame?.toWgs84 ?? ""}${crs.frame?.grids ?? ""}`;
  return stated(source) && stated(target) ? stated(source) === stated(target) : first?.name === second?.name;
}

function checkOptions({ maxError, assumeSameFrame, shiftGrid, operation }: FrameOptions): void {
  if (maxError !== undefined && !(maxError >= 0)) {
    throw new GroundgridError("BAD_OPTION", `--max-error takes metres, 0 or more, not ${maxError}.`);
  }
  if (assumeSameFrame && (shiftGrid !== undefined || operation !== undefined)) {
    const reason = "--assume-same-frame applies no shift, so it cannot go with --shift-grid or --operation.";
    throw new GroundgridError("BAD_OPTION", reason);
  }
}
