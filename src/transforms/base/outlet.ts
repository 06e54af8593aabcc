import type { Readable } from "node:stream";
import type { Feature } from "../features/carried.js";
import { Lineage } from "./lineage.js";

/** The readable side of a stream: it pushes items as fast as they are read, and makes each only then. */
export class Outlet {
  private isWanted = true;
  private next: (() => unknown) | undefined;
  private done: (() => void) | undefined;
  private last: Promise<void> = Promise.resolve();
  private readonly lineage: Lineage | undefined;

  /** `closed` aborts when the stream is destroyed. */
  constructor(
    private readonly stream: Readable,
    private readonly closed: AbortSignal,
  ) {
    if (!stream.readableObjectMode) return;
    this.lineage = Lineage.of(stream);
    stream[Symbol.asyncIterator] = (): ReturnType<Readable["iterator"]> => {
      this.lineage?.iterated();
      return quickIterator(stream);
    };
  }

  /** Resolves when `next` has given undefined, or else when this stream or the sender's is destroyed. */
  send(next: () => unknown, sender: AbortSignal = this.closed): Promise<void> {
    const signals = [this.closed, sender];
    const start = (resolve: () => void): void => {
      const done = (): void => {
        this.next = this.done = undefined;
        for (const signal of signals) signal.removeEventListener("abort", done);
        resolve();
      };
      if (signals.some((signal) => signal.aborted)) resolve();
      else {
        for (const signal of signals) signal.addEventListener("abort", done);
        [this.next, this.done] = [next, done];
        this.pump();
      }
    };
    this.last = this.last.then(() => new Promise(start));
    return this.last;
  }

  /** Call it from `_read`. */
  read(): void {
    this.isWanted = true;
    this.pump();
  }

  private pump(): void {
    while (this.next && this.isWanted) {
      const item = this.next();
      if (item === undefined) this.done?.();
      else {
        // Before the push, which may itself lead to a read.
        this.isWanted = false;
        this.lineage?.handOut(item as Feature);
        if (this.stream.push(item)) this.isWanted = true;
      }
    }
  }
}

/** Node's own iterator, which is an async generator, with a short cut for an item that is there already. */
function quickIterator(stream: Readable): ReturnType<Readable["iterator"]> {
  const iterator = stream.iterator();
  const next = iterator.next.bind(iterator);
  let [isRunning, waiting] = [false, 0];
  iterator.next = (): ReturnType<typeof next> => {
    const value = isRunning && waiting === 0 && !stream.destroyed ? stream.read() : null;
    if (value !== null) return Promise.resolve({ value, done: false });
    isRunning = true;
    waiting++;
    return next().finally(() => waiting--);
  };
  return iterator;
}
