import type { OpenLayerOptions } from "../../io/open-layer.js";
import type { Moving } from "./common-crs.js";

export interface MergeOptions {
  /** Add a field of this name, with the name of each feature's file. */
  sourceField?: string;
}

export type OpenInputOptions = OpenLayerOptions & MergeOptions & Moving;
