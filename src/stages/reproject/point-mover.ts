import type { Crs, Extent } from "../../core/crs.js";
import type { Footprint, Layer } from "../../core/layer.js";
import { type CoordinateSystem, coordinateSystem } from "../../crs/coordinate-system.js";
import { shiftGeocentric } from "../../geodesy/frame-shift.js";
import { isPlainDegrees } from "../geodetic.js";
import { draftReprojection, type ReprojectPlan } from "./plan.js";
import { addOffset } from "./shift.js";

const SAMPLES_A_SIDE = 8;

/** Longitude and latitude from Greenwich on a CRS's frame, as `batch.geodetic` has them. */
function plainDegrees({ name, frame, ellipsoid, area }: Crs): Crs {
  return { name: frame?.name ?? name, frame, ellipsoid, area, unit: { name: "degree", size: 1 } };
}

/** Points spread over a box, to choose an operation by where there is no layer to look at. */
function footprintOfBox([west, south, east, north]: Extent): Footprint {
  const sample: number[] = [];
  for (let at = 0; at < SAMPLES_A_SIDE ** 2; at++) {
    const across = ((at % SAMPLES_A_SIDE) + 0.5) / SAMPLES_A_SIDE;
    const up = (Math.floor(at / SAMPLES_A_SIDE) + 0.5) / SAMPLES_A_SIDE;
    sample.push(west + across * (east - west), south + up * (north - south));
  }
  return { extent: [west, south, east, north], sample };
}

/** Takes loose points from a layer's frame to the CRS of a DEM or a geoid, by the operation that a layer would take. */
export class PointMover {
  readonly plan: ReprojectPlan;
  private readonly target: CoordinateSystem;
  private shifted = new Float64Array(0);

  /** `box` is where the points will be, in degrees. */
  constructor(layer: Layer, to: Crs, box: Extent) {
    // A metre or two is nothing to a height, so the plan's remarks are not passed on, and any epoch will do.
    const from: Layer = { crs: plainDegrees(layer.crs), epoch: layer.epoch ?? 2010 };
    const draft = draftReprojection({ to: { ...to, epoch: undefined, vertical: undefined } }, from, () => {});
    this.plan = draft.finish(draft.needsFootprint ? footprintOfBox(box) : null);
    this.target = coordinateSystem(this.plan.target);
  }

  /** Fills `xy`, and shifts any ellipsoidal `heights` in place. A point that cannot go is NaN. */
  move(lonLat: Float64Array, count: number, xy: Float64Array, heights: Float64Array | null = null): void {
    const { shifts } = this.plan;
    let moved = lonLat;
    if (shifts.length > 0) {
      if (this.shifted.length < 2 * count) this.shifted = new Float64Array(2 * count);
      moved = this.shifted;
      moved.set(lonLat.subarray(0, 2 * count));
    }
    // No grid was offered to the plan, so it has none.
    for (const shift of shifts) {
      if (shift.kind === "geocentric") shiftGeocentric(shift, moved, heights, count);
      else if (shift.kind === "offset") addOffset(shift, moved, count);
    }
    if (isPlainDegrees(this.target)) xy.set(moved.subarray(0, 2 * count));
    else this.target.fromGeodetic(moved, xy, count);
  }
}
