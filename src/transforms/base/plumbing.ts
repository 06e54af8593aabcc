import type { Readable, Writable } from "node:stream";
import { abortError, type GroundgridError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { type Warning, Warnings } from "../../core/warnings.js";
import type { Feature } from "../features/carried.js";

/** The options that every stream takes. */
export interface StreamOptions {
  /** Destroys the stream with an ABORTED error. */
  signal?: AbortSignal;
  /** Hears each kind of warning once; its `count` goes on rising. Without it or a "warning" listener, Node prints them. */
  onWarning?: (warning: Warning) => void;
  /** With this, a bad feature is handed over and left out, and does not end the stream. A reader has no Feature to give. */
  onReject?: (error: GroundgridError, feature?: Feature) => void;
}

const emptyLayers = new WeakMap<object, () => Promise<Layer | undefined>>();

/** What each of our streams needs around its work: warnings, rejections, abort, and the layer of an empty input. */
export class Plumbing {
  readonly warnings: Warnings;
  /** Aborts when the stream is destroyed, for whatever reason. */
  readonly signal: AbortSignal;
  private readonly controller = new AbortController();
  private upstream: object | undefined;

  constructor(
    private readonly stream: Readable | Writable,
    private readonly options: StreamOptions,
  ) {
    const { signal, onWarning } = options;
    this.signal = this.controller.signal;
    this.warnings = new Warnings((warning) => {
      onWarning?.(warning);
      if (stream.emit("warning", warning) || onWarning) return;
      process.emitWarning(warning.message, { type: "GroundgridWarning", code: warning.code });
    });
    stream.once("pipe", (source: object) => {
      this.upstream = source;
    });
    if (signal?.aborted) process.nextTick(this.abort);
    else signal?.addEventListener("abort", this.abort, { once: true });
  }

  /** Call it from `_destroy`. */
  release(): void {
    this.options.signal?.removeEventListener("abort", this.abort);
    this.controller.abort();
  }

  /** Throws the error, unless the user takes rejections. */
  reject(error: GroundgridError, feature?: Feature): void {
    if (!this.options.onReject) throw error;
    this.options.onReject(error, feature);
  }

  /** A layer with no features has none to carry its CRS, so streams that are piped together ask each other. */
  offerEmptyLayer(layer: () => Promise<Layer | undefined>): void {
    emptyLayers.set(this.stream, layer);
  }

  async upstreamLayer(): Promise<Layer | undefined> {
    return this.upstream && emptyLayers.get(this.upstream)?.();
  }

  private readonly abort = (): void => {
    this.stream.destroy(abortError(this.options.signal as AbortSignal));
  };
}

/** Calls a stream's callback when the work is done, at once if it needs no promise. */
export function settle(work: () => void | Promise<void>, callback: (error?: Error | null) => void): void {
  let running: void | Promise<void>;
  try {
    running = work();
  } catch (error) {
    callback(error as Error);
    return;
  }
  // On the next tick, so that an exception in what the callback starts is not taken for this work's.
  if (running)
    running.then(
      () => process.nextTick(callback),
      (error) => process.nextTick(callback, error),
    );
  else callback();
}
