import { type Batch, Role } from "../../core/batch.js";
import { type Field, type Layer, numberField, withAddedFields } from "../../core/layer.js";
import type { Warn } from "../../core/warnings.js";
import { type CoordinateSystem, coordinateSystem } from "../../crs/coordinate-system.js";
import { isNoCrs, needsCrs } from "../../crs/none.js";
import { signedPlaneArea } from "../../geometry/plane.js";
import { RingMeter } from "../../reductions/area/ring.js";
import { AREA_UNITS, type AreaUnit, parseAreaUnit } from "../../reductions/area/units.js";
import { ringVariance } from "../../reductions/area/variance.js";
import { PathMeter } from "../../reductions/distance/path.js";
import { geodeticOf } from "../geodetic.js";
import {
  type BatchHeights,
  HEIGHT_FIELD,
  type HeightOptions,
  type Measure,
  stageWithHeights,
} from "../heights/heights.js";
import { hasPath } from "../paths.js";
import { rejectIfTorn } from "../reproject/grid-tear.js";
import type { Stage } from "../stage.js";
import { type AuditOptions, planAudit, runAudit } from "./audit.js";
import { measurePlaneAreas, NOTHING, negativeArea, ZERO_AREA } from "./plane.js";

export interface AreaOptions extends AuditOptions {
  /** The unit of the added areas. Default: m2. */
  areaUnit?: AreaUnit;
}

/** The share by which a grid area may differ from the true one before that is remarked on. */
const FAR_OFF = 0.02;

/** Adds `area_ell`; `area_grid` and `area_ppm` on a grid; `area_gnd` and `h_mean` with a height; and the audit's fields. */
export async function areaStage(options: AreaOptions & HeightOptions, layer: Layer, warn: Warn): Promise<Stage> {
  const measure = areaMeasure(options, layer, warn);
  return stageWithHeights(options, measure.layer, warn, measure.least, measure.fill);
}

export function areaMeasure(options: AreaOptions & HeightOptions, layer: Layer, warn: Warn): Measure {
  const unitSize = AREA_UNITS[parseAreaUnit(options.areaUnit ?? "m2")];
  const audit = planAudit(options, layer);
  const isPlane = isNoCrs(layer.crs);
  if (isPlane && options.height !== undefined) throw needsCrs("--height");
  const meter = isPlane ? null : new AreaMeter(coordinateSystem(layer.crs), unitSize, options.sigma);
  const { projection } = layer.crs;
  if (projection?.method === "webmerc") {
    warn(
      "WEB_MERCATOR_AREA",
      "Web Mercator's areas are far from the ground's: 1.7 times as large at latitude 40°, and 4 times at 60°. " +
        "Use area_ell or area_gnd, not area_grid.",
    );
  }

  // Every unit keeps a square centimetre.
  const digitsMoved = Math.round(Math.log10(unitSize));
  const area = (name: string): Field => numberField(name, 4 + Math.max(digitsMoved, 0), 15 - digitsMoved);
  const hasHeight = options.height !== undefined;
  const fields = isPlane ? [] : [area("area_ell")];
  if (projection) fields.push(area("area_grid"));
  if (hasHeight) fields.push(area("area_gnd"));
  if (projection && !isPlane) fields.push(numberField("area_ppm", 3, 14));
  if (hasHeight) fields.push(HEIGHT_FIELD);
  if (options.sigma !== undefined) fields.push(area("area_sd"));
  if (audit) fields.push(area("area_diff"), { name: "area_ok", type: "boolean", width: 1, decimals: 0 });

  return {
    layer: withAddedFields(layer, fields),
    // Lines keep the h_mean that an earlier stage gave them.
    least: layer.added?.some((field) => field.name === HEIGHT_FIELD.name) ? Role.Line : Role.Shell,
    fill(batch: Batch, heights: BatchHeights | null): void {
      if (meter) meter.run(batch, heights?.means ?? null);
      else measurePlaneAreas(batch, unitSize, options.sigma);
      if (audit) runAudit(batch, audit, unitSize);
    },
  };
}

class AreaMeter {
  private readonly rings: RingMeter;
  private readonly edges: PathMeter;
  // The last feature's, in metres.
  private ellipsoidal = 0;
  private ground = 0;
  private grid = 0;
  private variance = 0;

  constructor(
    private readonly system: CoordinateSystem,
    private readonly unitSize: number,
    private readonly sigma: number | undefined,
  ) {
    this.rings = new RingMeter(system.ellipsoid);
    this.edges = new PathMeter(system.ellipsoid);
  }

  run(batch: Batch, heights: Float64Array | null): void {
    const { system, unitSize } = this;
    const lonLat = geodeticOf(batch, system);
    const ellipsoidal = batch.column("area_ell");
    const ground = heights && batch.column("area_gnd");
    const grid = system.projection && batch.column("area_grid");
    const ppm = system.projection && batch.column("area_ppm");
    const deviations = this.sigma === undefined ? null : batch.column("area_sd");
    for (let feature = 0; feature < batch.count; feature++) {
      if (!hasPath(batch, feature, Role.Shell)) continue;
      this.measure(batch, feature, lonLat, heights);
      if (batch.isRejected(feature)) continue;
      ellipsoidal[feature] = Math.max(this.ellipsoidal, 0) / unitSize;
      if (ground) ground[feature] = Math.max(this.ground, 0) / unitSize;
      if (grid) grid[feature] = Math.max(this.grid, 0) / unitSize;
      if (deviations) deviations[feature] = Math.sqrt(this.variance) / unitSize;
      if (this.ellipsoidal < NOTHING) {
        batch.warn(feature, "ZERO_AREA", ZERO_AREA);
      } else if (ppm) {
        const excess = this.grid / this.ground - 1;
        ppm[feature] = 1e6 * excess;
        if (Math.abs(excess) > FAR_OFF && system.projection?.method !== "webmerc") {
          batch.warn(
            feature,
            "GRID_AREA_FAR_OFF",
            "A grid area is over 2% from the true one. Use area_ell or area_gnd.",
          );
        }
      }
    }
  }

  private measure(batch: Batch, feature: number, lonLat: Float64Array, heights: Float64Array | null): void {
    const { rings, system, sigma } = this;
    const { roles, firstVertex, xy } = batch;
    const height = heights ? heights[feature] : 0;
    this.ellipsoidal = this.ground = this.grid = this.variance = 0;
    let shell = 0;
    let left = 0;
    let leftOnGrid = 0;
    for (let path = batch.firstPath[feature]; path < batch.firstPath[feature + 1]; path++) {
      const first = firstVertex[path];
      const end = firstVertex[path + 1];
      if (roles[path] < Role.Shell || first === end) continue;
      if (roles[path] === Role.Shell) {
        shell = first;
        left = leftOnGrid = 0;
      }
      const sign = roles[path] === Role.Shell ? 1 : -1;
      rings.measure(lonLat, first, end);
      left += sign * rings.area;
      this.ellipsoidal += sign * rings.area;
      this.ground += sign * rings.areaAt(height);
      if (system.projection) {
        const area = Math.abs(signedPlaneArea(xy, first, end)) * system.metresPerUnit * system.metresPerUnit;
        leftOnGrid += sign * area;
        this.grid += sign * area;
        if (!(Math.abs(area - rings.area) < 0.005 * area)) rejectIfTorn(batch, feature, path, system);
      }
      if (sigma !== undefined) this.variance += ringVariance(this.edges, lonLat, first, end, sigma);
      if (!(Math.min(left, leftOnGrid) > -NOTHING)) {
        batch.reject(feature, negativeArea(xy, shell));
      }
    }
  }
}
