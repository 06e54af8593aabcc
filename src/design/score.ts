import { type Grid, scanDistortion } from "./distortion.js";
import { type Samples, STRIDE } from "./samples.js";

/** A grid's linear distortion, grid against ground, over the points. The rms, mean and shares are weighted. */
export interface Score {
  rms_ppm: number;
  mean_ppm: number;
  min_ppm: number;
  max_ppm: number;
  /** The share of the points, from 0 to 1, within ± each tolerance. */
  within: { ppm: number; share: number }[];
}

export type Objective = "rms" | "minimax";

/** What each objective's figure is called. */
export const FIGURE_NAMES = { rms: "rms", minimax: "peak distortion" } as const;

/** The figure that an objective makes least. */
export function figureOf(score: Score, objective: Objective): number {
  return objective === "rms" ? score.rms_ppm : Math.max(-score.min_ppm, score.max_ppm);
}

/** What a change of scale should take off, in ppm: the mean, or for minimax the middle of the two extremes. */
export function excessOf(score: Score, objective: Objective): number {
  return objective === "rms" ? score.mean_ppm : (score.min_ppm + score.max_ppm) / 2;
}

interface Tally {
  weight: number;
  sum: number;
  squares: number;
  min: number;
  max: number;
  within: number[];
}

/** Scores every grid in one pass over the points. Null for a grid whose domain does not hold them all. */
export async function scoreGrids(
  samples: Samples,
  grids: readonly Grid[],
  tolerances: readonly number[] = [],
): Promise<(Score | null)[]> {
  const tallies = grids.map(
    (): Tally => ({ weight: 0, sum: 0, squares: 0, min: Infinity, max: -Infinity, within: tolerances.map(() => 0) }),
  );
  const holds = await scanDistortion(samples, grids, (grid, chunk, ppm) => {
    addMoments(tallies[grid], chunk, ppm);
    for (const [index, limit] of tolerances.entries()) tallies[grid].within[index] += weightWithin(limit, chunk, ppm);
  });
  return tallies.map(({ weight, sum, squares, min, max, within }, grid) =>
    holds[grid]
      ? {
          rms_ppm: Math.sqrt(squares / weight),
          mean_ppm: sum / weight,
          min_ppm: min,
          max_ppm: max,
          within: tolerances.map((ppm, index) => ({ ppm, share: within[index] / weight })),
        }
      : null,
  );
}

function addMoments(tally: Tally, chunk: Float64Array, ppm: Float64Array): void {
  let { min, max } = tally;
  let weight = 0;
  let sum = 0;
  let squares = 0;
  for (let point = 0; point < ppm.length; point++) {
    const w = chunk[STRIDE * point + 3];
    const value = ppm[point];
    weight += w;
    sum += w * value;
    squares += w * value * value;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  Object.assign(tally, { min, max });
  tally.weight += weight;
  tally.sum += sum;
  tally.squares += squares;
}

function weightWithin(limit: number, chunk: Float64Array, ppm: Float64Array): number {
  let weight = 0;
  for (let point = 0; point < ppm.length; point++)
    weight += chunk[STRIDE * point + 3] * Number(Math.abs(ppm[point]) <= limit);
  return weight;
}
