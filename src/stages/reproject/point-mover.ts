import { Batch, Kind, Role } from "../../core/batch.js";
import type { Crs, Extent } from "../../core/crs.js";
import type { Footprint, Layer } from "../../core/layer.js";
import type { Warn } from "../../core/warnings.js";
import type { Stage } from "../stage.js";
import { planReprojection, type ReprojectPlan } from "./plan.js";
import { reprojectStage } from "./reproject.js";

const SAMPLES_A_SIDE = 8;
const POINTS_AT_ONCE = 4096;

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

/** Takes loose points from a layer's frame to the CRS of a DEM or a geoid, by the stage that moves layers. */
export class PointMover {
  private readonly batch = new Batch();

  private constructor(
    readonly plan: ReprojectPlan,
    private readonly stage: Stage,
    private readonly withHeights: boolean,
  ) {}

  /** `box` is where the points will be, in degrees. With `withHeights`, ellipsoidal heights are shifted too. */
  static async create(layer: Layer, to: Crs, box: Extent, withHeights: boolean): Promise<PointMover> {
    // A metre or two is nothing to a height, so the plan's remarks are not passed on, and any epoch will do.
    const silent: Warn = () => {};
    const from: Layer = { crs: plainDegrees(layer.crs), epoch: layer.epoch ?? 2010 };
    const options = { to: { ...to, epoch: undefined }, heightType: withHeights ? ("ellipsoidal" as const) : undefined };
    const plan = await planReprojection(options, from, async () => footprintOfBox(box), silent);
    return new PointMover(plan, reprojectStage(plan, from, silent), withHeights);
  }

  /** Fills `xy`, and `lift` with the height of the layer's ellipsoid above the other. A point that cannot go is NaN. */
  async move(lonLat: Float64Array, count: number, xy: Float64Array, lift?: Float64Array): Promise<void> {
    const { batch } = this;
    for (let first = 0; first < count; first += POINTS_AT_ONCE) {
      const end = Math.min(first + POINTS_AT_ONCE, count);
      batch.reset(0);
      for (let at = first; at < end; at++) {
        batch.addVertex(lonLat[2 * at], lonLat[2 * at + 1], this.withHeights ? 0 : Number.NaN);
        batch.endPath(Role.Points);
        batch.endFeature(Kind.Point);
      }
      await this.stage.run(batch);
      xy.set(batch.xy.subarray(0, 2 * batch.count), 2 * first);
      if (lift && batch.z) lift.set(batch.z.subarray(0, batch.count), first);
      for (const point of batch.rejected.keys()) xy.fill(Number.NaN, 2 * (first + point), 2 * (first + point + 1));
    }
  }
}
