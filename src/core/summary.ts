import type { Warning } from "./warnings.js";

/** What a conversion did. `--summary` writes it as JSON. */
export interface Summary {
  /** The version of this format. */
  version: 1;
  input: string;
  /** Set where the input was read with x and y exchanged. */
  swapXy?: true;
  /** The files that a glob has merged. */
  inputs?: string[];
  /** The options that chose features and fields, where there were any. */
  selection?: {
    where?: string;
    bbox?: readonly [number, number, number, number];
    intersects?: string;
    select?: string | readonly string[];
    limit?: number;
    sourceField?: string;
    splitBy?: string;
  };
  /** The files of the layer that was written. Empty where the run only measured. */
  outputs: string[];
  /** For each value of `splitBy`, as text: the name of its file in the output's folder. */
  split?: { value: string | null; file: string; features: number }[];
  /** `read` is the sum of the others. A run with no output counts the features that it would have written. */
  features: { read: number; written: number; rejected: number; filtered: number };
  source: CrsSummary;
  target: CrsSummary;
  /** `accuracy` is in metres: 0 within one frame, and null where none is published. */
  operation: {
    name: string;
    code?: string;
    accuracy: number | null;
    /** How Z was taken between the ellipsoid and sea level, where it was. */
    vertical?: { name: string; accuracy: number | null };
  };
  /** An overlay's zones, and how they came to the parcels' CRS. `features.written` then counts parts, and `read` parcels. */
  zones?: { input: string; count: number; by: string; source: CrsSummary; operation: Summary["operation"] };
  /** Where heights came from, and which kind they were taken to be. */
  heights?: string;
  /** The unit of the areas. Lengths are in metres. */
  areaUnit: string;
  /** The sum of each added area and length over the written features, by field name. */
  totals: Record<string, number>;
  /** The same by group, where `groupBy` or `totals` asked for that. */
  groups?: GroupTotals;
  /** How many features had `area_ok` true, how many false, and what was compared. */
  audit?: { within: number; outside: number; description: string };
  /** The standard grid that other software is told of, and its largest misfit over the layer in metres. */
  approximation?: { name: string; misfit: number };
  warnings: Warning[];
  seconds: number;
}

export interface GroupTotals {
  by: string[];
  /** The names of the sums. */
  sums: string[];
  /** In the order of the groups' values, with null last. */
  rows: TotalsRow[];
}

/** A group's fields, its `count`, and each sum of its values as they are written. */
export type TotalsRow = { count: number } & Record<string, string | number | boolean | null>;

export interface CrsSummary {
  name: string;
  id?: string;
  /** Text that `--from` and `--to` take. */
  definition: string;
  frame?: string;
  epoch?: number;
}
