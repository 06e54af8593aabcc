// The stages as plain functions of one geometry, with the same numbers and the same refusals.

import type { Geometry, Position } from "geojson";
import { Batch } from "../../core/batch.js";
import type { Crs } from "../../core/crs.js";
import { GroundgridError, userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { checkOptionNames, tableOf } from "../../core/options.js";
import { type Warning, Warnings } from "../../core/warnings.js";
import { coordinateSystem } from "../../crs/coordinate-system.js";
import { WGS84_CRS } from "../../crs/wgs84.js";
import { loadCrs } from "../../io/crs/load.js";
import { readGeometry } from "../../io/geojson/read-geometry.js";
import type { AreaUnit } from "../../reductions/area/units.js";
import { checkStage } from "../check/check.js";
import { coordinateGuard } from "../coordinate-guard.js";
import { createHeights, ellipsoidalHeights, fillWithHeights, type Measure } from "../heights/heights.js";
import type { HeightOptions } from "../heights/options.js";
import { areaMeasure } from "./areas.js";
import { lengthMeasure } from "./lengths.js";

/** One object of options may serve for an area, a length and a check. */
const MEASURE_TABLE = tableOf(["crs", "onWarning", "height", "sigma", "areaUnit"]);
const HEIGHTS_TABLE = tableOf(["crs", "onWarning", "height", "heightType", "heightUnit", "geoid", "limits"]);

export interface GeometryOptions {
  /** The CRS of the coordinates. Default: longitude and latitude on WGS 84. */
  crs?: string | Crs;
  onWarning?: (warning: Warning) => void;
}

export interface MeasureOptions extends GeometryOptions {
  /** Metres above the ellipsoid, or "z" where each vertex has its own. {@link heightsAt} gives those from other kinds. */
  height?: number | "z";
}

/** The fields that a run would add, unrounded. Each is null for a geometry with no polygon. */
export interface Areas {
  area_ell: number | null;
  area_grid?: number | null;
  area_gnd?: number | null;
  area_ppm?: number | null;
  h_mean?: number | null;
  area_sd?: number | null;
}

/** The fields that a run would add, unrounded. Each is null for a geometry with no line or polygon. */
export interface Lengths {
  len_ell: number | null;
  len_grid?: number | null;
  len_gnd?: number | null;
  len_slope?: number | null;
  h_mean?: number | null;
}

/** A geometry's area on the ellipsoid, on its grid if it has one, and on the ground if there is a height. */
export function measureArea(
  geometry: Geometry | null,
  options: MeasureOptions & { sigma?: number; areaUnit?: AreaUnit } = {},
): Areas {
  checkOptionNames(options, MEASURE_TABLE, "measureArea()");
  const { height, sigma, areaUnit } = options;
  const warnings = new Warnings(options.onWarning);
  const measure = areaMeasure({ height, sigma, areaUnit }, layerOf(options), warnings.add);
  return measured(measure, geometry, options, warnings);
}

/** A line's length or a polygon's perimeter in metres, on each surface as for {@link measureArea}. */
export function measureLength(geometry: Geometry | null, options: MeasureOptions = {}): Lengths {
  checkOptionNames(options, MEASURE_TABLE, "measureLength()");
  const measure = lengthMeasure({ height: options.height }, layerOf(options));
  return measured(measure, geometry, options, new Warnings(options.onWarning));
}

/** The first fault that `--check` would find in a geometry, or null. */
export function checkGeometry(geometry: Geometry | null, options: GeometryOptions = {}): GroundgridError | null {
  checkOptionNames(options, MEASURE_TABLE, "checkGeometry()");
  const layer = layerOf(options);
  try {
    const batch = batchOf(geometry, layer);
    checkStage({}, layer).run(batch);
    settle(batch, new Warnings(options.onWarning));
    return null;
  } catch (caught) {
    return userError(caught);
  }
}

/**
 * The ellipsoidal height in metres at each position: from a DEM, or from a number or the position's own Z by way of the
 * geoid. Null where there is none, as off a DEM.
 */
export async function heightsAt(
  positions: readonly Position[],
  options: GeometryOptions & HeightOptions & { height: number | "z" | { dem: string } },
): Promise<(number | null)[]> {
  checkOptionNames(options, HEIGHTS_TABLE, "heightsAt()");
  const layer = layerOf(options);
  const warnings = new Warnings(options.onWarning);
  const batch = batchOf({ type: "MultiPoint", coordinates: positions as Position[] }, layer);
  settle(batch, warnings);
  const lonLat = new Float64Array(2 * batch.vertexCount);
  coordinateSystem(layer.crs).toGeodetic(batch.xy, lonLat, batch.vertexCount);
  const heights = await createHeights(options, layer, warnings.add);
  if (!heights) throw new GroundgridError("BAD_OPTION", 'Give a height: metres, "z" or { dem: "FILE.tif" }.');
  try {
    return Array.from(await heights.atPoints(lonLat, batch.vertexCount, batch.z ?? undefined), nullForNaN);
  } finally {
    await heights.close();
  }
}

function layerOf({ crs }: GeometryOptions): Layer {
  return { crs: crs === undefined ? WGS84_CRS : loadCrs(crs) };
}

function batchOf(geometry: Geometry | null, layer: Layer): Batch {
  const batch = new Batch();
  batch.endFeature(readGeometry(batch, geometry, !layer.crs.projection));
  coordinateGuard(layer).run(batch);
  return batch;
}

function measured<T>(measure: Measure, geometry: Geometry | null, { height }: MeasureOptions, warnings: Warnings): T {
  const source = ellipsoidalHeights(height, measure.layer, warnings.add);
  const batch = batchOf(geometry, measure.layer);
  fillWithHeights(batch, source, measure.least, measure.fill);
  settle(batch, warnings);
  return Object.fromEntries(
    (measure.layer.added ?? []).map(({ name }) => [name, nullForNaN(batch.columns.get(name)?.[0])]),
  ) as T;
}

/** Passes on the batch's warnings, and throws its one feature's fault without a feature number. */
function settle(batch: Batch, warnings: Warnings): void {
  warnings.merge(batch.warnings.list());
  const fault = batch.rejected.get(0);
  if (fault) throw new GroundgridError(fault.code, fault.reason);
}

function nullForNaN(value: number | undefined): number | null {
  return value === undefined || Number.isNaN(value) ? null : value;
}
