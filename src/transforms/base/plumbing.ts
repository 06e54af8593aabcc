import { once } from "node:events";
import type { Readable, Writable } from "node:stream";
import type { Batch } from "../../core/batch.js";
import { abortError, type GroundgridError, type Place } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import type { OptionTable } from "../../core/options.js";
import { type Warning, Warnings } from "../../core/warnings.js";
import type { Clue, Feature } from "../features/carried.js";
import type { Witness } from "../features/tracker.js";
import { Lineage } from "./lineage.js";

/** The options that every stream takes. */
export interface StreamOptions {
  /** Destroys the stream with an ABORTED error. */
  signal?: AbortSignal;
  /** Hears each kind of warning once; its `count` goes on rising. Without it or a "warning" listener, Node prints them. */
  onWarning?: (warning: Warning) => void;
  /**
   * With this, a bad feature is handed over and left out, and does not end the stream. A reader has no Feature to give.
   * A promise is awaited before the stream goes on, and its failure ends the stream.
   */
  onReject?: (error: GroundgridError, feature?: Feature) => unknown;
}

export const STREAM_TABLE: OptionTable<StreamOptions> = { signal: true, onWarning: true, onReject: true };

const known = new WeakMap<object, Plumbing>();

/** What each of our streams needs around its work: warnings, rejections, abort, and knowledge of its neighbours. */
export class Plumbing implements Witness {
  readonly warnings: Warnings;
  /** Aborts when the stream is destroyed, for whatever reason. */
  readonly signal: AbortSignal;
  private readonly controller = new AbortController();
  /** Set once the stream has been written to, as opposed to being handed batches. */
  isFed = false;
  /** A layer with no features has none to carry its CRS, so streams that are piped together ask each other. */
  layer: Layer | undefined;
  readonly lineage: Lineage;
  private feeders = 0;
  private readonly consumers = new Set<Plumbing>();

  constructor(
    readonly stream: Readable | Writable,
    readonly options: StreamOptions,
  ) {
    const { signal, onWarning } = options;
    this.signal = this.controller.signal;
    this.warnings = new Warnings((warning) => {
      Promise.resolve(onWarning?.(warning)).catch((error) => stream.destroy(error));
      if (stream.emit("warning", warning) || onWarning) return;
      process.emitWarning(warning.message, { type: "GroundgridWarning", code: warning.code });
    });
    known.set(stream, this);
    this.lineage = new Lineage(stream);
    stream.on("pipe", (source: object) => {
      this.feeders++;
      known.get(source)?.consumers.add(this);
    });
    stream.on("unpipe", (source: object) => {
      this.feeders--;
      known.get(source)?.consumers.delete(this);
    });
    if (signal?.aborted) process.nextTick(this.abort);
    else signal?.addEventListener("abort", this.abort, { once: true });
  }

  /** Call it from `_destroy`. */
  release(): void {
    this.options.signal?.removeEventListener("abort", this.abort);
    this.controller.abort();
  }

  /**
   * Hands a batch's refused features to the user. If the user takes none, it cuts the batch short before the first, and
   * returns the error with which the stream is to end once the features before it are out.
   */
  async refuse(
    batch: Batch,
    place: (index: number) => Place,
    featureAt?: (index: number) => Feature,
  ): Promise<GroundgridError | undefined> {
    for (const [index, refusal] of batch.refusals()) {
      const error = refusal.at(place(index));
      if (!this.options.onReject) {
        batch.truncate(index);
        return error;
      }
      if (this.signal.aborted) break;
      await this.unlessDestroyed(this.options.onReject(error, featureAt?.(index)));
    }
    return undefined;
  }

  /** Our stream that this one is piped to, where nothing else can see or add to what passes between the two. */
  privateConsumer(): Plumbing | undefined {
    const stream = this.stream as Readable;
    const [consumer] = this.consumers;
    const isPrivate = stream.listenerCount("data") === 1 && stream.readableFlowing && stream.readableLength === 0;
    return isPrivate && consumer?.feeders === 1 && !consumer.isFed && (consumer.stream as Writable).writable
      ? consumer
      : undefined;
  }

  upstreamLayer(): Layer | undefined {
    const { feeder } = this.lineage;
    return feeder && known.get(feeder.stream)?.layer;
  }

  /** Our streams that this one is piped to, and so on down the line. */
  downstream(): Plumbing[] {
    return [...this.consumers].flatMap((consumer) => [consumer, ...consumer.downstream()]);
  }

  clueTo(feature: Feature, isDoubted: boolean): Clue | undefined {
    return this.lineage.clueTo(feature, isDoubted);
  }

  warn(code: string, message: string): void {
    this.warnings.add(code, message);
  }

  /** Waits for the user's promise, which may never settle. */
  private async unlessDestroyed(result: unknown): Promise<void> {
    if (typeof (result as PromiseLike<unknown> | undefined)?.then !== "function") return;
    const settled = new AbortController();
    await Promise.race([result, this.signal.aborted || once(this.signal, "abort", { signal: settled.signal })]).finally(
      () => settled.abort(),
    );
  }

  private readonly abort = (): void => {
    this.stream.destroy(abortError(this.options.signal as AbortSignal));
  };
}

export type Callback = (error?: Error | null) => void;

/** Calls back on the next tick, so that an exception in what the callback starts is not taken for this work's. */
export function settle(work: Promise<unknown> | undefined, callback: Callback): void {
  Promise.resolve(work).then(
    () => process.nextTick(callback),
    (error) => process.nextTick(callback, error),
  );
}
