import type { Ellipsoid, Extent } from "../core/crs.js";
import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE } from "../core/units.js";
import { Lattice } from "./lattice.js";
import { groundToEllipsoid, type Samples, STRIDE } from "./samples.js";

/** A point that stands for a piece of the terrain. */
export interface Node {
  lon: number;
  lat: number;
  /** E, from the ground to the ellipsoid. */
  factor: number;
  weight: number;
}

/** Where a grid is wanted. Lengths are radians of arc. */
export interface Site {
  ellipsoid: Ellipsoid;
  extent: Extent;
  /** The centre of weight, and its ellipsoidal height. */
  lon: number;
  lat: number;
  height: number;
  /** The standard deviation along the long axis, and that axis's azimuth in radians. */
  size: number;
  azimuth: number;
  /** East and north from the centre: places that between them come within `grain` of every point. */
  places: [east: number, north: number][];
  grain: number;
}

/** Any number of points, reduced to a few hundred nodes on which a grid has the same mean square distortion. */
export interface Terrain extends Site {
  nodes: Node[];
  /** The variance of E that the nodes leave out: relief too fine for any grid to follow. */
  roughness: number;
  lowest: number;
  highest: number;
  /** What the points span. */
  shape: "point" | "line" | "area";
}

const FINE_CELLS = 96;
const MOST_CELLS = 64;
/** About a metre. */
const LEAST_SIZE = 1.6e-7;

/** The weighted sums kept for a cell, of x and y (degrees from the extent's corner) and e (E less its first value). */
const [W, X, Y, E, XX, XY, YY, XE, YE, EE] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];
const SUMS = 10;

/**
 * Across one of some sixty cells a grid's scale is all but linear, so its distortion there depends on the cell's first
 * and second moments alone. Up to four nodes a cell have those same moments.
 */
export async function summariseTerrain(samples: Samples): Promise<Terrain> {
  const { ellipsoid, extent } = samples;
  const lattice = new Lattice(extent, FINE_CELLS);
  const sums = new Float64Array(SUMS * lattice.size);
  const heights = { lowest: Infinity, highest: -Infinity, sum: 0 };
  let base = 0;
  for await (const chunk of samples.chunks()) {
    base ||= groundToEllipsoid(ellipsoid, chunk[1], chunk[2]);
    addMoments(chunk, ellipsoid, lattice, base, sums, heights);
  }

  const { cells, span } = coarsen(sums, lattice);
  const whole = cells.reduce(addSums, new Float64Array(SUMS));
  const [west, south] = extent;
  const [lon, lat] = [west + whole[X] / whole[W], south + whole[Y] / whole[W]];
  const east = Math.cos(lat * RADIANS_PER_DEGREE) * RADIANS_PER_DEGREE;
  const north = RADIANS_PER_DEGREE;
  const { size, across, azimuth } = principalAxes(whole, east, north);

  const noise = 1e-6 * Math.max(lattice.width * lattice.columns, lattice.height * lattice.rows);
  const nodes: Node[] = [];
  let roughness = 0;
  for (const cell of cells) {
    const { offsets, rest } = spreadOf(cell, noise);
    roughness += (rest * cell[W]) / whole[W];
    for (const [x, y, e] of offsets) {
      nodes.push({
        lon: west + cell[X] / cell[W] + x,
        lat: Math.max(-90, Math.min(90, south + cell[Y] / cell[W] + y)),
        factor: base + cell[E] / cell[W] + e,
        weight: cell[W] / whole[W] / offsets.length,
      });
    }
  }
  return {
    ellipsoid,
    extent,
    lon,
    lat,
    height: heights.sum / whole[W],
    size: Math.max(size, LEAST_SIZE),
    azimuth,
    places: nodes.map((node) => [(node.lon - lon) * east, (node.lat - lat) * north]),
    grain: span * Math.hypot(lattice.width * east, lattice.height * north),
    nodes,
    roughness,
    lowest: heights.lowest,
    highest: heights.highest,
    shape: size < LEAST_SIZE ? "point" : across < size / 1000 ? "line" : "area",
  };
}

/**
 * Points on one line say nothing of the ground beside it, and a fit to them alone would gladly ruin that ground for a
 * small gain on the line. So they are taken to stand for a level corridor, and a single point for a level patch.
 */
