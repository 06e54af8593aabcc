import { basename } from "node:path";
import { type Batch, Role } from "../../core/batch.js";
import type { Crs, Extent } from "../../core/crs.js";
import { GroundgridError, userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { withDefaultLimits } from "../../core/limits.js";
import type { Warn } from "../../core/warnings.js";
import { geodeticExtent } from "../../crs/coordinate-system.js";
import { overlap, WORLD } from "../../crs/operations/extents.js";
import { type Raster, RasterReader } from "../../geodesy/raster.js";
import { type NodeRing, RasterMean } from "../../geodesy/raster-mean.js";
import { cosDeg } from "../../geodesy/trig.js";
import { signedPlaneArea } from "../../geometry/plane.js";
import { openRaster } from "../../io/raster/open-raster.js";
import { describeVertex } from "../paths.js";
import { PointMover } from "../reproject/point-mover.js";
import { type HeightKind, type HeightOptions, heightKind, isTerrainHeight, warnOfFeet } from "./options.js";

type Purpose = "DEM" | "geoid model";

/** No geoid is this many metres from any ellipsoid in use, so such a value marks a gap. */
const FARTHEST_GEOID = 900;

/** What a DEM's file says of its heights. */
export async function readHeightKind(path: string, { limits }: HeightOptions): Promise<Partial<HeightKind>> {
  const { raster, type, unit } = await openRaster(path, withDefaultLimits(limits));
  await raster.close();
  return { type, unit };
}

export async function openHeightGrid(
  path: string,
  purpose: Purpose,
  options: HeightOptions,
  layer: Layer,
  warn: Warn,
): Promise<HeightGrid> {
  const { raster, crs, type, unit } = await openRaster(path, withDefaultLimits(options.limits));
  try {
    if (crs === null) {
      const reason = `${path} does not name its CRS. Write one into it, such as with gdal_edit.py -a_srs EPSG:25830.`;
      throw new GroundgridError("CRS_MISSING", reason);
    }
    if (purpose === "DEM" && crs !== "degrees" && !unit) warnOfFeet(options, crs, basename(path), warn);
    // A geoid is so smooth that the few hundred metres between two frames change it by centimetres at most.
    const asItIs =
      crs === "degrees" || (purpose !== "DEM" && !crs.projection && !crs.primeMeridian && crs.unit.size === 1);
    const mover = asItIs ? null : await moverTo(crs, raster, layer);
    const degreesPerUnit = crs === "degrees" ? 1 : crs.projection ? 0 : crs.unit.size;
    const { size } = purpose === "DEM" ? heightKind(options, { type, unit }).unit : (unit ?? { size: 1 });
    const isValid = (value: number): boolean =>
      purpose === "DEM" ? isTerrainHeight(value, size) : Math.abs(value * size) < FARTHEST_GEOID;
    return new HeightGrid(`${purpose} ${basename(path)}`, { type, unit }, raster, isValid, mover, degreesPerUnit);
  } catch (caught) {
    await raster.close();
    throw userError(caught).at({ file: path });
  }
}

async function moverTo(crs: Crs, { transform: t, width, height }: Raster, layer: Layer): Promise<PointMover> {
  const xs = [0, t[1] * width].flatMap((x) => [t[0] + x, t[0] + x + t[2] * height]);
  const ys = [0, t[4] * width].flatMap((y) => [t[3] + y, t[3] + y + t[5] * height]);
  let box = layer.crs.area ?? WORLD;
  try {
    const covered: Extent = geodeticExtent(crs, [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)]);
    box = overlap(covered, box) ?? covered;
  } catch (caught) {
    // The corners of a raster may lie off the Earth while the rest of it is sound.
    userError(caught);
  }
  try {
    return await PointMover.create(layer, crs, box, false);
  } catch (caught) {
    if (userError(caught).code !== "NO_OPERATION") throw caught;
    const reason =
      `No shift is known from the layer's frame (${layer.crs.frame?.name ?? "unknown"}) to the raster's ` +
      `(${crs.frame?.name ?? "unknown"}). Convert the layer --to the raster's frame, or warp the raster to the layer's.`;
    throw new GroundgridError("NO_OPERATION", reason);
  }
}

/** A DEM or a geoid model, asked by longitude and latitude on a layer's frame. Values are in the file's own unit. */
export class HeightGrid {
  private readonly reader: RasterReader;
  private readonly mean: RasterMean;
  /** The column and row of each point located last. */
  private places = new Float64Array(0);

