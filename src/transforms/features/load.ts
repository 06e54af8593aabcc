import type { Batch } from "../../core/batch.js";
import type { Schema } from "../../io/fields/schema.js";
import type { Feature } from "./carried.js";

/** A batch on its way out of a stream. It becomes Features only if someone is there to see them. */
export interface Load {
  /** Its rejected features have been dealt with, and are passed over. */
  batch: Batch;
  featureAt(index: number): Feature;
  /** Where the batch was gathered from Features: each as it now is, but for its geometry. */
  features?: readonly Feature[];
  foresight?: Foresight;
}

/** A reader's word that it knows the columns of all that it will hand over. */
export interface Foresight {
  schema(): Promise<Schema>;
  /** Hands over its first `count` features again. */
  again(count: number, take: (batch: Batch) => Promise<void>): Promise<void>;
}
