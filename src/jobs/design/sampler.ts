import { type Batch, Role } from "../../core/batch.js";
import { GroundgridError, throwIfAborted } from "../../core/errors.js";
import { wrapDegrees } from "../../core/units.js";
import type { Warnings } from "../../core/warnings.js";
import { coordinateSystem, geodeticExtent } from "../../crs/coordinate-system.js";
import { coverArea, coverLine, coverOutline, METRES_PER_DEGREE, type Spacing } from "../../design/cover.js";
import { CHUNK_POINTS } from "../../design/samples.js";
import { cosDeg } from "../../geodesy/trig.js";
import type { LayerReader } from "../../io/open-layer.js";
import { niceAbove, percent } from "../../report/figures.js";
import { fileName } from "../../report/page.js";
import { coordinateGuard } from "../../stages/coordinate-guard.js";
import { geodeticOf } from "../../stages/geodetic.js";
import type { Heights } from "../../stages/heights/heights.js";
import { demOf, fieldOf, type HeightOptions, isTerrainHeight } from "../../stages/heights/options.js";
import { numberIn } from "../../stages/number-field.js";
import { describePlace } from "../../stages/paths.js";
import { throwFirstRejected } from "./overlay.js";
import type { Spool } from "./spool.js";
import { weightIn, type Zones } from "./weights.js";

export interface Sampling extends HeightOptions {
  weightField?: string;
  zones?: Zones;
  /** In metres. */
  spacing?: number;
  onError?: "stop" | "skip";
  signal?: AbortSignal;
}

/** How many points span the layer, where no spacing is given. */
const ACROSS_AREA = 500;
const ACROSS_LINE = 5000;
/** The share of the points laid over polygons and lines that may fall in a DEM's gaps, such as lakes or past its edge. */
const MOST_GAPS = 0.05;

/** Turns a layer's features into weighted points with ellipsoidal heights. */
export class Sampler {
  /** The features that were left out, in whole or in part. */
  skipped = 0;
  /** The spacing of each kind of geometry that has been met. Points have none. */
  readonly met = new Map<Role, number>();
  /** The laid points that the DEM has no height for, and the first of them. */
  private gaps = 0;
  private firstGap = "";
  // The points that wait for their heights, which a DEM gives far faster many at a time.
  private waiting = 0;
  private readonly lonLat = new Float64Array(2 * CHUNK_POINTS);
  private readonly given = new Float64Array(CHUNK_POINTS);
  private readonly weights = new Float64Array(CHUNK_POINTS);
  private readonly features = new Uint32Array(CHUNK_POINTS);

  constructor(
    private readonly reader: LayerReader,
    private readonly heights: Heights,
    private readonly options: Sampling,
    private readonly spool: Spool,
    private readonly warnings: Warnings,
  ) {}

  async run(): Promise<void> {
    const { spacing } = this.options;
    const reached = await this.pass(0, spacing === undefined ? null : { line: spacing, area: spacing });
    if (reached !== null) await this.pass(reached, await this.chooseSpacing());
    if (this.gaps === 0) return;
    const share = this.gaps / (this.gaps + this.spool.count);
    const found = `${this.firstGap}, or at ${percent(share)} of the points in all.`;
    if (share <= MOST_GAPS || (this.options.onError === "skip" && share < 1)) {
      this.warnings.add("DEM_GAPS", `${found} They are left out.`);
    } else {
      const wayOut = "Check its extent and its CRS, or pass --on-error skip to do without them.";
      throw new GroundgridError("HEIGHT_MISSING", `${found} ${wayOut}`, { file: this.reader.layer.file });
    }
  }

  /**
   * Samples the batches from a feature on. A spacing costs a pass of its own, which spot heights never need. So with
   * none, it stops at the first batch that has a line or a polygon, and returns where that starts.
   */
  private async pass(from: number, spacing: Spacing | null): Promise<number | null> {
    const { layer } = this.reader;
    const [system, guard] = [coordinateSystem(layer.crs), coordinateGuard(layer)];
    for await (const batch of this.reader.batches()) {
      if (batch.offset < from) continue;
      if (!spacing && batch.roles.subarray(0, batch.pathCount).some((role) => role !== Role.Points))
        return batch.offset;
      await guard.run(batch);
      await this.sample(batch, geodeticOf(batch, system), spacing);
      await this.settle(batch);
      this.warnings.merge(batch.warnings.list());
      if (this.options.onError !== "skip") throwFirstRejected(batch, layer.file);
      for (const [feature, { code, reason }] of [...batch.rejected].sort(([a], [b]) => a - b))
        this.warnings.add(code, `Left out: ${reason}`, batch.offset + feature + 1);
      this.skipped += batch.rejected.size;
    }
    return null;
  }

