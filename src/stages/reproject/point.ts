import { Batch, Kind, Role } from "../../core/batch.js";
import type { Crs, Extent } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import type { Footprint, Layer } from "../../core/layer.js";
import { checkOptionNames, type OptionTable, tableOf } from "../../core/options.js";
import { type Warning, Warnings } from "../../core/warnings.js";
import { coordinateSystem } from "../../crs/coordinate-system.js";
import type { OperationSummary } from "../../crs/operations/choose.js";
import { loadCrs } from "../../io/crs/load.js";
import type { ZOptions } from "./heights.js";
import { type Draft, draftReprojection, type FrameOptions, type ReprojectPlan } from "./plan.js";
import { type GroundFactors, groundFactors } from "./point-factors.js";
import { type ReprojectStage, reprojectStage } from "./reproject.js";

/** A point's height is ellipsoidal, and so changes with the frame, unless a CRS or `heightType` says otherwise. */
export interface PointOptions extends FrameOptions, Omit<ZOptions, "height"> {
  from: string | Crs;
  /** A CRS, or "utm" for the zone that holds the points. */
  to: string | Crs;
  /** Hears each kind of warning once. */
  onWarning?: (warning: Warning) => void;
}

export const POINT_TABLE: OptionTable<PointOptions> = tableOf([
  ...(["from", "to", "onWarning", "heightType", "heightUnit", "geoid", "epoch", "toEpoch", "plate"] as const),
  ...(["shiftGrid", "operation", "maxError", "assumeSameFrame"] as const),
]);

/** It has the factors of the ground where it has a height. */
export interface TransformedPoint extends GroundFactors {
  x: number;
  y: number;
  /** Present where a height was given. */
  z?: number;
  /** On a grid: its scale against its own surface, and its convergence in degrees. */
  scale?: number;
  convergence?: number;
}

/** Transforms points between two CRSs, all by one operation. */
export class PointTransformer {
  private readonly layer: Layer;
  private readonly draft: Draft;
  private readonly heard: Warnings;
  private readonly batch = new Batch();
  private chosen?: { plan: ReprojectPlan; stage: ReprojectStage };
  private factors: ReturnType<typeof groundFactors> | undefined;
  private count = 0;

  constructor(options: PointOptions) {
    checkOptionNames(options, POINT_TABLE, "A transformation of points");
    this.layer = { crs: loadCrs(options.from) };
    this.heard = new Warnings(options.onWarning);
    const to = typeof options.to === "string" && /^utm$/i.test(options.to) ? "utm" : loadCrs(options.to);
    const declared = this.layer.crs.vertical ?? (to === "utm" ? undefined : to.vertical);
    const heightType = options.heightType ?? (declared ? undefined : "ellipsoidal");
    const heightUnit = options.heightUnit ?? (this.layer.crs.vertical ? undefined : "m");
    this.draft = draftReprojection({ ...options, to, heightType, heightUnit }, this.layer, this.heard.add);
    if (!this.draft.needsFootprint) this.chooseFor([]);
  }

  get source(): Crs {
    return this.layer.crs;
  }

  /** The target CRS. Like `operation`, it is undefined while the choice waits for a first point. */
  get target(): Crs | undefined {
    return this.chosen?.plan.target;
  }

  get operation(): OperationSummary | undefined {
    return this.chosen?.plan.operation;
  }

  /** Each kind of warning so far, counted. */
  get warnings(): Warning[] {
    return this.heard.list();
  }

  /** Chooses the operation, and the zone for "utm", to suit these positions. Otherwise the first point decides. */
  chooseFor(positions: readonly (readonly number[])[]): void {
    this.choose(positions);
  }

  /** Takes x, y and an optional height: east before north, and longitude before latitude. */
  transform(position: readonly number[]): TransformedPoint {
    const point = this.move(position);
    const { plan } = this.chosen as { plan: ReprojectPlan };
    const target = coordinateSystem(plan.target);
    if (!target.projection && point.z === undefined) return point;
    const [lon, lat] = this.batch.geodetic ?? target.pointToGeodetic(point.x, point.y);
    Object.assign(point, target.factors(lon, lat));
    if (point.z === undefined) return point;
    this.factors ??= groundFactors(plan);
    return Object.assign(point, this.factors(lon, lat, point.z));
  }

  /** The same without the factors, which is quicker. */
  move(position: readonly number[]): Pick<TransformedPoint, "x" | "y" | "z"> {
    const [x, y, z] = position;
    this.check(position);
    const { stage } = this.chosen ?? this.choose([position]);
    const { batch } = this;
    batch.reset(this.count++);
    batch.addVertex(x, y, z);
    batch.endPath(Role.Points);
    batch.endFeature(Kind.Point);
    stage.run(batch);
    if (batch.warnings.size > 0) this.heard.merge(batch.warnings.list());
    const refusal = batch.rejected.get(0);
    if (refusal) throw new GroundgridError(refusal.code, refusal.reason);
    const point: TransformedPoint = { x: batch.xy[0], y: batch.xy[1] };
    if (batch.z) point.z = batch.z[0];
    return point;
  }

  private choose(positions: readonly (readonly number[])[]): { plan: ReprojectPlan; stage: ReprojectStage } {
    const plan = this.draft.finish(footprintOf(positions));
    this.factors = undefined;
    this.chosen = { plan, stage: reprojectStage(plan, this.layer, this.heard.add) };
    return this.chosen;
  }

  private check(position: readonly number[]): void {
    const [x, y, z = 0] = position;
    if (!(Number.isFinite(x) && Number.isFinite(y) && Number.isFinite(z))) {
      throw new GroundgridError("BAD_COORDINATE", `A point is x, y and an optional height, not [${position}].`);
    }
    const source = coordinateSystem(this.layer.crs);
    if (!source.projection) source.pointToGeodetic(x, y);
  }
}

/** One point from one CRS to another. For several, a {@link PointTransformer} is quicker, and keeps to one operation. */
export function transformPoint(position: readonly number[], options: PointOptions): TransformedPoint {
  return new PointTransformer(options).transform(position);
}

function footprintOf(positions: readonly (readonly number[])[]): Footprint | null {
  if (positions.length === 0) return null;
  const extent = positions.reduce<Extent>(
    ([west, south, east, north], [x, y]) => [
      Math.min(west, x),
      Math.min(south, y),
      Math.max(east, x),
      Math.max(north, y),
    ],
    [positions[0][0], positions[0][1], positions[0][0], positions[0][1]],
  );
  return { extent, sample: positions.flatMap((point) => point.slice(0, 2)) };
}