export function widened(nodes: Node[], { shape, size, azimuth, lat }: Terrain): Node[] {
  if (shape === "area") return nodes;
  const reach = (shape === "line" ? size / 3 : 1000 * LEAST_SIZE) * DEGREES_PER_RADIAN;
  const turns = shape === "line" ? [0.25, 0.75] : [0, 0.25, 0.5, 0.75];
  const stretch = 1 / Math.max(Math.cos(lat * RADIANS_PER_DEGREE), 0.01);
  return nodes.flatMap((node) =>
    turns.map((turn) => ({
      ...node,
      lon: node.lon + reach * stretch * Math.sin(azimuth + 2 * Math.PI * turn),
      lat: Math.max(-90, Math.min(90, node.lat + reach * Math.cos(azimuth + 2 * Math.PI * turn))),
      weight: node.weight / turns.length,
    })),
  );
}

function addMoments(
  chunk: Float64Array,
  ellipsoid: Ellipsoid,
  lattice: Lattice,
  base: number,
  sums: Float64Array,
  heights: { lowest: number; highest: number; sum: number },
): void {
  for (let i = 0; i < chunk.length; i += STRIDE) {
    const height = chunk[i + 2];
    const w = chunk[i + 3];
    const x = chunk[i] - lattice.west;
    const y = chunk[i + 1] - lattice.south;
    const e = groundToEllipsoid(ellipsoid, chunk[i + 1], height) - base;
    const at = SUMS * lattice.cellOf(chunk[i], chunk[i + 1]);
    sums[at + W] += w;
    sums[at + X] += w * x;
    sums[at + Y] += w * y;
    sums[at + E] += w * e;
    sums[at + XX] += w * x * x;
    sums[at + XY] += w * x * y;
    sums[at + YY] += w * y * y;
    sums[at + XE] += w * x * e;
    sums[at + YE] += w * y * e;
    sums[at + EE] += w * e * e;
    heights.sum += w * height;
    if (height < heights.lowest) heights.lowest = height;
    if (height > heights.highest) heights.highest = height;
  }
}

/** Joins the fine cells, `span` by `span`, until few enough are occupied. A strip or an arc so keeps smaller cells. */
function coarsen(sums: Float64Array, { columns, size }: Lattice): { cells: Float64Array[]; span: number } {
  for (let span = 1; ; span++) {
    const cells = new Map<number, Float64Array>();
    for (let fine = 0; fine < size && cells.size <= MOST_CELLS; fine++) {
      if (sums[SUMS * fine + W] === 0) continue;
      const key = Math.floor(fine / columns / span) * columns + Math.floor((fine % columns) / span);
      cells.set(key, addSums(cells.get(key) ?? new Float64Array(SUMS), sums.subarray(SUMS * fine)));
    }
    if (cells.size <= MOST_CELLS) return { cells: [...cells.values()], span };
  }
}

function addSums(total: Float64Array, more: Float64Array): Float64Array {
  for (let i = 0; i < SUMS; i++) total[i] += more[i];
  return total;
}

function covariance(sums: Float64Array, product: number, a: number, b: number): number {
  return sums[product] / sums[W] - (sums[a] / sums[W]) * (sums[b] / sums[W]);
}

/** `east` and `north` are the arc of one degree each way. */
function principalAxes(
  sums: Float64Array,
  east: number,
  north: number,
): { size: number; across: number; azimuth: number } {
  const xx = covariance(sums, XX, X, X) * east * east;
  const xy = covariance(sums, XY, X, Y) * east * north;
  const yy = covariance(sums, YY, Y, Y) * north * north;
  const gap = Math.hypot(xx - yy, 2 * xy);
  return {
    size: Math.sqrt(Math.max(0, (xx + yy + gap) / 2)),
    across: Math.sqrt(Math.max(0, (xx + yy - gap) / 2)),
    azimuth: Math.atan2(2 * xy, yy - xx) / 2,
  };
}

/** Offsets in x, y and e from a cell's mean that have its covariance, by Cholesky's method, and the variance of e left. */
function spreadOf(cell: Float64Array, noise: number): { offsets: number[][]; rest: number } {
  const axes: number[][] = [];
  const x = Math.sqrt(covariance(cell, XX, X, X));
  const [xy, xe] = x > noise ? [covariance(cell, XY, X, Y) / x, covariance(cell, XE, X, E) / x] : [0, 0];
  if (x > noise) axes.push([x, xy, xe]);
  const y = Math.sqrt(covariance(cell, YY, Y, Y) - xy * xy);
  const ye = y > noise ? (covariance(cell, YE, Y, E) - xy * xe) / y : 0;
  if (y > noise) axes.push([0, y, ye]);

  const reach = Math.sqrt(axes.length);
  const offsets = axes.flatMap((axis) => [-reach, reach].map((times) => axis.map((value) => value * times)));
  const rest = Math.max(0, covariance(cell, EE, E, E) - xe * xe - ye * ye);
  return { offsets: offsets.length > 0 ? offsets : [[0, 0, 0]], rest };
}
