import { type Batch, Role } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { coordinateSystem } from "../../crs/coordinate-system.js";
import { VertexMean } from "../../reductions/height/mean.js";
import { geodeticOf } from "../geodetic.js";
import { numberIn } from "../number-field.js";
import { describeVertex, hasPath } from "../paths.js";
import type { Pass } from "../stage.js";
import type { Dem } from "./dem.js";
import type { Geoid } from "./geoid.js";
import { fieldOf, type HeightKind, type HeightOptions, isTerrainHeight } from "./options.js";
import { Pace } from "./pace.js";

/** Ellipsoidal heights in metres, in arrays that the batch reuses. */
export interface BatchHeights {
  /** By feature: the mean over its area, or else along its lines, or else of its points. NaN where not asked for. */
  means: Float64Array;
  /** By vertex, for heights from Z or a DEM. Otherwise null: a feature's vertices are all at its mean. */
  vertices: Float64Array | null;
}

/** How many points are looked up between two looks at the clock. */
const POINTS_AT_ONCE = 128;

/** Ellipsoidal heights on a layer's frame: h = H + N. One call at a time. */
export class Heights {
  private readonly mean = new VertexMean();
  private readonly field: string | undefined;
  private pace: Pace | undefined;

  constructor(
    private readonly options: HeightOptions,
    private readonly layer: Layer,
    private readonly kind: HeightKind,
    private readonly dem: Dem | null,
    private readonly geoid: Geoid | null,
  ) {
    this.field = fieldOf(options);
  }

  /** Without a call of this, the source is a pass of its own. */
  join(pass: Pass): Pace {
    this.dem?.grid.join(pass);
    this.geoid?.grid?.join(pass);
    this.pace = new Pace(pass.signal);
    return this.pace;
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
    const separations = new Float64Array(count);
    const pace = this.pace ?? this.join({});
    for (let first = 0; first < count; first += POINTS_AT_ONCE) {
      const [some, places] = [Math.min(POINTS_AT_ONCE, count - first), lonLat.subarray(2 * first)];
      this.dem?.grid.valuesAt(places, some, heights.subarray(first));
      this.geoid?.valuesAt(places, some, separations.subarray(first));
      if (pace.isDue()) await pace.rest();
    }
    const { size } = this.kind.unit;
    for (let at = 0; at < count; at++) {
      const value = this.dem ? heights[at] : typeof height === "number" ? height : (given?.[at] ?? Number.NaN);
      heights[at] = isTerrainHeight(value, size) ? value * size + separations[at] : Number.NaN;
    }
    return heights;
  }

  async close(): Promise<void> {
    this.geoid?.grid?.close();
    this.dem?.grid.close();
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
      batch.reject(
        feature,
        this.dem ? this.dem.grid.gapAt(batch, vertex) : new GroundgridError("HEIGHT_MISSING", reason),
      );
      return false;
    }
    return true;
  }

  private async throughGrids(batch: Batch, lonLat: Float64Array, heights: BatchHeights): Promise<BatchHeights> {
    const { dem, geoid } = this;
    const { means, vertices } = heights;
    if (dem && vertices) {
      const pace = this.pace ?? this.join({});
      dem.grid.locate(lonLat, batch.vertexCount);
      for (let feature = 0; feature < batch.count; feature++) {
        if (Number.isNaN(means[feature])) continue;
        means[feature] = Number.NaN;
        const end = batch.vertexOf(feature + 1);
        for (let first = batch.vertexOf(feature); first < end; first += POINTS_AT_ONCE) {
          dem.sample(first, Math.min(first + POINTS_AT_ONCE, end), vertices);
          if (pace.isDue()) await pace.rest();
        }
        if (!this.takeVertices(batch, feature, vertices, vertices)) continue;
        dem.beginMean(batch, feature);
        while (dem.mean.step()) if (pace.isDue()) await pace.rest();
        const mean = dem.mean.result;
        if (Number.isNaN(mean)) batch.reject(feature, dem.gapIn(batch, feature));
        means[feature] = mean === null ? this.meanOf(batch, feature, lonLat, vertices) : mean * this.kind.unit.size;
      }
    }
    if (geoid) this.addGeoid(geoid, batch, lonLat, heights);
    return heights;
  }

  private addGeoid(geoid: Geoid, batch: Batch, lonLat: Float64Array, { means, vertices }: BatchHeights): void {
    const separations = batch.scratch("geoid heights", batch.vertexCount);
    geoid.valuesAt(lonLat, batch.vertexCount, separations);
    for (let feature = 0; feature < batch.count; feature++) {
      if (Number.isNaN(means[feature])) continue;
      for (let vertex = batch.vertexOf(feature), end = batch.vertexOf(feature + 1); vertex < end; vertex++) {
        const isFirstGap = Number.isNaN(separations[vertex]) && !batch.isRejected(feature);
        if (isFirstGap) batch.reject(feature, geoid.gapAt(batch, vertex));
        if (vertices) vertices[vertex] += separations[vertex];
      }
      means[feature] += this.meanOf(batch, feature, lonLat, separations);
    }
  }

  private meanOf(batch: Batch, feature: number, lonLat: Float64Array, values: Float64Array): number {
    return this.mean.of(batch, batch.firstPath[feature], batch.firstPath[feature + 1], lonLat, values);
  }
}
