import { setTimeout as sleep } from "node:timers/promises";
import type { ErrorData } from "../../core/errors.js";
import { Crew } from "./crew.js";
import { checkJob, failed, type Job, type JobResult } from "./job.js";
import { aboveZero, threadCount } from "./options.js";
import { Link, QUEUE_NAME } from "./redis.js";
import { MOST_THREADS_A_FILE } from "./schedule.js";

export interface WorkerOptions {
  /** A `redis://` or `rediss://` URL. */
  queue: string;
  /** How many jobs it does at once, each on a thread. Default: one a core. */
  threads?: number;
  /** After how many seconds with no sign of this worker its jobs go to another. Default: 30. */
  lease?: number;
  /** How many seconds Redis may be silent before the worker fails. Default: 15. */
  queueTimeout?: number;
  /** Stops the worker, which hands its jobs back. */
  signal?: AbortSignal;
  onEvent?: (event: WorkerEvent) => void;
}

export interface WorkerEvent {
  kind: "ready" | "started" | "finished" | "failed";
  /** The job in words, or for "ready" the server. */
  subject: string;
  error?: ErrorData;
}

const DEFAULT_LEASE_SECONDS = 30;
/** A file that has outlasted this many workers is taken to be what kills them. */
const MOST_LOST_WORKERS = 3;
const HAND_BACK_MS = 2000;
const TICK_MS = 20;

/** Does the jobs of a queue. It resolves when `signal` aborts, and rejects with QUEUE_ERROR if Redis goes away. */
export async function runWorker(options: WorkerOptions): Promise<void> {
  const { signal, onEvent, lease = DEFAULT_LEASE_SECONDS } = options;
  const threads = threadCount(options.threads);
  const leaseMs = Math.ceil(1000 * aboveZero(lease, "--lease"));
  const link = await Link.open(options);
  const crew = new Crew(threads);
  let active = 0;
  let isStopping = false;

  async function take({ data }: { data: unknown }): Promise<JobResult> {
    let subject = "a job";
    let result: JobResult;
    active++;
    try {
      const job = checkJob(data);
      subject = describe(job);
      onEvent?.({ kind: "started", subject });
      result = await crew.run(job, Math.min(Math.ceil(threads / active), MOST_THREADS_A_FILE));
    } catch (error) {
      result = failed(error);
    }
    active--;
    // BullMQ offers a job again if it throws. A bad file is an answer, since it would be as bad for any worker.
    if (result.kind === "failed" && isStopping) throw new Error("its workers were stopped");
    onEvent?.(
      result.kind === "failed" ? { kind: "failed", subject, error: result.error } : { kind: "finished", subject },
    );
    return result;
  }

  const worker = new link.bullMq.Worker(QUEUE_NAME, take, {
    connection: link.client,
    concurrency: threads,
    lockDuration: leaseMs,
    stalledInterval: Math.ceil(leaseMs / 2),
    maxStalledCount: MOST_LOST_WORKERS - 1,
    autorun: false,
  });
  /** The jobs whose outcome Redis has yet to hear. */
  const held = new Set<string | undefined>();
  worker.on("error", link.note).on("active", ({ id }) => held.add(id));
  worker.on("completed", ({ id }) => held.delete(id)).on("failed", (job) => held.delete(job?.id));
  let stop = (): void => {};
  const stopped = new Promise<void>((resolve) => {
    stop = resolve;
  });
  signal?.addEventListener("abort", stop);
  try {
    await link.guard(worker.waitUntilReady());
    onEvent?.({ kind: "ready", subject: link.label });
    if (!signal?.aborted) await link.guard(Promise.race([worker.run(), stopped]));
  } finally {
    signal?.removeEventListener("abort", stop);
    isStopping = true;
    await worker.pause(true);
    await crew.close();
    for (let waited = 0; held.size > 0 && waited < HAND_BACK_MS; waited += TICK_MS) await sleep(TICK_MS);
    // Not awaited, since it never ends if Redis is silent. It stops the worker's timers at once.
    worker.close(true).catch(link.note);
    link.close();
  }
}

function describe({ input, step }: Job): string {
  if (step.kind === "range") return `${input}, range ${step.range.index + 1} of ${step.range.of}`;
  return step.kind === "join" ? `${input}, joining ${step.spools.length} ranges` : input;
}
