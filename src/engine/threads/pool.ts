import { availableParallelism } from "node:os";
import { setImmediate, setTimeout } from "node:timers/promises";
import { GroundgridError, throwIfAborted } from "../../core/errors.js";
import { canStartThreads } from "../../core/package-file.js";
import { CHUNK_BYTES } from "../../io/files/buffers.js";
import type { Chunk } from "../../io/format.js";
import { narrowChunks } from "../../io/narrow-chunks.js";
import type { Pass } from "../../stages/stage.js";
import { writtenOf } from "../tally.js";
import { type ChunkResult, createProcessor, type Processor, type ProcessorOptions, type Task } from "../task.js";
import { BYTES_PER_THREAD } from "./start.js";
import { Thread } from "./thread.js";

/** Past this many, the main thread cannot read and write fast enough to keep them busy. */
const MOST_USEFUL_THREADS = 8;
/** In a pipeline the main thread makes the Features and runs the user's code, and two workers keep it busy. */
export const STREAM_THREADS: number = Math.min(availableParallelism(), 3);
/** Enough queued chunks that a thread does not run dry while the main one works on its own. */
const QUEUE_PER_THREAD = 3;
const MOST_BYTES_IN_FLIGHT = 64 * 2 ** 20;

/** Takes the result of each chunk, in order. */
export type Take = (result: ChunkResult) => void | Promise<void>;

export interface PassOptions extends ProcessorOptions {
  /** The share of the chunks that has been read, from which the need for threads is foreseen. */
  progress?: () => number;
  /** Taking a result is much of the work, as where it becomes Features. */
  isTakeSlow?: boolean;
  /** With that: about how many milliseconds in all this thread waits for its workers, before it converts chunks too. */
  patience?: number;
  /** Stop at the feature that makes this many written. Nothing past it counts, not even a fault. */
  limit?: number;
}

/**
 * Spreads a layer's chunks over threads, and hands on the results in order. The main thread is one of them: it takes a
 * chunk whenever the workers have their fill, and while they are still starting.
 */
export class Pool {
  private readonly threads: Thread[] = [];
  private readonly size: number;
  /** The pool that takes over its threads. */
  private heir: Pool | undefined;
  private isClosed = false;

  constructor(
    threads: number = Math.min(availableParallelism(), MOST_USEFUL_THREADS),
    private readonly signal?: AbortSignal,
  ) {
    if (!Number.isInteger(threads) || threads < 1)
      throw new GroundgridError("BAD_OPTION", `--threads takes a whole number, 1 or more, not ${threads}.`);
    this.size = canStartThreads() ? threads : 1;
  }

  /**
   * Starts the threads that an input of this size will need, so that they load while this one does. Where an `earlier`
   * pool will have closed by then, its threads serve again.
   */
  expect(bytes: number, earlier?: Pool): void {
    const wanted = this.workersFor(bytes / CHUNK_BYTES);
    if (earlier && wanted > 0) earlier.heir ??= this;
    const coming = earlier?.heir === this ? earlier.threads.length : 0;
    while (this.threads.length + coming < wanted) this.threads.push(new Thread());
  }

  private workersFor(chunks: number): number {
    return Math.min(this.size - 1, Math.floor((chunks * CHUNK_BYTES) / BYTES_PER_THREAD));
  }

  /** One pass over some chunks. The earliest failure is the one thrown. */
  async run(chunks: AsyncIterable<Chunk>, task: Task, take: Take, options: PassOptions = {}): Promise<void> {
    const pass: Pass = { signal: this.signal };
    const local = await createProcessor(task, { ...options, pass });
    // One chunk may take minutes, as under a large DEM, so a thread is not waited for.
    const stopThreads = (): void => void Promise.all(this.threads.map((thread) => thread.close()));
    this.signal?.addEventListener("abort", stopThreads);
    try {
      const last = options.limit === 0 ? undefined : await this.spread(chunks, task, local, take, { ...options, pass });
      if (!last) return;
      const result = await local.process(await local.upTo(last.chunk, last.left), last.left);
      if (result.failure) throw GroundgridError.from(result.failure);
      await take(result);
    } finally {
      this.signal?.removeEventListener("abort", stopThreads);
      await local.close();
    }
  }

