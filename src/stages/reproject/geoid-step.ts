import { basename, resolve } from "node:path";
import type { Crs } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import type { Limits } from "../../core/limits.js";
import type { Warn } from "../../core/warnings.js";
import type { OperationSummary } from "../../crs/operations/choose.js";
import { frameName } from "../../crs/operations/request.js";
import { nearlyEqual, type Shift } from "../../crs/operations/shifts.js";
import { WGS84_CRS } from "../../crs/wgs84.js";
import { WGS84 } from "../../geodesy/ellipsoid.js";
import { openHeightRaster } from "../../io/raster/profile.js";
import { egm96Accuracy } from "../heights/egm96-fit.js";
import type { HeightPlan } from "./heights.js";

interface Ends {
  source: Crs;
  target: Crs;
  shifts: readonly Shift[];
}

/**
 * Settles the model that converts Z, and the side of the change of frame on which it does. A model gives heights above
 * the ellipsoid of one frame, and those of two recent frames differ by up to 2 m, so it is applied on its own frame.
 */
export function planGeoid(
  heights: HeightPlan,
  ends: Ends,
  { geoid, limits, maxError }: { geoid?: string; limits: Limits; maxError?: number },
  warn: Warn,
): { heights: HeightPlan; summary: NonNullable<OperationSummary["vertical"]> } | undefined {
  const step = heights.geoid;
  if (!step) return undefined;
  const model = geoid === undefined ? "EGM96" : basename(geoid);
  const stated = geoid === undefined ? WGS84_CRS : openHeightRaster(geoid, "geoid model", { limits }).crs;
  const own = typeof stated === "object" && stated?.frame?.id ? stated : undefined;
  const [ellipsoidal, levelled] = step.sign < 0 ? (["source", "target"] as const) : (["target", "source"] as const);
  const isOwn = (crs: Crs): boolean => own !== undefined && crs.frame?.id === own.frame?.id;
  const isRecent = ({ ellipsoid = WGS84 }: Crs): boolean => nearlyEqual(ellipsoid, WGS84);
  // A model that names no frame most likely goes with the compound CRS that it was given for.
  const suits = isOwn(ends[levelled]) || (isRecent(ends[levelled]) && (!own || !isRecent(ends[ellipsoidal])));
  const carriesHeights = ends.shifts.every(({ kind }) => kind === "geocentric");
  const at = suits && carriesHeights && !isOwn(ends[ellipsoidal]) ? levelled : ellipsoidal;
  if (geoid !== undefined && !isOwn(ends[at]) && (own || ends.shifts.length > 0)) {
    const found = own ? `stands on ${frameName(own)}` : "does not say which frame it stands on";
    const risk = "Ellipsoidal heights on two recent frames can differ by up to 2 m.";
    warn("GEOID_FRAME_ASSUMED", `${model} ${found}, and was applied on ${frameName(ends[at])}. ${risk}`);
  }

  const names = ["ellipsoidal height", step.vertical?.name ?? `${step.type} height`];
  const name = `From ${(step.sign < 0 ? names : names.reverse()).join(" to ")}, by ${model}`;
  const accuracy = geoid === undefined ? egm96Accuracy(step.vertical) : null;
  if (maxError !== undefined && accuracy !== null && accuracy > maxError) {
    const found = `"${name}" is good to about ${accuracy} m, and --max-error is ${maxError} m.`;
    throw new GroundgridError("OPERATION_TOO_COARSE", `${found} Give a model with --geoid, or raise --max-error.`);
  }
  const planned = { ...step, at, file: geoid && resolve(geoid) };
  return { heights: { ...heights, ellipsoidal: at === levelled, geoid: planned }, summary: { name, accuracy } };
}
