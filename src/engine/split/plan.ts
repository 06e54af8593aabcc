import { badOption } from "../../core/errors.js";
import type { Destination } from "../../io/destination.js";
import type { Writing } from "../task.js";
import type { Splitting } from "./records.js";

export interface SplitBy {
  /** Write one layer for each value of this field: `parcels.shp` becomes `parcels-VALUE.shp`. */
  splitBy?: string;
}

/** How the features are sorted for a `SplitTarget`, or undefined where they are not to be split. */
export function planSplit({ splitBy }: SplitBy, destination: Destination | undefined): Writing | undefined {
  if (splitBy === undefined) return undefined;
  if (typeof splitBy !== "string" || splitBy === "") throw badOption("--split-by takes the name of a field.");
  if (!destination || destination.path === "-")
    throw badOption(
      "--split-by writes a file for each value, so it needs a path to name them after, such as parcels.shp.",
    );
  return { format: "split", encoding: { wanted: { flag: "--split-by", names: [splitBy] } } satisfies Splitting };
}
