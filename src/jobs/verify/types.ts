import type { Crs } from "../../core/crs.js";
import type { CrsSummary, Summary } from "../../core/summary.js";
import type { InputOptions } from "../../io/open-layer.js";
import type { AreaUnit } from "../../reductions/area/units.js";
import type { HeightOptions } from "../../stages/heights/options.js";
import type { FrameOptions } from "../../stages/reproject/plan.js";

/** The options of `verify()`. Those that `convert()` also takes say what that run was given. */
export interface VerifyOptions extends InputOptions, FrameOptions, HeightOptions {
  /** The output's CRS, where it declares none or a wrong one. */
  to?: string | Crs;
  /** The run's summary, or its file. It stands for most of the run's options. */
  summary?: string | Summary;
  /** The run's rejects file, whose features are not looked for in the output. */
  rejects?: string;
  /** How far a vertex may be off, in metres. Default: 0.001, or what the output's decimals allow if that is more. */
  tolerance?: number;
  /** The unit of the added areas. Default: the one that fits them all. */
  areaUnit?: AreaUnit;
  /** Accept text that is cut at the width of a DBF. */
  cutText?: boolean;
}

export type Check = "features" | "geometry" | "position" | "height" | "attributes" | "area" | "length" | "summary";

/** What `verify()` found. `--json` prints it. */
export interface Verification {
  /** The version of this format. */
  version: 1;
  ok: boolean;
  source: CrsSummary;
  target: CrsSummary;
  /** The operation that was run backwards. */
  operation: Summary["operation"];
  /** `input` is `compared`, `rejected`, `filtered` and `missing` together, and `output` is `compared` and `extra`. */
  features: {
    input: number;
    output: number;
    compared: number;
    rejected: number;
    filtered: number;
    missing: number;
    extra: number;
  };
  /** Of the input's vertices, in metres. */
  position: Largest & { tolerance: number };
  /** Of Z, in its own unit. */
  height: Largest;
  /** Of the added areas, in square metres. */
  area: Largest;
  /** Of the added lengths, in metres. */
  length: Largest;
  attributes: { compared: number; different: number };
  /** How many differences are past their tolerance. */
  failed: number;
  /** The first few of each check. */
  failures: Failure[];
  /** What was allowed for. */
  notes: string[];
  /** What could not be checked. */
  unchecked: string[];
}

/** How many values were compared, the largest difference, and the input's feature that has it. */
export interface Largest {
  compared: number;
  largest: number;
  feature?: number;
}

export interface Failure {
  check: Check;
  /** Its position in the input, counted from 1. */
  feature?: number;
  field?: string;
  message: string;
}
