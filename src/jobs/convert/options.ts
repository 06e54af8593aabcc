import type { Crs } from "../../core/crs.js";
import type { Warning } from "../../core/warnings.js";
import type { WriteOptions } from "../../io/destination.js";
import type { InputOptions } from "../../io/open-layer.js";
import type { HeightOptions } from "../../stages/heights/options.js";
import type { AreaOptions } from "../../stages/measure/areas.js";
import type { MeasuredField } from "../../stages/measure/measured.js";
import type { FrameOptions } from "../../stages/reproject/plan.js";

/** The options of `convert()`. Each is the command's flag of the same name. */
export interface ConvertOptions extends InputOptions, WriteOptions, FrameOptions, HeightOptions, AreaOptions {
  /** A CRS, "utm" for the zone that holds most of the layer, or "auto" for a grid designed for it. */
  to?: string | Crs;
  /** Add the `area_*` fields. An option of the audit implies it. */
  areas?: boolean;
  /** Add the `len_*` fields. */
  lengths?: boolean;
  /** Reduce the measured distance that each line carries in this field. */
  measured?: string | MeasuredField;
  /** Refuse malformed and self-intersecting geometry. */
  check?: boolean;
  /** Add vertices along geodesics, so that no edge is longer than this many metres. */
  densify?: number;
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

/** The options with these names, those that are set. */
export function pick<T extends object, K extends keyof T>(options: T, names: readonly K[]): Pick<T, K> {
  return Object.fromEntries(
    names.filter((name) => options[name] !== undefined).map((name) => [name, options[name]]),
  ) as Pick<T, K>;
}
