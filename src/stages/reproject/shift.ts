import type { Batch } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import { framesOf } from "../../crs/operations/request.js";
import type { Shift } from "../../crs/operations/shifts.js";
import { type GeocentricShift, shiftGeocentric } from "../../geodesy/frame-shift.js";
import { readShiftGrid } from "../../io/raster/shift-grid.js";
import { rejectLost } from "../geodetic.js";
import type { ReprojectPlan } from "./plan.js";

/** Moves a batch's longitudes and latitudes in place, and its Z where that is an ellipsoidal height. */
export type Shifter = (batch: Batch, lonLat: Float64Array) => void;

export function shifter(shift: Shift, plan: ReprojectPlan): Shifter {
  if (shift.kind === "geocentric") return (batch, lonLat) => shiftBatch(shift, plan, batch, lonLat);
  if (shift.kind === "offset") return (batch, lonLat) => addOffset(shift, lonLat, batch.vertexCount);
  const grid = readShiftGrid(shift.file, plan.limits);
  return (batch, lonLat) => {
    const lost = shift.inverse ? grid.inverse(lonLat, batch.vertexCount) : grid.forward(lonLat, batch.vertexCount);
    if (lost === 0) return;
    rejectLost(batch, lonLat, (vertex) => {
      const found = `The point ${batch.xy[2 * vertex]}, ${batch.xy[2 * vertex + 1]} lies outside the grid ${shift.file}`;
      const wayOut = "Give a grid that covers it, or leave out --shift-grid to use a coarser operation.";
      throw new GroundgridError("OUTSIDE_GRID", `${found}, so it has no shift ${framesOf(plan)}. ${wayOut}`);
    });
  };
}

export function addOffset({ lon, lat }: { lon: number; lat: number }, lonLat: Float64Array, count: number): void {
  for (let at = 0; at < 2 * count; at += 2) {
    lonLat[at] += lon;
    lonLat[at + 1] += lat;
  }
}

function shiftBatch(shift: GeocentricShift, plan: ReprojectPlan, batch: Batch, lonLat: Float64Array): void {
  const { z, vertexCount } = batch;
  const { ellipsoidal, fromUnit } = plan.heights;
  if (!z && !plan.undoing) {
    shiftGeocentric(shift, lonLat, null, vertexCount);
    return;
  }
  // Any kind of height is near enough for the position: 100 m of height moves it by a few millimetres.
  const heights = batch.scratch("shift heights", vertexCount);
  for (let vertex = 0; vertex < vertexCount; vertex++) heights[vertex] = (z ? z[vertex] * fromUnit : 0) || 0;
  if (plan.undoing) recoverHeights(shift, batch, lonLat, heights, ellipsoidal ? z : null);
  shiftGeocentric(shift, lonLat, heights, vertexCount);
  if (!z || !ellipsoidal) return;
  for (let vertex = 0; vertex < vertexCount; vertex++) {
    if (!Number.isNaN(z[vertex])) z[vertex] = heights[vertex] / fromUnit;
  }
}

/**
 * A vertex that did not carry its height through the shift has lost it. This finds it again, as the height from which
 * the way back ends at the vertex's own.
 */
function recoverHeights(
  shift: GeocentricShift,
  batch: Batch,
  lonLat: Float64Array,
  heights: Float64Array,
  carried: Float64Array | null,
): void {
  const { vertexCount } = batch;
  const trial = batch.scratch("trial positions", 2 * vertexCount);
  const reached = batch.scratch("trial heights", vertexCount);
  trial.set(lonLat.subarray(0, 2 * vertexCount));
  reached.set(heights.subarray(0, vertexCount));
  shiftGeocentric(shift, trial, reached, vertexCount);
  for (let vertex = 0; vertex < vertexCount; vertex++) {
    if (!carried || Number.isNaN(carried[vertex])) heights[vertex] -= reached[vertex] - heights[vertex];
  }
}
