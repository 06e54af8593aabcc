import type { Extent } from "../core/crs.js";
import type { Warning } from "../core/warnings.js";
import type { Objective, Score } from "./score.js";
import type { ZoneLimits } from "./zone-limits.js";

/** The outcome of a design. `groundgrid design --json` prints it. */
export interface Design {
  /** The version of this format. */
  version: 1;
  input: string;
  objective: Objective;
  /** Of the candidates' coordinates. */
  unit: "m" | "ft" | "us-ft";
  /** The candidate to use. It is the first of the designed ones, unless a method that other software knows is nearly as good. */
  best: Candidate;
  /** Why that one. */
  reason: string;
  /** One for each method, and `scaled` if it was asked for, least distortion first. */
  candidates: Candidate[];
  /** The UTM zone of the centre. Null where it cannot cover the points. */
  baseline: Assessment | null;
  /** The grids given as `evaluate`. */
  evaluated: Assessment[];
  tolerances: ToleranceVerdict[];
  terrain: TerrainSummary;
  warnings: Warning[];
}

/** A grid, with its linear distortion over the points. */
export interface Assessment extends Score {
  name: string;
  /** As in `+proj=`. */
  method: string;
  /** Text that `--to` takes: a PROJ string for a candidate. */
  crs: string;
}

export interface Candidate extends Assessment {
  /** Whether other software knows its method. */
  standard: boolean;
  /** By their PROJ names, in degrees and metres. */
  parameters: Record<string, number>;
  /** For `scaled`: what the given grid's coordinates are divided by. Its unit stays that grid's own. */
  combined?: number;
  /** With `round`: the grid as it was fitted, and what rounding added to the objective. */
  rounding?: { cost_ppm: number; unrounded: Assessment };
}

/** How the best grid stands against ± `ppm`, with the limits of Vonderohe's Table 1. */
export interface ToleranceVerdict extends ZoneLimits {
  ppm: number;
  /** "relief" and "size" name what puts it out of reach. With "missed", another grid may meet it. */
  verdict: "met" | "missed" | "relief" | "size";
  remark: string;
}

export interface TerrainSummary {
  points: number;
  /** The features that were left out, in whole or in part. */
  skipped: number;
  /** In degrees. West is greater than east across the antimeridian. */
  extent: Extent;
  frame?: string;
  /** Ellipsoidal heights, in metres. */
  lowest: number;
  highest: number;
  mean: number;
  /** Where heights came from, and which kind they were taken to be. */
  heights: string;
  /** How points were placed and weighted. */
  weights: string;
}
