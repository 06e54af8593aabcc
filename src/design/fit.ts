import type { Crs } from "../core/crs.js";
import { type Grid, scaleOf, scanDistortion, withinDomain } from "./distortion.js";
import type { Family, Parameters } from "./families.js";
import { Lattice } from "./lattice.js";
import type { DesignMethod } from "./methods.js";
import { groundToEllipsoid, type Samples, STRIDE } from "./samples.js";
import { minimise } from "./simplex.js";
import { type Node, type Terrain, widened } from "./terrain.js";

/** In ppm. */
const TOLERANCE = 1e-4;
const EXCHANGE_TOLERANCE = 0.002;
const MOST_EXCHANGES = 12;
const EXCHANGE_CELLS = 8;
/** Minimax can leave a shape free, as where one cliff holds both extremes. This much of the rms then settles it. */
const TIE_BREAK = 1e-3;

/** The search for the best grid of one method. Its scale is left at 1, since the best one follows from the shape. */
export class Fit {
  private shape: number[] | null = null;
  private readonly nodes: Node[];
  /** The points that have been seen to hold an extreme. Empty for least squares. */
  private readonly extremes: Node[] = [];

  constructor(
    readonly method: DesignMethod,
    readonly family: Family,
    private readonly base: Crs,
    private readonly terrain: Terrain,
  ) {
    this.nodes = widened(terrain.nodes, terrain);
    this.search();
  }

  /** Null where no grid of this method covers the terrain. */
  get parameters(): Parameters | null {
    return this.shape && this.family.parameters(this.shape);
  }

  grid(parameters: Parameters): Grid {
    return { ...this.base, ellipsoid: this.terrain.ellipsoid, projection: { method: this.method, parameters } };
  }

  /** The objective in ppm, given the best scale. */
  cost(parameters: Parameters | null): number {
    const scale = parameters && withinDomain(() => scaleOf(this.grid(parameters)), null);
    if (!scale) return Infinity;
    // Taken about the first node, since a variance of 1e-12 would drown in sums of numbers near 1.
    const first = scale(this.nodes[0].lon, this.nodes[0].lat) * this.nodes[0].factor;
    let [sum, squares] = [0, 0];
    for (const { lon, lat, factor, weight } of this.nodes) {
      const departure = (scale(lon, lat) * factor) / first - 1;
      sum += weight * departure;
      squares += weight * departure * departure;
    }
    const rms = 1e6 * Math.sqrt(Math.max(0, squares - sum * sum) / (1 + sum) ** 2 + this.terrain.roughness);
    const cost = this.extremes.length > 0 ? halfSpread(this.grid(parameters), this.extremes) + TIE_BREAK * rms : rms;
    return Number.isNaN(cost) ? Infinity : cost;
  }

  /** Takes in the points on which the present grid does worst, and returns whether they called for a new search. */
  exchange(worst: Node[]): boolean {
    const grid = this.grid(this.parameters as Parameters);
    const scale = scaleOf(grid);
    const known = this.extremes.map(({ lon, lat, factor }) => scale(lon, lat) * factor);
    const [low, high] = [Math.min(...known) - EXCHANGE_TOLERANCE / 1e6, Math.max(...known) + EXCHANGE_TOLERANCE / 1e6];
    const beyond = widened(worst, this.terrain).filter(({ lon, lat, factor }) => {
      const combined = scale(lon, lat) * factor;
      return combined < low || combined > high;
    });
    if (beyond.length === 0) return false;
    this.extremes.push(...beyond);
    this.search(known.length === 0);
    return this.shape !== null;
  }

  private search(afresh: boolean = true): void {
    const { starts, steps, parameters } = this.family;
    const from = [...(this.shape ? [this.shape] : []), ...(afresh ? starts : [])];
    const best = minimise((shape) => this.cost(parameters(shape)), from, { steps, tolerance: TOLERANCE });
    this.shape = best.cost < Infinity ? best.at : null;
  }
}

/**
 * Turns least-squares fits into minimax ones, by exchange: each pass over the points finds those on which each grid
 * does worst, and the grid is fitted again to all found so far, until no point is worse than they are.
 */
export async function refineToMinimax(fits: readonly Fit[], samples: Samples): Promise<void> {
  let open = fits.filter((fit) => fit.parameters && fit.family.steps.length > 0);
  for (let round = 0; round < MOST_EXCHANGES && open.length > 0; round++) {
    const worst = await worstPoints(
      samples,
      open.map((fit) => fit.grid(fit.parameters as Parameters)),
    );
    open = open.filter((fit, index) => fit.exchange(worst[index]));
  }
}

/** For each grid, the points of least and greatest distortion in each cell of a coarse lattice. */
async function worstPoints(samples: Samples, grids: Grid[]): Promise<Node[][]> {
  const lattice = new Lattice(samples.extent, EXCHANGE_CELLS);
  const records = grids.map(() => new Float64Array(2 * lattice.size).fill(-Infinity));
  const holders = grids.map(() => new Map<number, Node>());
  await scanDistortion(samples, grids, (grid, chunk, ppm) => {
    const record = records[grid];
    const hold = (slot: number, value: number, at: number): void => {
      record[slot] = value;
      const factor = groundToEllipsoid(samples.ellipsoid, chunk[at + 1], chunk[at + 2]);
      holders[grid].set(slot, { lon: chunk[at], lat: chunk[at + 1], factor, weight: 1 });
    };
    for (let point = 0, at = 0; point < ppm.length; point++, at += STRIDE) {
      const slot = 2 * lattice.cellOf(chunk[at], chunk[at + 1]);
      if (ppm[point] > record[slot]) hold(slot, ppm[point], at);
      if (-ppm[point] > record[slot + 1]) hold(slot + 1, -ppm[point], at);
    }
  });
  return holders.map((held) => [...held.values()]);
}

function halfSpread(grid: Grid, nodes: readonly Node[]): number {
  const scale = scaleOf(grid);
  let [low, high] = [Infinity, -Infinity];
  for (const { lon, lat, factor } of nodes) {
    const combined = scale(lon, lat) * factor;
    low = Math.min(low, combined);
    high = Math.max(high, combined);
  }
  return (1e6 * (high - low)) / (high + low);
}
