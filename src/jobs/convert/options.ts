import type { Crs } from "../../core/crs.js";
import type { Warning } from "../../core/warnings.js";
import type { StageRequest } from "../../engine/plan.js";
import type { WriteOptions } from "../../io/destination.js";
import type { InputOptions } from "../../io/open-layer.js";

/** The options of `convert()`. Each is the command's flag of the same name. */
export interface ConvertOptions extends InputOptions, WriteOptions, Omit<StageRequest, "to"> {
  /** A CRS, "utm" for the zone that holds most of the layer, or "auto" for a grid designed for it. */
  to?: string | Crs;
  /** Default: "stop", or "skip" where `rejects` is given. */
  onError?: "stop" | "skip";
  /** A GeoJSON or newline-delimited file for the skipped features. */
  rejects?: string;
  /** A file for the summary, as JSON. */
  summary?: string;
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
