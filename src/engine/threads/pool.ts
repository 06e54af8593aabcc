import { availableParallelism } from "node:os";
import { GroundgridError, throwIfAborted } from "../../core/errors.js";
import { CHUNK_BYTES } from "../../io/files/buffers.js";
import type { Source } from "../../io/format.js";
import { narrowChunks } from "../../io/narrow-chunks.js";
import type { ChunkResult, Processor, Task } from "../task.js";
import { Thread } from "./thread.js";

/** Past this many, the main thread cannot read and write fast enough to keep them busy. */
const MOST_USEFUL_THREADS = 8;
/** A thread takes about as long to start as this many chunks take to convert. */
const CHUNKS_PER_THREAD = 24;
/** Enough queued chunks that a thread does not run dry while the main one works on its own. */
const QUEUE_PER_THREAD = 3;
const MOST_BYTES_IN_FLIGHT = 64 * 2 ** 20;

/**
 * Spreads a layer's chunks over threads, and hands on the results in order. The main thread is one of them: it takes a
 * chunk whenever the workers have their fill, and while they are still starting.
 */
export class Pool {
  private readonly threads: Thread[] = [];
  private readonly size: number;

  constructor(
    threads: number = Math.min(availableParallelism(), MOST_USEFUL_THREADS),
    private readonly signal?: AbortSignal,
  ) {
    if (!Number.isInteger(threads) || threads < 1)
      throw new GroundgridError("BAD_OPTION", `--threads takes a whole number, 1 or more, not ${threads}.`);
    this.size = threads;
  }

  /** Starts the threads that an input of this size will need, so that they load while this one does. */
  expect(bytes: number): void {
    while (this.threads.length < this.workersFor(bytes / CHUNK_BYTES)) this.threads.push(new Thread());
  }

  private workersFor(chunks: number): number {
    return Math.min(this.size - 1, Math.floor(chunks / CHUNKS_PER_THREAD));
  }

  /** One pass over the source. `local` is the task's processor on this thread. The earliest failure is the one thrown. */
  async run(
    source: Source,
    last: boolean,
    task: Task,
    local: Processor,
    take: (result: ChunkResult) => void | Promise<void>,
  ): Promise<void> {
    const ready: Thread[] = [];
    const inFlight: { taken: Promise<void>; bytes: number }[] = [];
    let tail = Promise.resolve();
    let failed = false;
    let enlisted = 0;
    let seen = 0;

    const enqueue = (result: Promise<ChunkResult>, bytes: number): void => {
      result.catch(() => {}); // It is awaited in its turn, unless an earlier one fails.
      tail = tail.then(async () => {
        const done = await result;
        if (done.failure) throw GroundgridError.from(done.failure);
        await take(done);
      });
      tail.catch(() => (failed = true));
      inFlight.push({ taken: tail, bytes });
    };

    try {
      for await (const chunk of narrowChunks(source.chunks(last), local.bytesEach)) {
        throwIfAborted(this.signal);
        if (failed) break;
        const expected = Math.max(++seen, seen / source.progress() || 0);
        for (; enlisted < this.workersFor(expected); enlisted++) {
          this.threads[enlisted] ??= new Thread();
          const thread = this.threads[enlisted];
          // A thread that cannot start is not used, and the work is done without it.
          thread.begin(task).then(
            () => ready.push(thread),
            () => {},
          );
        }

        const bytes = chunk.bytes.length;
        const idlest = ready.reduce<Thread | undefined>(
          (best, thread) => (best && best.load <= thread.load ? best : thread),
          undefined,
        );
        if (idlest && idlest.load < QUEUE_PER_THREAD) enqueue(idlest.process(chunk), bytes);
        else enqueue(Promise.resolve(await local.process(chunk)), bytes);

        const most = 2 * QUEUE_PER_THREAD * ready.length + 2;
        while (inFlight.length > most || inFlight.reduce((sum, each) => sum + each.bytes, 0) > MOST_BYTES_IN_FLIGHT) {
          await inFlight.shift()?.taken;
        }
      }
    } finally {
      await tail;
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.threads.splice(0).map((thread) => thread.close()));
  }
}