  /** `degreesPerUnit` is 0 where the raster is on a grid. */
  constructor(
    private readonly name: string,
    readonly kind: Partial<HeightKind>,
    raster: Raster,
    isValid: (value: number) => boolean,
    private readonly mover: PointMover | null,
    private readonly degreesPerUnit: number,
  ) {
    const t = raster.transform;
    const upright = degreesPerUnit > 0 && t[2] === 0 && t[4] === 0;
    const columnsPerTurn = upright ? 360 / degreesPerUnit / Math.abs(t[1]) : Number.NaN;
    const period = Math.round(columnsPerTurn);
    this.reader = new RasterReader(
      raster,
      isValid,
      Math.abs(columnsPerTurn - period) < 0.01 && raster.width >= period ? period : 0,
    );
    const rowWeight = (row: number): number => Math.abs(cosDeg((t[3] + t[5] * row) * degreesPerUnit));
    this.mean = new RasterMean(this.reader, upright ? rowWeight : undefined);
  }

  /** NaN off the raster, and where it has no data. */
  async valuesAt(lonLat: Float64Array, count: number, out: Float64Array): Promise<void> {
    await this.locate(lonLat, count);
    await this.reader.sample(this.places, 0, count, out);
  }

  /** Finds where points lie on the raster, and reads nothing yet. */
  async locate(lonLat: Float64Array, count: number): Promise<void> {
    if (this.places.length < 2 * count) this.places = new Float64Array(2 * count);
    const { places } = this;
    await this.mover?.move(lonLat, count, places);
    const xy = this.mover ? places : lonLat;
    const { transform: t, width, height } = this.reader.raster;
    const determinant = t[1] * t[5] - t[2] * t[4];
    const turn = this.degreesPerUnit > 0 ? 360 / this.degreesPerUnit : 0;
    const middle = (t[1] * (width - 1) + t[2] * (height - 1)) / 2;
    for (let at = 0; at < 2 * count; at += 2) {
      let x = xy[at] - t[0];
      const y = xy[at + 1] - t[3];
      if (turn > 0) x -= turn * Math.round((x - middle) / turn);
      places[at] = (x * t[5] - y * t[2]) / determinant;
      places[at + 1] = (y * t[1] - x * t[4]) / determinant;
    }
  }

  // The calls below are about the batch whose vertices were located last.

  /** As {@link valuesAt}, for one feature's vertices. */
  valuesOf(batch: Batch, feature: number, out: Float64Array): Promise<void> {
    return this.reader.sample(this.places, batch.vertexOf(feature), batch.vertexOf(feature + 1), out);
  }

  /** These features, ordered so that those on one block of the file come together. */
  inReadingOrder(batch: Batch, features: number[]): number[] {
    const { places, reader } = this;
    const blockOf = (vertex: number): number => reader.blockOf(places[2 * vertex], places[2 * vertex + 1]) || 0;
    return features
      .map((feature) => ({ feature, block: blockOf(batch.vertexOf(feature)) }))
      .sort((one, other) => one.block - other.block)
      .map(({ feature }) => feature);
  }

  /** The mean over a feature's polygons, whose vertices are on the raster. Null without any area; NaN if it is rejected. */
  async meanOver(batch: Batch, feature: number): Promise<number | null> {
    const rings: NodeRing[] = [];
    const { period } = this.reader;
    for (let path = batch.firstPath[feature]; path < batch.firstPath[feature + 1]; path++) {
      if (batch.roles[path] < Role.Shell) continue;
      const ring = this.places.slice(2 * batch.firstVertex[path], 2 * batch.firstVertex[path + 1]);
      const shell = batch.roles[path] === Role.Shell;
      const oriented = period > 0 ? this.unwrapped(ring, shell ? undefined : rings.at(-1)?.[0]) : ring;
      if (signedPlaneArea(oriented, 0, oriented.length / 2) > 0 !== shell) reversePairs(oriented);
      rings.push(oriented);
    }
    const mean = await this.mean.over(rings);
    if (Number.isNaN(mean)) {
      const place = `inside the polygon that starts at ${describeVertex(batch.xy, batch.vertexOf(feature))}`;
      batch.reject(feature, this.noData(place));
    }
    return mean;
  }

  /** Why a vertex has no value. */
  gapAt(batch: Batch, vertex: number): GroundgridError {
    const place = describeVertex(batch.xy, vertex);
    if (this.reader.covers(this.places[2 * vertex], this.places[2 * vertex + 1])) return this.noData(`at ${place}`);
    const reason = `The vertex at ${place} lies off the ${this.name}. Use one that covers the layer, or pass --on-error skip.`;
    return new GroundgridError("OUTSIDE_GRID", reason);
  }

  close(): Promise<void> {
    return this.reader.raster.close();
  }

  private noData(place: string): GroundgridError {
    const reason = `The ${this.name} has no data ${place}. Fill its gaps, or pass --on-error skip.`;
    return new GroundgridError("HEIGHT_MISSING", reason);
  }

  /** A ring on a raster that goes round the globe, run on past its seam. One round a pole is closed along that pole. */
  private unwrapped(ring: Float64Array, near: number = ring[0]): Float64Array {
    const { period, raster } = this.reader;
    let side = 0;
    const poleRow = (sign: number): number =>
      ((sign * 90) / this.degreesPerUnit - raster.transform[3]) / raster.transform[5];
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
