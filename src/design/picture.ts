import type { Extent } from "../core/crs.js";
import { type Grid, scanDistortion } from "./distortion.js";
import { Lattice } from "./lattice.js";
import { type Samples, STRIDE } from "./samples.js";
import type { Score } from "./score.js";

/** One grid's distortion over the terrain, for drawing. Its size does not depend on the number of points. */
export interface Picture {
  /** Each cell with its weighted mean in ppm. Empty where there are few enough points to give those. */
  cells: { bounds: Extent; ppm: number }[];
  points: { lon: number; lat: number; ppm: number }[];
  /** Fine bins, each as its middle in ppm and its weight. */
  histogram: [ppm: number, weight: number][];
}

const MOST_POINTS = 1000;
const MOST_CELLS = 140;

export async function pictureOf(samples: Samples, grid: Grid, { min_ppm, max_ppm }: Score): Promise<Picture> {
  const lattice = new Lattice(samples.extent, Math.min(MOST_CELLS, Math.sqrt(samples.count / 1.5)));
  const [weights, sums] = [new Float64Array(lattice.size), new Float64Array(lattice.size)];
  const width = 10 ** Math.floor(Math.log10(Math.max(0.01, (max_ppm - min_ppm) / 250)));
  const first = Math.floor(min_ppm / width) - 1;
  const bins = new Float64Array(Math.floor(max_ppm / width) - first + 2);
  const points: Picture["points"] = [];
  await scanDistortion(samples, [grid], (_, chunk, ppm) => {
    for (let point = 0, at = 0; point < ppm.length; point++, at += STRIDE) {
      const cell = lattice.cellOf(chunk[at], chunk[at + 1]);
      weights[cell] += chunk[at + 3];
      sums[cell] += chunk[at + 3] * ppm[point];
      bins[Math.floor(ppm[point] / width) - first] += chunk[at + 3];
      if (samples.count <= MOST_POINTS) points.push({ lon: chunk[at], lat: chunk[at + 1], ppm: ppm[point] });
    }
  });
  const cells = Array.from(weights.keys())
    .filter((cell) => weights[cell] > 0 && points.length === 0)
    .map((cell) => ({ bounds: lattice.boundsOf(cell), ppm: sums[cell] / weights[cell] }));
  const histogram = Array.from(bins, (weight, bin): [number, number] => [(first + bin + 0.5) * width, weight]);
  return { cells, points, histogram: histogram.filter(([, weight]) => weight > 0) };
}
