import { setImmediate } from "node:timers/promises";
import { throwIfAborted } from "../../core/errors.js";

const LONGEST_TURN_MS = 50;

/** Breaks long work into turns of the event loop, in which timers fire and an abort is heard. */
export class Pace {
  private until = performance.now() + LONGEST_TURN_MS;

  constructor(private readonly signal?: AbortSignal) {}

  isDue(): boolean {
    return performance.now() > this.until;
  }

  async rest(): Promise<void> {
    await setImmediate();
    throwIfAborted(this.signal);
    this.until = performance.now() + LONGEST_TURN_MS;
  }
}
