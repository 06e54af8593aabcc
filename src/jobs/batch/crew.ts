import { Worker } from "node:worker_threads";
import { GroundgridError } from "../../core/errors.js";
import { canStartThreads, packageFile } from "../../core/package-file.js";
import { messagesNameOptions } from "../../core/wording.js";
import { failed, type Job, type JobResult } from "./job.js";
import { runJob } from "./run-job.js";

export type CrewRequest = { id: number; job: Job; threads: number } | "abort";
export type CrewReply = { id: number; result: JobResult } | "ready";

/** A thread that takes whole jobs, several at a time. */
class Hand {
  isReady = false;
  private readonly waiting = new Map<number, (result: JobResult) => void>();
  private sent = 0;
  // The parent's flags may be ones that a worker refuses, such as --input-type.
  private readonly worker = new Worker(packageFile("dist/cli/crew-main.js"), {
    execArgv: [],
    workerData: { namesOptions: messagesNameOptions() },
  });

  constructor() {
    this.worker.on("message", (reply: CrewReply) => {
      if (reply === "ready") this.isReady = true;
      else {
        this.waiting.get(reply.id)?.(reply.result);
        this.waiting.delete(reply.id);
      }
    });
    this.worker.on("error", (error) => this.fail(error.message));
    this.worker.on("exit", (code) => this.fail(`it ended with code ${code}`));
  }

  get load(): number {
    return this.waiting.size;
  }

  run(job: Job, threads: number): Promise<JobResult> {
    return new Promise((resolve) => {
      this.waiting.set(++this.sent, resolve);
      this.worker.postMessage({ id: this.sent, job, threads } satisfies CrewRequest);
    });
  }

  abort(): void {
    this.worker.postMessage("abort" satisfies CrewRequest);
  }

  async close(): Promise<void> {
    await this.worker.terminate();
  }

  private fail(found: string): void {
    this.isReady = false;
    const error = new GroundgridError("WORKER_FAILED", `A worker thread failed: ${found}. Try --threads 1.`);
    for (const resolve of this.waiting.values()) resolve(failed(error));
    this.waiting.clear();
  }
}

/** Spreads whole jobs over threads, the main one among them. One that is still starting, or cannot, is not used. */
export class Crew {
  private readonly hands: Hand[];
  private readonly running = new Set<Promise<JobResult>>();
  private readonly stop = new AbortController();
  private ownLoad = 0;

  constructor(threads: number) {
    this.hands = Array.from({ length: canStartThreads() ? threads - 1 : 0 }, () => new Hand());
  }

  /** `threads` is how many the job itself may use, if its file is large. */
  async run(job: Job, threads: number): Promise<JobResult> {
    const [idlest] = this.hands.filter(({ isReady }) => isReady).sort((a, b) => a.load - b.load);
    const result = idlest && idlest.load <= this.ownLoad ? idlest.run(job, threads) : this.runHere(job, threads);
    this.running.add(result);
    return result.finally(() => this.running.delete(result));
  }

  /** Stops the jobs that are running, and waits for them to clean up. */
  async close(): Promise<void> {
    this.stop.abort();
    for (const hand of this.hands) hand.abort();
    await Promise.all(this.running);
    await Promise.all(this.hands.map((hand) => hand.close()));
  }

  private runHere(job: Job, threads: number): Promise<JobResult> {
    this.ownLoad++;
    return runJob(job, threads, this.stop.signal).finally(() => this.ownLoad--);
  }
}
