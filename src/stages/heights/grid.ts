import { basename } from "node:path";
import type { Batch } from "../../core/batch.js";
import type { Crs } from "../../core/crs.js";
import { GroundgridError, userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { withDefaultLimits } from "../../core/limits.js";
import { geodeticExtent } from "../../crs/coordinate-system.js";
import { overlap, WORLD } from "../../crs/operations/extents.js";
import { boxOf, type Raster, RasterReader } from "../../geodesy/raster.js";
import { BlockCache, CACHE_BYTES } from "../../io/raster/blocks/cache.js";
import { Spill } from "../../io/raster/blocks/spill.js";
import { type HeightRaster, openHeightRaster } from "../../io/raster/profile.js";
import { describeVertex } from "../paths.js";
import { PointMover } from "../reproject/point-mover.js";
import type { Pass } from "../stage.js";
import type { HeightOptions } from "./options.js";

type Placed = HeightRaster & { crs: Crs | "degrees" };

/** How a raster is to be taken: in which CRS, where "degrees" are the layer's own, and which values are sound. */
interface Reading {
  crs: Crs | "degrees";
  isValid(value: number): boolean;
}

/** A point this far outside a subgrid's nodes, in cells, is on its edge, as in PROJ. */
const EDGE = 2e-5;

export function openHeightGrid(
  path: string,
  purpose: "DEM" | "geoid model",
  { limits }: HeightOptions,
  layer: Layer,
  readingOf: (file: Placed) => Reading,
): HeightGrid {
  const cache = new BlockCache();
  try {
    const file = openHeightRaster(path, purpose, { limits: withDefaultLimits(limits), cache });
    if (file.crs === null) {
      const wayOut = "Put a .prj beside it, or name one in a .vrt: gdalbuildvrt -a_srs EPSG:25830.";
      throw new GroundgridError("CRS_MISSING", `${path} does not name its CRS. ${wayOut}`);
    }
    const { crs, isValid } = readingOf({ ...file, crs: file.crs });
    const mover = crs === "degrees" ? null : moverTo(crs, file.rasters[file.rasters.length - 1], layer);
    const degreesPerUnit = crs === "degrees" ? 1 : crs.projection ? 0 : crs.unit.size;
    const sheets = file.rasters.map((raster) => new Sheet(raster, isValid, degreesPerUnit));
    return new HeightGrid(`${purpose} ${basename(path)}`, file, sheets, mover, cache);
  } catch (caught) {
    throw userError(caught).at({ file: path });
  }
}

function moverTo(crs: Crs, raster: Raster, layer: Layer): PointMover {
  let box = layer.crs.area ?? WORLD;
  try {
    const covered = geodeticExtent(crs, boxOf({ ...raster, width: raster.width + 1, height: raster.height + 1 }));
    box = overlap(covered, box) ?? covered;
  } catch (caught) {
    // The corners of a raster may lie off the Earth while the rest of it is sound.
    userError(caught);
  }
  try {
    return new PointMover(layer, crs, box);
  } catch (caught) {
    if (userError(caught).code !== "NO_OPERATION") throw caught;
    const reason =
      `No shift is known from the layer's frame (${layer.crs.frame?.name ?? "unknown"}) to the raster's ` +
      `(${crs.frame?.name ?? "unknown"}). Convert the layer --to the raster's frame, or warp the raster to the layer's.`;
    throw new GroundgridError("NO_OPERATION", reason);
  }
}

/** One raster of a file: the whole of it, or a subgrid. */
export class Sheet {
  readonly reader: RasterReader;
  /** Whether its rows are parallels. */
  readonly isUpright: boolean;

  /** `degreesPerUnit` is 0 where the raster is on a grid. */
  constructor(
    raster: Raster,
    isValid: (value: number) => boolean,
    readonly degreesPerUnit: number,
  ) {
    const t = raster.transform;
    this.isUpright = degreesPerUnit > 0 && t[2] === 0 && t[4] === 0;
    const columnsPerTurn = this.isUpright ? 360 / degreesPerUnit / Math.abs(t[1]) : Number.NaN;
    const period = Math.round(columnsPerTurn);
    const goesRound = Math.abs(columnsPerTurn - period) < 0.01 && raster.width >= period;
    this.reader = new RasterReader(raster, isValid, goesRound ? period : 0);
  }

  /** The column and row of each point from `first` up to `end`. */
  place(xy: Float64Array, first: number, end: number, places: Float64Array): void {
    const { transform: t, width, height } = this.reader.raster;
    const determinant = t[1] * t[5] - t[2] * t[4];
    const turn = this.degreesPerUnit > 0 ? 360 / this.degreesPerUnit : 0;
    const middle = (t[1] * (width - 1) + t[2] * (height - 1)) / 2;
    for (let at = 2 * first; at < 2 * end; at += 2) {
      let x = xy[at] - t[0];
      const y = xy[at + 1] - t[3];
      if (turn > 0) x -= turn * Math.round((x - middle) / turn);
      places[at] = (x * t[5] - y * t[2]) / determinant;
      places[at + 1] = (y * t[1] - x * t[4]) / determinant;
    }
  }

  /** Whether a place lies among the nodes, and not just on the outer half of a pixel. */
  holds(column: number, row: number): boolean {
    const { raster, period } = this.reader;
    const across = period > 0 || (column >= -EDGE && column <= raster.width - 1 + EDGE);
    return across && row >= -EDGE && row <= raster.height - 1 + EDGE;
  }
}

/** A DEM or a geoid model, asked by longitude and latitude on a layer's frame. Values are in the file's own unit. */
export class HeightGrid {
  /** The column and row of each point located last, on the sheet that is its. */
  places: Float64Array = new Float64Array(0);
  private sheetOf = new Uint32Array(0);
  private moved = new Float64Array(0);

  constructor(
    readonly name: string,
    readonly file: HeightRaster,
    readonly sheets: readonly Sheet[],
    private readonly mover: PointMover | null,
    private readonly cache: BlockCache,
  ) {}

  /** A raster that may not fit in memory shares the spill of its pass, or makes it. */
  join(pass: Pass): void {
    const nodes = this.file.rasters.reduce((sum, { width, height }) => sum + width * height, 0);
    if (this.cache.spill || 8 * nodes <= CACHE_BYTES) return;
    this.cache.spill = pass.spill ? new Spill(pass.spill) : Spill.create();
    pass.spill = this.cache.spill?.shared;
  }

  /** NaN off the raster, and where it has no data. */
  valuesAt(lonLat: Float64Array, count: number, out: Float64Array): void {
    this.locate(lonLat, count);
    const { places, sheets, sheetOf } = this;
    for (let at = 0; at < count; at++) out[at] = sheets[sheetOf[at]].reader.valueAt(places[2 * at], places[2 * at + 1]);
  }

  /** Finds where points lie, and reads nothing yet. */
  locate(lonLat: Float64Array, count: number): void {
    if (this.sheetOf.length < count) {
      this.places = new Float64Array(2 * count);
      this.moved = new Float64Array(this.mover ? 2 * count : 0);
      this.sheetOf = new Uint32Array(count);
    }
    const { places, sheets } = this;
    this.mover?.move(lonLat, count, this.moved);
    const xy = this.mover ? this.moved : lonLat;
    if (sheets.length === 1) sheets[0].place(xy, 0, count, places);
    else for (let at = 0; at < count; at++) this.sheetOf[at] = this.chooseSheet(xy, at);
  }

  /** Why a vertex of the batch located last has no value. */
  gapAt(batch: Batch, vertex: number): GroundgridError {
    const place = describeVertex(batch.xy, vertex);
    const { reader } = this.sheets[this.sheetOf[vertex]];
    if (reader.covers(this.places[2 * vertex], this.places[2 * vertex + 1])) return this.noData(`at ${place}`);
    const reason = `The vertex at ${place} lies off the ${this.name}. Use one that covers the layer, or pass --on-error skip.`;
    return new GroundgridError("OUTSIDE_GRID", reason);
  }

  noData(place: string): GroundgridError {
    const reason = `The ${this.name} has no data ${place}. Fill its gaps, or pass --on-error skip.`;
    return new GroundgridError("HEIGHT_MISSING", reason);
  }

  close(): void {
    this.cache.spill?.close();
  }

  /** The first that has the point among its nodes, or else the first that has it on a pixel. It is left placed there. */
  private chooseSheet(xy: Float64Array, at: number): number {
    const { places, sheets } = this;
    let nearly = -1;
    for (let index = 0; index < sheets.length; index++) {
      sheets[index].place(xy, at, at + 1, places);
      if (sheets[index].holds(places[2 * at], places[2 * at + 1])) return index;
      if (nearly < 0 && sheets[index].reader.covers(places[2 * at], places[2 * at + 1])) nearly = index;
    }
    if (nearly < 0) return sheets.length - 1;
    sheets[nearly].place(xy, at, at + 1, places);
    return nearly;
  }
}
