import { Batch, Kind, Role } from "../../core/batch.js";
import type { Crs, HeightType } from "../../core/crs.js";
import type { GroundgridError } from "../../core/errors.js";
import type { Footprint, Layer } from "../../core/layer.js";
import type { Warn, Warning } from "../../core/warnings.js";
import { coordinateSystem } from "../../crs/coordinate-system.js";
import type { Position } from "../../geodesy/geodesic-line.js";
import { SurveyGrid } from "../../reductions/direction/grid-line.js";
import { geodeticOf } from "../../stages/geodetic.js";
import { createHeights, type Heights } from "../../stages/heights/heights.js";
import type { HeightOptions } from "../../stages/heights/options.js";
import { type FrameOptions, planReprojection, type ReprojectPlan } from "../../stages/reproject/plan.js";
import { reprojectStage } from "../../stages/reproject/reproject.js";
import type { Stage } from "../../stages/stage.js";

export type SurveyHeightOptions = Pick<HeightOptions, "heightType" | "geoid">;

/** Brings the ends of lines to longitude, latitude and ellipsoidal height on a grid's frame, as `convert` would. */
export class Places {
  private readonly batch = new Batch();
  readonly grid: SurveyGrid;

  private constructor(
    readonly plan: ReprojectPlan,
    readonly heightType: HeightType,
    private readonly stage: Stage,
    private readonly heights: Heights,
  ) {
    this.grid = new SurveyGrid(plan.target);
  }

  static async create(
    declared: Layer,
    to: Crs | "utm",
    options: FrameOptions & SurveyHeightOptions,
    footprint: () => Promise<Footprint>,
    warn: Warn,
  ): Promise<Places> {
    const heightType = surveyHeightType(declared.crs, options);
    const layer = { ...declared, crs: { ...declared.crs, vertical: undefined } };
    const target = to === "utm" ? to : { ...to, vertical: undefined };
    const plan = await planReprojection(
      { ...options, geoid: undefined, to: target, heightType, heightUnit: undefined },
      layer,
      footprint,
      warn,
    );
    const stage = reprojectStage(plan, layer, warn);
    const source = { height: "z", heightType, heightUnit: "m", geoid: options.geoid } as const;
    return new Places(plan, heightType, stage, (await createHeights(source, stage.layer, warn)) as Heights);
  }

  /** Each line's ends, or why it has none. Warnings count the lines from 1. */
  async of(lines: readonly Position[][]): Promise<{ ends: (Position[] | GroundgridError)[]; warnings: Warning[] }> {
    const batch = batchOf(lines, this.batch);
    await this.stage.run(batch);
    const heights = (await this.heights.ofBatch(batch)).vertices as Float64Array;
    const lonLat = geodeticOf(batch, coordinateSystem(this.plan.target));
    const ends = lines.map((line, i) => {
      const first = batch.vertexOf(i);
      const placed = (_: Position, j: number): Position => [
        ...lonLat.subarray(2 * (first + j), 2 * (first + j + 1)),
        heights[first + j],
      ];
      return batch.rejected.get(i) ?? line.map(placed);
    });
    return { ends, warnings: batch.warnings.list() };
  }

  close(): Promise<void> {
    return this.heights.close();
  }
}

/** One feature for each line, with its ends as points. */
export function batchOf(lines: readonly Position[][], batch: Batch = new Batch()): Batch {
  batch.reset(0);
  for (const line of lines) {
    for (const [x, y, h] of line) batch.addVertex(x, y, h);
    batch.endPath(Role.Points);
    batch.endFeature(Kind.MultiPoint);
  }
  return batch;
}

export function surveyHeightType(crs: Crs, { heightType }: SurveyHeightOptions): HeightType {
  return heightType ?? crs.vertical?.type ?? "ellipsoidal";
}
