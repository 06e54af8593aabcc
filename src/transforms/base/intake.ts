import type { Batch } from "../../core/batch.js";
import type { Feature } from "../features/carried.js";
import { type Callback, type Plumbing, settle } from "./plumbing.js";

export const BATCH_FEATURES = 1024;
const BATCH_VERTICES = 16_384;

export function isFull({ count, vertexCount }: Batch): boolean {
  return count >= BATCH_FEATURES || vertexCount >= BATCH_VERTICES;
}

export interface Gatherer {
  /** Returns whether it is time to flush. */
  add(feature: Feature): boolean;
  flush(): Promise<void>;
}

/** The writable side of a stream: it gathers what has arrived, and flushes when the batch is full or the input pauses. */
export class Intake {
  /** The latest work, while any is under way. It never rejects. */
  busy: Promise<void> | undefined;
  private idle: NodeJS.Immediate | undefined;

  constructor(
    private readonly plumbing: Plumbing,
    private readonly gatherer: Gatherer,
  ) {}

  write(feature: Feature, callback: Callback): void {
    const { plumbing, gatherer } = this;
    plumbing.isFed = true;
    if (this.busy) {
      settle(this.busy, () => (plumbing.stream.destroyed ? callback() : this.write(feature, callback)));
      return;
    }
    let isDue: boolean;
    try {
      isDue = gatherer.add(feature);
    } catch (error) {
      // Those before it go first, and may have a fault of their own.
      settle(
        this.inTurn(() => gatherer.flush().then(() => Promise.reject(error))),
        callback,
      );
      return;
    }
    if (isDue) settle(this.inTurn(this.flush), callback);
    else {
      this.idle ??= setImmediate(() => {
        this.idle = undefined;
        this.inTurn(this.flush);
      });
      callback();
    }
  }

  /** Does some work once all earlier work is done. If it fails, the stream is destroyed. */
  inTurn(work: () => Promise<unknown>): Promise<void> {
    const { stream } = this.plumbing;
    const busy = Promise.resolve(this.busy)
      .then(() => (stream.destroyed ? undefined : work()))
      .catch((error) => stream.destroy(error))
      .then(() => {
        if (this.busy === busy) this.busy = undefined;
      });
    this.busy = busy;
    return busy;
  }

  private readonly flush = (): Promise<void> => this.gatherer.flush();
}
