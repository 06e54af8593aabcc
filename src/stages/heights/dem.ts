import { basename } from "node:path";
import { type Batch, Role } from "../../core/batch.js";
import type { GroundgridError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { withDefaultLimits } from "../../core/limits.js";
import type { Warn } from "../../core/warnings.js";
import { WGS84_CRS } from "../../crs/wgs84.js";
import { type NodeRing, RasterMean } from "../../geodesy/raster-mean.js";
import { cosDeg } from "../../geodesy/trig.js";
import { signedPlaneArea } from "../../geometry/plane.js";
import { openHeightRaster } from "../../io/raster/profile.js";
import { describeVertex } from "../paths.js";
import { type HeightGrid, openHeightGrid, type Sheet } from "./grid.js";
import { type HeightKind, type HeightOptions, heightKind, isTerrainHeight, warnOfFeet } from "./options.js";

/** What a DEM's file says of its heights. */
export function readHeightKind(path: string, { limits }: HeightOptions): Partial<HeightKind> {
  return openHeightRaster(path, "DEM", { limits: withDefaultLimits(limits) });
}

export function openDem(path: string, options: HeightOptions, layer: Layer, warn: Warn): Dem {
  const grid = openHeightGrid(path, "DEM", options, layer, (file) => {
    const { crs, unknownCode } = file;
    if (crs !== "degrees" && !file.unit) warnOfFeet(options, crs, basename(path), warn);
    if (unknownCode) {
      const found = `${basename(path)} is in ${unknownCode}, which the catalogue lacks, so it is taken as WGS 84.`;
      warn("DEM_FRAME_ASSUMED", `${found} Any recent frame is within a few metres of that.`);
    }
    const { size } = heightKind(options, file).unit;
    return { crs: unknownCode ? WGS84_CRS : crs, isValid: (value) => isTerrainHeight(value, size) };
  });
  return new Dem(grid);
}

/** A DEM under the batch whose vertices its grid located last. Values are in the file's own unit. */
export class Dem {
  readonly mean: RasterMean;
  private readonly sheet: Sheet;

  constructor(readonly grid: HeightGrid) {
    [this.sheet] = grid.sheets;
    const { reader, isUpright, degreesPerUnit } = this.sheet;
    const t = reader.raster.transform;
    const rowWeight = (row: number): number => Math.abs(cosDeg((t[3] + t[5] * row) * degreesPerUnit));
    this.mean = new RasterMean(reader, isUpright ? rowWeight : undefined);
  }

  /** The values at a run of vertices: NaN off the raster, and where it has no data. */
  sample(first: number, end: number, out: Float64Array): void {
    this.sheet.reader.sample(this.grid.places, first, end, out);
  }

  /** Sets `mean` to work on a feature's polygons, whose vertices are on the raster. */
  beginMean(batch: Batch, feature: number): void {
    const rings: NodeRing[] = [];
    const { period } = this.sheet.reader;
    for (let path = batch.firstPath[feature]; path < batch.firstPath[feature + 1]; path++) {
      if (batch.roles[path] < Role.Shell) continue;
      // The places are needed no further, so a ring is turned where it lies.
      const ring = this.grid.places.subarray(2 * batch.firstVertex[path], 2 * batch.firstVertex[path + 1]);
      const shell = batch.roles[path] === Role.Shell;
      const oriented = period > 0 ? this.unwrapped(ring, shell ? undefined : rings.at(-1)?.[0]) : ring;
      if (signedPlaneArea(oriented, 0, oriented.length / 2) > 0 !== shell) reversePairs(oriented);
      rings.push(oriented);
    }
    this.mean.begin(rings);
  }

  /** Why a feature has no mean. */
  gapIn(batch: Batch, feature: number): GroundgridError {
    return this.grid.noData(`inside the polygon that starts at ${describeVertex(batch.xy, batch.vertexOf(feature))}`);
  }

  /** A ring on a raster that goes round the globe, run on past its seam. One round a pole is closed along that pole. */
  private unwrapped(ring: Float64Array, near: number = ring[0]): Float64Array {
    const { period, raster } = this.sheet.reader;
    let side = 0;
    const poleRow = (sign: number): number =>
      ((sign * 90) / this.sheet.degreesPerUnit - raster.transform[3]) / raster.transform[5];
    for (let at = 0, before = near; at < ring.length; at += 2) {
      ring[at] -= period * Math.round((ring[at] - before) / period);
      before = ring[at];
      side += raster.transform[3] + raster.transform[5] * ring[at + 1];
    }
    const last = ring[ring.length - 2];
    if (!(Math.abs(last - ring[0]) > period / 2)) return ring;
    const closed = new Float64Array(ring.length + 4);
    closed.set(ring);
    closed.set([last, poleRow(side < 0 ? -1 : 1), ring[0], poleRow(side < 0 ? -1 : 1)], ring.length);
    return closed;
  }
}

function reversePairs(ring: Float64Array): void {
  ring.reverse();
  for (let at = 0; at < ring.length; at += 2) {
    const y = ring[at];
    ring[at] = ring[at + 1];
    ring[at + 1] = y;
  }
}
