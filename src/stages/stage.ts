import type { Batch } from "../core/batch.js";
import type { Layer } from "../core/layer.js";
import type { SharedSpill } from "../io/raster/blocks/spill.js";

/** What the stages of one pass over a layer have in common. */
export interface Pass {
  signal?: AbortSignal;
  /** Set by the first stage that has a large raster to read, for the others and for the other threads. */
  spill?: SharedSpill;
}

/**
 * One step of a conversion. It is built from plain options and the layer that it will receive, so that every thread can
 * build its own. A feature's result depends on that feature alone, never on the batch that it came in.
 */
export interface Stage {
  /** The layer as it leaves this stage. */
  readonly layer: Layer;
  /** Works in place. A bad feature is rejected on the batch; an exception ends the run. */
  run(batch: Batch): void | Promise<void>;
  /** Called once, before the first batch. */
  join?(pass: Pass): void;
  /** Releases any file that the stage holds. */
  close?(): Promise<void>;
}
