import type { Extent } from "../core/crs.js";
import { RADIANS_PER_DEGREE } from "../core/units.js";

/** About a metre: the least that an extent is taken to span, so that a single point has a cell. */
const LEAST_DEGREES = 1e-5;

/** An extent cut into cells that are about square on the ground. Cells are numbered by rows from the south-west. */
export class Lattice {
  readonly west: number;
  readonly south: number;
  readonly columns: number;
  readonly rows: number;
  /** The size of a cell, in degrees. */
  readonly width: number;
  readonly height: number;

  /** `across` cells span the extent's longer side. */
  constructor([west, south, east, north]: Extent, across: number) {
    const wide = Math.max(east - west, LEAST_DEGREES);
    const tall = Math.max(north - south, LEAST_DEGREES);
    const aspect = (wide * Math.cos(((south + north) / 2) * RADIANS_PER_DEGREE)) / tall;
    this.west = west;
    this.south = south;
    this.columns = Math.max(1, Math.round(across * Math.min(1, aspect)));
    this.rows = Math.max(1, Math.round(across * Math.min(1, 1 / aspect)));
    this.width = wide / this.columns;
    this.height = tall / this.rows;
  }

  get size(): number {
    return this.columns * this.rows;
  }

  columnOf(lon: number): number {
    return Math.min(this.columns - 1, ((lon - this.west) / this.width) | 0);
  }

  rowOf(lat: number): number {
    return Math.min(this.rows - 1, ((lat - this.south) / this.height) | 0);
  }

  cellOf(lon: number, lat: number): number {
    return this.rowOf(lat) * this.columns + this.columnOf(lon);
  }

  boundsOf(cell: number): Extent {
    const west = this.west + (cell % this.columns) * this.width;
    const south = this.south + Math.floor(cell / this.columns) * this.height;
    return [west, south, west + this.width, south + this.height];
  }
}