  private async sample(batch: Batch, geodetic: Float64Array, spacing: Spacing | null): Promise<void> {
    const { weightField, height } = this.options;
    const field = fieldOf(this.options);
    for (let feature = 0; feature < batch.count; feature++) {
      if (batch.isRejected(feature) || batch.vertexOf(feature) === batch.vertexOf(feature + 1)) continue;
      const weight = weightField === undefined ? 1 : weightIn(batch, feature, weightField);
      if (!(weight > 0)) continue;
      const own = field === undefined ? undefined : numberIn(batch, feature, field);
      for (let path = batch.firstPath[feature]; path < batch.firstPath[feature + 1]; path++) {
        const role = batch.roles[path] as Role;
        if (role === Role.Points) {
          this.met.set(role, 0);
          for (let vertex = batch.firstVertex[path]; vertex < batch.firstVertex[path + 1]; vertex++) {
            const given = own ?? batch.z?.[vertex] ?? Number.NaN;
            if (this.add(geodetic[2 * vertex], geodetic[2 * vertex + 1], given, weight, feature))
              await this.settle(batch);
          }
        } else if (spacing && role !== Role.Hole) {
          const metres = role === Role.Line ? spacing.line : spacing.area;
          const cover = role === Role.Line ? coverLine : height === "z" ? coverOutline : coverArea;
          this.met.set(role, metres);
          for (const [lon, lat, z, share] of cover(batch, geodetic, path, metres))
            if (this.add(wrapDegrees(lon), lat, own ?? z, weight * share, feature)) await this.settle(batch);
        }
      }
    }
  }

  /** Returns true when no more can wait. */
  private add(lon: number, lat: number, given: number, own: number, feature: number): boolean {
    const weight = this.options.zones ? own * this.options.zones.weightAt(lon, lat) : own;
    if (!(weight > 0)) return false;
    const at = this.waiting++;
    this.lonLat[2 * at] = lon;
    this.lonLat[2 * at + 1] = lat;
    this.given[at] = given;
    this.weights[at] = weight;
    this.features[at] = feature;
    return this.waiting === CHUNK_POINTS;
  }

  /** Finds the heights of the waiting points, and spools those that have one. */
  private async settle(batch: Batch): Promise<void> {
    const { lonLat, weights, features, spool, waiting } = this;
    throwIfAborted(this.options.signal);
    this.waiting = 0;
    const heights = await this.heights.atPoints(lonLat, waiting, this.given);
    for (let at = 0; at < waiting; at++) {
      if (!Number.isNaN(heights[at])) {
        if (spool.add(lonLat[2 * at], lonLat[2 * at + 1], heights[at], weights[at])) await spool.flush();
      } else if (demOf(this.options) && batch.roles[batch.firstPath[features[at]]] !== Role.Points) {
        if (this.gaps++ === 0) this.firstGap = this.whyNoHeight(at);
      } else if (!batch.isRejected(features[at])) {
        const wayOut = this.options.onError === "skip" ? "" : " Give another --height, or pass --on-error skip.";
        const place = { field: fieldOf(this.options) };
        batch.reject(features[at], new GroundgridError("HEIGHT_MISSING", `${this.whyNoHeight(at)}.${wayOut}`, place));
      }
    }
  }

  private whyNoHeight(at: number): string {
    const { options } = this;
    const [dem, given] = [demOf(options), this.given[at]];
    const place = describePlace(this.lonLat[2 * at], this.lonLat[2 * at + 1]);
    if (dem) return `The DEM ${fileName(dem)}${options.geoid ? ", or the geoid," : ""} has no height at ${place}`;
    if (typeof options.height === "number" || isTerrainHeight(given, 1)) return `The geoid does not cover ${place}`;
    if (!Number.isNaN(given)) return `${given} is no height of the land`;
    return options.height === "z" ? `The point at ${place} has no Z` : "The feature has no height in this field";
  }

  private async chooseSpacing(): Promise<Spacing> {
    const { extent } = await this.reader.footprint();
    const [west, south, east, north] = extent ? geodeticExtent(this.reader.layer.crs, extent) : [0, 0, 0, 0];
    // A layer across the antimeridian has bounds that go round the world.
    const wide = Math.abs(east - west) > 180 ? Math.min(360 - Math.abs(east - west), 180) : east - west;
    const metres = Math.max(wide * cosDeg((south + north) / 2), north - south) * METRES_PER_DEGREE;
    const step = (across: number): number => niceAbove(Math.max(1, metres / across));
    return { line: step(ACROSS_LINE), area: step(ACROSS_AREA) };
  }
}
