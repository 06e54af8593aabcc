import { wrapDegrees } from "../core/units.js";

/** Shifts at the nodes of a regular grid. All angles are degrees, positive east and north. */
export interface Subgrid {
  west: number;
  south: number;
  lonStep: number;
  latStep: number;
  columns: number;
  rows: number;
  /** Longitude and latitude shifts in pairs, row by row from the south-west, in units of `unit`. */
  shifts: Float32Array;
  unit: number;
  /** Interpolate by parabolas through the nine nearest nodes, as NOAA's NADCON 5 grids ask. */
  isBiquadratic?: boolean;
  /** Finer grids that lie inside this one. */
  children: Subgrid[];
}

/** A point this far outside a grid, in cells, is on its edge: the limits in a header are rounded. */
const EDGE = 1e-5;
/** In degrees: 0.0001 mm. */
const CONVERGED = 1e-12;
const MAX_STEPS = 20;

/** Moves longitudes and latitudes by interpolation in the finest subgrid that holds each. */
export class ShiftGrid {
  private lonShift = 0;
  private latShift = 0;

  constructor(private readonly roots: readonly Subgrid[]) {}

  /** Works in place. A pair off the grid becomes NaN, and the number of those is returned. */
  forward(lonLat: Float64Array, count: number): number {
    let lost = 0;
    for (let at = 0; at < 2 * count; at += 2) {
      if (!this.sample(lonLat[at], lonLat[at + 1], EDGE)) lost++;
      lonLat[at] = wrapDegrees(lonLat[at] + this.lonShift);
      lonLat[at + 1] += this.latShift;
    }
    return lost;
  }

  /** The points that `forward` takes to these, by fixed-point iteration. */
  inverse(lonLat: Float64Array, count: number): number {
    let lost = 0;
    for (let at = 0; at < 2 * count; at += 2) {
      let lon = lonLat[at];
      let lat = lonLat[at + 1];
      for (let step = 0; step < MAX_STEPS; step++) {
        // A point that came from just inside the edge may now lie outside it, so the search may start there.
        if (!this.sample(lon, lat, EDGE) && !this.sample(lon, lat, 1)) break;
        const lonChange = lonLat[at] - this.lonShift - lon;
        const latChange = lonLat[at + 1] - this.latShift - lat;
        lon += lonChange;
        lat += latChange;
        if (Math.abs(lonChange) + Math.abs(latChange) < CONVERGED) break;
      }
      const found = this.sample(lon, lat, EDGE);
      if (!found) lost++;
      lonLat[at] = found ? wrapDegrees(lon) : Number.NaN;
      lonLat[at + 1] = found ? lat : Number.NaN;
    }
    return lost;
  }

  /** Sets the two shifts, to NaN where no grid lies within `margin` cells. */
  private sample(lon: number, lat: number, margin: number): boolean {
    this.lonShift = this.latShift = Number.NaN;
    let grid = holding(this.roots, lon, lat, margin);
    if (!grid) return false;
    for (let finer: Subgrid | null = grid; finer; finer = holding(grid.children, lon, lat, EDGE)) grid = finer;
    const { shifts, columns, unit } = grid;
    const column = columnOf(grid, lon);
    const row = (lat - grid.south) / grid.latStep;
    if (grid.isBiquadratic && columns > 2 && grid.rows > 2) {
      return this.take(lat, biquadratic(grid, column, row, 0) * unit, biquadratic(grid, column, row, 1) * unit);
    }
    const left = Math.max(0, Math.min(Math.floor(column), columns - 2));
    const bottom = Math.max(0, Math.min(Math.floor(row), grid.rows - 2));
    const u = column - left;
    const v = row - bottom;
    const sw = 2 * (bottom * columns + left);
    const nw = sw + 2 * columns;
    const w00 = (1 - u) * (1 - v);
    const w10 = u * (1 - v);
    const w01 = (1 - u) * v;
    const w11 = u * v;
    const east = w00 * shifts[sw] + w10 * shifts[sw + 2] + w01 * shifts[nw] + w11 * shifts[nw + 2];
    const north = w00 * shifts[sw + 1] + w10 * shifts[sw + 3] + w01 * shifts[nw + 1] + w11 * shifts[nw + 3];
    return this.take(lat, east * unit, north * unit);
  }

  private take(lat: number, east: number, north: number): boolean {
    if (!(Math.abs(lat + north) <= 90 && Number.isFinite(east))) return false;
    this.lonShift = east;
    this.latShift = north;
    return true;
  }
}

/** `axis` is 0 for longitude and 1 for latitude. */
function biquadratic({ shifts, columns, rows }: Subgrid, column: number, row: number, axis: number): number {
  const middleColumn = Math.max(1, Math.min(Math.round(column), columns - 2));
  const middleRow = Math.max(1, Math.min(Math.round(row), rows - 2));
  const along = (line: number): number => {
    const at = 2 * (line * columns + middleColumn) + axis;
    return parabola(shifts[at - 2], shifts[at], shifts[at + 2], column - middleColumn);
  };
  return parabola(along(middleRow - 1), along(middleRow), along(middleRow + 1), row - middleRow);
}

/** Through the values at −1, 0 and 1. */
function parabola(before: number, middle: number, after: number, t: number): number {
  return middle + (t * (after - before + t * (after - 2 * middle + before))) / 2;
}

function holding(grids: readonly Subgrid[], lon: number, lat: number, margin: number): Subgrid | null {
  for (let index = 0; index < grids.length; index++) {
    const grid = grids[index];
    const row = (lat - grid.south) / grid.latStep;
    if (!(row >= -margin && row <= grid.rows - 1 + margin)) continue;
    const column = columnOf(grid, lon);
    if (column >= -margin && column <= grid.columns - 1 + margin) return grid;
  }
  return null;
}

/** Counted from the middle, so that a grid may straddle the antimeridian. */
function columnOf(grid: Subgrid, lon: number): number {
  const middle = (grid.columns - 1) / 2;
  return middle + wrapDegrees(lon - grid.west - middle * grid.lonStep) / grid.lonStep;
}
