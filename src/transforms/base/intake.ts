import type { Batch } from "../../core/batch.js";
import type { Feature } from "../features/carried.js";
import type { LayerTracker } from "../features/tracker.js";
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
  tracker?: LayerTracker;
}

/** The writable side of a stream: it gathers what has arrived, and flushes when the batch is full or the input pauses. */
export class Intake {
  /** The latest work, while any is under way. It never rejects. */
  busy: Promise<void> | undefined;
  private idle: NodeJS.Immediate | undefined;
  /** Features with no geometry at the very start, which wait for one that tells the CRS. */
  private placeless: Feature[] | undefined = [];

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
      isDue = this.placeless && this.holds(feature, this.placeless) ? false : gatherer.add(feature);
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
    if (this.placeless?.length) this.release();
    const busy = Promise.resolve(this.busy)
      .then(() => (stream.destroyed ? undefined : work()))
      .catch((error) => stream.destroy(error))
      .then(() => {
        if (this.busy === busy) this.busy = undefined;
      });
    this.busy = busy;
    return busy;
  }

  private holds(feature: Feature, held: Feature[]): boolean {
    const { tracker } = this.gatherer;
    if (tracker?.isPlaceless(feature) && held.length < BATCH_FEATURES - 1) return held.push(feature) > 0;
    try {
      if (held.length > 0) tracker?.track(feature);
    } catch {
      // It fails again in its turn, with its number.
    }
    this.release();
    return false;
  }

  private release(): void {
    const held = this.placeless ?? [];
    this.placeless = undefined;
    for (const feature of held) this.gatherer.add(feature);
  }

  private readonly flush = (): Promise<void> => this.gatherer.flush();
}
