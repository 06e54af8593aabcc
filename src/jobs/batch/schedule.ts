import { Crew } from "./crew.js";
import type { Input } from "./inputs.js";
import { MOST_RANGES, type Runner } from "./job.js";

/** Settles one file with a runner, in up to so many ranges. */
export type Settle = (input: Input, runner: Pick<Runner, "run">, ranges: number) => Promise<void>;

/** A thread takes about as long to start as this many bytes, or this many small files, take to convert. */
const BYTES_PER_THREAD = 12 * 2 ** 20;
const FILES_PER_THREAD = 24;
/** With two jobs a thread, one computes while the other waits for the disk. */
const JOBS_PER_THREAD = 2;
/** Past this many, the thread that reads and writes one file cannot keep the others busy. */
export const MOST_THREADS_A_FILE = 8;
/** How many files are in the queue at once: enough for hundreds of workers, and little for Redis to hold. */
const FILES_QUEUED = 2000;

/** The largest come first, so that none is left running alone at the end. */
function largestFirst(inputs: readonly Input[]): Input[] {
  return inputs.toSorted((a, b) => b.bytes - a.bytes);
}

/** Gives each thread whole files. A file that is more than a thread's share of the work is spread over several. */
export async function settleLocally(
  inputs: readonly Input[],
  threads: number,
  settle: Settle,
  signal: AbortSignal | undefined,
): Promise<void> {
  const total = inputs.reduce((sum, { bytes }) => sum + bytes, 0);
  const worthwhile = inputs.length / FILES_PER_THREAD + total / BYTES_PER_THREAD;
  const crew = new Crew(Math.max(1, Math.min(threads, inputs.length, Math.ceil(worthwhile))));
  const threadsFor = ({ bytes }: Input): number =>
    Math.min(Math.ceil((threads * bytes) / total) || 1, MOST_THREADS_A_FILE);
  const stop = (): void => void crew.close();
  signal?.addEventListener("abort", stop);
  try {
    await each(largestFirst(inputs), JOBS_PER_THREAD * threads, (input) =>
      settle(input, { run: (job) => crew.run(job, threadsFor(input)) }, 1),
    );
  } finally {
    signal?.removeEventListener("abort", stop);
    await crew.close();
  }
}

export function settleByQueue(
  inputs: readonly Input[],
  queue: Runner,
  splitBytes: number,
  settle: Settle,
): Promise<void> {
  return each(largestFirst(inputs), FILES_QUEUED, (input) =>
    settle(input, queue, Math.min(Math.ceil(input.bytes / splitBytes) || 1, MOST_RANGES)),
  );
}

/** Works on up to `width` items at once. After a failure it starts no more, and waits for the rest before it rejects. */
async function each<T>(items: readonly T[], width: number, work: (item: T) => Promise<void>): Promise<void> {
  const failures: unknown[] = [];
  let next = 0;
  async function lane(): Promise<void> {
    while (next < items.length && failures.length === 0)
      await work(items[next++]).catch((error) => failures.push(error));
  }
  await Promise.all(Array.from({ length: Math.min(width, items.length) }, lane));
  if (failures.length > 0) throw failures[0];
}
