import type { Warning } from "../../core/warnings.js";
import type { WriteOptions } from "../../io/destination.js";
import type { InputOptions } from "../../io/open-layer.js";
import type { FabricOptions } from "../../stages/topology/types.js";

/** The options of `checkTopology()`. Each is the command's flag of the same name. */
export interface TopologyOptions extends FabricOptions, InputOptions, Pick<WriteOptions, "format" | "overwrite"> {
  /** A file for the summary, as JSON. */
  summary?: string;
  /** A file for the HTML report. */
  report?: string;
  /** How many threads may read, the main one included. Default: one a core, up to 8. */
  threads?: number;
  /** `share` runs from 0 to 1 in each pass, and is NaN while a pipe is read. */
  onProgress?: (progress: { pass: "read" | "check"; features: number; share: number }) => void;
  /** Hears each kind of warning when it first arises. The summary has the counts. */
  onWarning?: (warning: Warning) => void;
}
