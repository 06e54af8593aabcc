import { Transform } from "node:stream";
import { badOption, userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import type { OptionTable } from "../../core/options.js";
import type { Feature } from "../features/carried.js";
import { LayerTracker } from "../features/tracker.js";
import { type Callback, Plumbing, settle } from "./plumbing.js";
import type { StageOptions } from "./step.js";

export interface MapOptions extends Omit<StageOptions, "onReject"> {
  /** How many calls of an async function may be under way. The results keep their order. Default: 1. */
  concurrency?: number;
}

export const MAP_TABLE: OptionTable<MapOptions> = { signal: true, onWarning: true, from: true, concurrency: true };

/** Makes Features of what the user's function gave for one. `number` is that one's place in the stream. */
export type Outcome = (result: unknown, feature: Feature, layer: Layer, number: number) => Iterable<Feature>;

/** Calls a function of the user's for each Feature. One that is not async costs no promise. */
export class MapStream extends Transform {
  private readonly plumbing: Plumbing;
  private readonly tracker: LayerTracker;
  private readonly concurrency: number;
  /** For each call under way, when its results are out. None rejects. */
  private readonly running: Promise<void>[] = [];
  private seen = 0;

  constructor(
    private readonly apply: (feature: Feature) => unknown,
    private readonly outcome: Outcome,
    options: MapOptions,
  ) {
    super({ objectMode: true });
    const { concurrency = 1 } = options;
    if (!Number.isInteger(concurrency) || concurrency < 1)
      throw badOption(`"concurrency" takes a whole number, 1 or more, not ${concurrency}.`);
    this.concurrency = concurrency;
    this.plumbing = new Plumbing(this, options);
    this.tracker = new LayerTracker(options.from, this.plumbing);
  }

  override _transform(feature: Feature, _encoding: string, callback: Callback): void {
    const { running, apply } = this;
    const number = ++this.seen;
    let send: (result: unknown) => void = () => {};
    let result: unknown;
    try {
      const layer = this.track(feature, number);
      send = (value): void => {
        for (const each of this.outcome(value, feature, layer, number)) {
          this.plumbing.lineage.handOut(each);
          this.push(each);
        }
      };
      result = apply(feature);
      if (running.length === 0 && typeof (result as Promise<unknown> | undefined)?.then !== "function") send(result);
      else this.inTurn(Promise.resolve(result), send);
    } catch (error) {
      this.inTurn(Promise.reject(error), send);
      return;
    }
    if (running.length < this.concurrency) callback();
    else settle(running[0], () => this.destroyed || callback());
  }

  override _flush(callback: Callback): void {
    this.plumbing.layer ??= this.plumbing.upstreamLayer() ?? this.tracker.given;
    settle(this.running.at(-1), () => this.destroyed || callback());
  }

  override [Symbol.asyncIterator](): ReturnType<Transform["iterator"]> {
    this.plumbing.lineage.iterated();
    return super[Symbol.asyncIterator]();
  }

  override _destroy(error: Error | null, callback: Callback): void {
    this.plumbing.release();
    callback(error);
  }

  private track(feature: Feature, number: number): Layer {
    try {
      const layer = this.tracker.track(feature);
      this.plumbing.layer ??= layer;
      return layer;
    } catch (error) {
      throw userError(error).at({ feature: number });
    }
  }

  /** The earliest failure is the one that ends the stream. */
  private inTurn(result: Promise<unknown>, send: (result: unknown) => void): void {
    const { running } = this;
    result.catch(() => {});
    const sent = Promise.resolve(running.at(-1))
      .then(() => result)
      .then((value) => this.destroyed || send(value))
      .catch((error) => this.destroy(error || new Error("A function of the pipeline failed, and gave no reason.")))
      .then(() => void running.shift());
    running.push(sent);
  }
}