  /** Returns the chunk in which the limit falls, untaken, with how many of its features are wanted. */
  private async spread(
    chunks: AsyncIterable<Chunk>,
    task: Task,
    local: Processor,
    take: Take,
    options: PassOptions,
  ): Promise<{ chunk: Chunk; left: number } | undefined> {
    let left = options.limit ?? Number.POSITIVE_INFINITY;
    const { pass = {} } = options;
    let last: Chunk | undefined;
    const ready: Thread[] = [];
    const inFlight: { taken: Promise<void>; bytes: number }[] = [];
    let tail = Promise.resolve();
    let failed = false;
    let isTaking = false;
    let enlisted = 0;
    let seen = 0;
    let { patience = 0 } = options;

    const freeThread = (): Thread | undefined =>
      ready.filter(({ load }) => load < QUEUE_PER_THREAD).sort((a, b) => a.load - b.load)[0];
    const enqueue = (result: Promise<ChunkResult>, bytes: number, copy?: Chunk): void => {
      result.catch(() => {}); // It is awaited in its turn, unless an earlier one fails.
      tail = tail.then(async () => {
        if (last) return;
        const done = await result.finally(() => throwIfAborted(this.signal));
        if (writtenOf(done.tally) >= left) {
          last = copy;
          return;
        }
        left -= writtenOf(done.tally);
        if (done.failure) throw GroundgridError.from(done.failure);
        isTaking = true;
        // A turn of the event loop, in which the workers' answers are heard and they are given more.
        if (options.isTakeSlow && ready.length > 0) await setImmediate();
        await take(done);
        isTaking = false;
      });
      tail.catch(() => (failed = true));
      inFlight.push({ taken: tail, bytes });
    };

    try {
      for await (const chunk of narrowChunks(chunks, local.bytesEach)) {
        throwIfAborted(this.signal);
        if (failed || last) break;
        const bytes = chunk.bytes.length;
        seen += Math.min(1, bytes / CHUNK_BYTES);
        const expected = Math.max(seen, seen / (options.progress?.() ?? 1) || 0);
        for (; enlisted < this.workersFor(expected); enlisted++) {
          this.threads[enlisted] ??= new Thread();
          const thread = this.threads[enlisted];
          // A thread that cannot start is not used, and the work is done without it.
          thread.begin({ ...task, spill: pass.spill }).then(
            () => ready.push(thread),
            () => {},
          );
        }

        // This thread takes a chunk only when it has no result to hand on, since nobody else can do that.
        while (options.isTakeSlow && enlisted > 0 && !freeThread() && !failed) {
          await setImmediate();
          if (freeThread()) break;
          if (isTaking) await inFlight.shift()?.taken;
          else if (patience-- > 0) await setTimeout(1);
          else break;
        }
        const free = freeThread();
        const copy = options.limit === undefined ? undefined : { ...chunk, bytes: new Uint8Array(chunk.bytes) };
        if (free) enqueue(free.process(chunk), bytes, copy);
        else enqueue(Promise.resolve(await local.process(chunk)), bytes, copy);
        // A slow pipe is not waited on for a chunk that may not be needed.
        if (copy && (ready.length === 0 || bytes < CHUNK_BYTES / 2)) await tail;
        if (last) break;

        const most = 2 * QUEUE_PER_THREAD * ready.length + 2;
        while (inFlight.length > most || inFlight.reduce((sum, each) => sum + each.bytes, 0) > MOST_BYTES_IN_FLIGHT) {
          await inFlight.shift()?.taken;
        }
      }
    } catch (error) {
      await tail;
      // The source may have read on, past the limit, into a fault.
      if (!last || this.signal?.aborted) throw error;
    }
    await tail;
    return last && { chunk: last, left };
  }

  async close(): Promise<void> {
    this.isClosed = true;
    const heir = this.signal?.aborted ? undefined : this.heir;
    await Promise.all(this.threads.splice(0).map((thread) => (heir?.adopts(thread) ? thread.rest() : thread.close())));
  }

  private adopts(thread: Thread): boolean {
    if (this.isClosed || this.threads.length >= this.size - 1 || thread.load > 0) return false;
    this.threads.push(thread);
    return true;
  }
}
