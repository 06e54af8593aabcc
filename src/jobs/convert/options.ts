import type { Crs } from "../../core/crs.js";
import { badOption, GroundgridError } from "../../core/errors.js";
import type { Warning } from "../../core/warnings.js";
import type { MergeOptions } from "../../engine/merge/options.js";
import type { StageRequest } from "../../engine/plan.js";
import type { Choice } from "../../engine/select/choice.js";
import { parseChoice } from "../../engine/select/plan.js";
import type { SplitBy } from "../../engine/split/plan.js";
import { groupFields } from "../../engine/totals/groups.js";
import type { WriteOptions } from "../../io/destination.js";
import type { InputOptions } from "../../io/open-layer.js";

/** The options of `convert()`. Each is the command's flag of the same name. */
export interface ConvertOptions
  extends InputOptions,
    WriteOptions,
    Choice,
    MergeOptions,
    SplitBy,
    Omit<StageRequest, "to"> {
  /** A CRS, "utm" for the zone that holds most of the layer, or "auto" for a grid designed for it. */
  to?: string | Crs;
  /** Stop after writing this many features. */
  limit?: number;
  /** Default: "stop", or "skip" where `rejects` is given. */
  onError?: "stop" | "skip";
  /** A GeoJSON or newline-delimited file for the skipped features. */
  rejects?: string;
  /** A file for the summary, as JSON. */
  summary?: string;
  /** The fields by which the summary's `groups` count and sum the written features. */
  groupBy?: string | readonly string[];
  /** A CSV file for those. With no `groupBy` it has one row. */
  totals?: string;
  /** A file for the HTML report. */
  report?: string;
  /** How many threads may work, the main one included. Default: one a core, up to 8. */
  threads?: number;
  onProgress?: (progress: Progress) => void;
  /** Hears each kind of warning when it first arises. The summary has the counts. */
  onWarning?: (warning: Warning) => void;
}

export interface Progress {
  /** A layer is scanned first only where something must be known of all its features. */
  pass: "survey" | "convert";
  features: number;
  /** From 0 to 1, or NaN where the size of the input is not known. */
  share: number;
}

export function skipsErrors({ onError, rejects }: ConvertOptions): boolean {
  if (onError !== undefined && onError !== "stop" && onError !== "skip") {
    throw new GroundgridError("BAD_OPTION", `--on-error takes stop or skip, not "${onError}".`);
  }
  if (onError === "stop" && rejects !== undefined) {
    throw new GroundgridError(
      "BAD_OPTION",
      "--rejects takes the features that --on-error skip passes over, so it cannot go with stop.",
    );
  }
  return onError === "skip" || rejects !== undefined;
}

/** Refuses what is wrong with the verbs whatever the layer. */
export function checkChoice(options: Omit<ConvertOptions, "onProgress">): void {
  const { limit } = options;
  if (limit !== undefined && !(Number.isInteger(limit) && limit >= 0))
    throw badOption(`--limit takes a whole number, 0 or more, not ${limit}.`);
  parseChoice(options);
  groupsOf(options);
}

/** The fields to group by, which may be none, or undefined where no totals are wanted. */
export function groupsOf({ groupBy, totals }: Pick<ConvertOptions, "groupBy" | "totals">): string[] | undefined {
  return (groupBy ?? totals) === undefined ? undefined : groupFields(groupBy);
}
