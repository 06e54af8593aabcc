import { type Batch, Role } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { coordinateSystem } from "../../crs/coordinate-system.js";
import { VertexMean } from "../../reductions/height/mean.js";
import { geodeticOf } from "../geodetic.js";
import { numberIn } from "../number-field.js";
import { describeVertex, hasPath } from "../paths.js";
import type { Geoid } from "./geoid.js";
import type { HeightGrid } from "./grid.js";
import { fieldOf, type HeightKind, type HeightOptions, isTerrainHeight } from "./options.js";

/** Ellipsoidal heights in metres, in arrays that the batch reuses. */
export interface BatchHeights {
  /** By feature: the mean over its area, or else along its lines, or else of its points. NaN where not asked for. */
  means: Float64Array;
  /** By vertex, for heights from Z or a DEM. Otherwise null: a feature's vertices are all at its mean. */
  vertices: Float64Array | null;
}

/** Ellipsoidal heights on a layer's frame: h = H + N. One call at a time. */
export class Heights {
  private readonly mean = new VertexMean();
  private readonly field: string | undefined;

  constructor(
    private readonly options: HeightOptions,
    private readonly layer: Layer,
    private readonly kind: HeightKind,
    private readonly dem: HeightGrid | null,
    private readonly geoid: Geoid | null,
  ) {
    this.field = fieldOf(options);
  }

  /**
   * The heights of the features that have a path of role `least` or later: by default, all with a geometry. One that
   * has no height is rejected. The answer is a promise only where a DEM or a geoid is at work.
   */
  ofBatch(batch: Batch, least: Role = Role.Points): BatchHeights | Promise<BatchHeights> {
    const lonLat = geodeticOf(batch, coordinateSystem(this.layer.crs));
    const byVertex = this.dem !== null || this.options.height === "z";
    const heights = {
      means: batch.scratch("mean heights", batch.count),
      vertices: byVertex ? batch.scratch("vertex heights", batch.vertexCount) : null,
    };
    for (let feature = 0; feature < batch.count; feature++) {
      heights.means[feature] = hasPath(batch, feature, least)
        ? this.given(batch, feature, lonLat, heights)
        : Number.NaN;
    }
    return this.dem || this.geoid ? this.throughGrids(batch, lonLat, heights) : heights;
  }

  /**
   * The heights at longitude, latitude pairs on the layer's frame, with NaN where there is none. A DEM or a number is
   * enough; with a field or Z, `given` holds each point's value as the source has it.
   */
  async atPoints(lonLat: Float64Array, count: number, given?: ArrayLike<number>): Promise<Float64Array> {
    const { height } = this.options;
    const heights = new Float64Array(count);
    await this.dem?.valuesAt(lonLat, count, heights);
    const separations = new Float64Array(count);
    await this.geoid?.valuesAt(lonLat, count, separations);
    const { size } = this.kind.unit;
    for (let at = 0; at < count; at++) {
      const value = this.dem ? heights[at] : typeof height === "number" ? height : (given?.[at] ?? Number.NaN);
      heights[at] = isTerrainHeight(value, size) ? value * size + separations[at] : Number.NaN;
    }
    return heights;
  }

  async close(): Promise<void> {
    await Promise.all([this.dem?.close(), this.geoid?.close()]);
  }

  /** What the options or the feature itself say, in metres. A DEM's turn comes later. */
  private given(batch: Batch, feature: number, lonLat: Float64Array, { vertices }: BatchHeights): number {
    const { field, kind } = this;
    if (this.dem) return 0;
    if (vertices) {
      if (!this.takeVertices(batch, feature, batch.z, vertices)) return Number.NaN;
      const mean = this.meanOf(batch, feature, lonLat, vertices);
      if (mean === 0)
        batch.warn(feature, "Z_IS_ZERO", "Z is 0 throughout, which often means that it was never filled in.");
      return mean;
    }
    if (field === undefined) return (this.options.height as number) * kind.unit.size;
    const value = numberIn(batch, feature, field);
    if (isTerrainHeight(value, kind.unit.size)) return value * kind.unit.size;
    const found = Number.isNaN(value) ? "The feature has no height in this field" : `${value} is no height of the land`;
    const reason = `${found}. Fill it in, take heights from a DEM, or pass --on-error skip.`;
    batch.reject(feature, new GroundgridError("HEIGHT_MISSING", reason, { field }));
    return Number.NaN;
  }

  /** Copies a feature's vertex heights as metres, or rejects it. */
  private takeVertices(batch: Batch, feature: number, values: Float64Array | null, metres: Float64Array): boolean {
    const { size } = this.kind.unit;
    for (let vertex = batch.vertexOf(feature); vertex < batch.vertexOf(feature + 1); vertex++) {
      const value = values ? values[vertex] : Number.NaN;
      if (isTerrainHeight(value, size)) {
        metres[vertex] = value * size;
        continue;
      }
      const found = Number.isNaN(value) ? "no Z" : `a Z of ${value}, which is no height of the land`;
      const reason = `The vertex at ${describeVertex(batch.xy, vertex)} has ${found}. Give another --height, or pass --on-error skip.`;
      batch.reject(feature, this.dem ? this.dem.gapAt(batch, vertex) : new GroundgridError("HEIGHT_MISSING", reason));
      return false;
    }
    return true;
  }

  private async throughGrids(batch: Batch, lonLat: Float64Array, heights: BatchHeights): Promise<BatchHeights> {
    const { dem, geoid } = this;
    const { means, vertices } = heights;
    const wanted = (): number[] =>
      [...means.subarray(0, batch.count).keys()].filter((feature) => !Number.isNaN(means[feature]));
    if (dem && vertices) {
      await dem.locate(lonLat, batch.vertexCount);
      for (const feature of dem.inReadingOrder(batch, wanted())) {
        means[feature] = Number.NaN;
        await dem.valuesOf(batch, feature, vertices);
        if (!this.takeVertices(batch, feature, vertices, vertices)) continue;
        const mean = await dem.meanOver(batch, feature);
        means[feature] = mean === null ? this.meanOf(batch, feature, lonLat, vertices) : mean * this.kind.unit.size;
      }
    }
    if (geoid) {
      const separations = batch.scratch("geoid heights", batch.vertexCount);
      await geoid.valuesAt(lonLat, batch.vertexCount, separations);
      for (const feature of wanted()) {
        for (let vertex = batch.vertexOf(feature); vertex < batch.vertexOf(feature + 1); vertex++) {
          const isFirstGap = Number.isNaN(separations[vertex]) && !batch.isRejected(feature);
          if (isFirstGap) batch.reject(feature, geoid.gapAt(batch, vertex));
          if (vertices) vertices[vertex] += separations[vertex];
        }
        means[feature] += this.meanOf(batch, feature, lonLat, separations);
      }
    }
    return heights;
  }

  private meanOf(batch: Batch, feature: number, lonLat: Float64Array, values: Float64Array): number {
    return this.mean.of(batch, batch.firstPath[feature], batch.firstPath[feature + 1], lonLat, values);
  }
}
