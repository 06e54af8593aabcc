import { setTimeout as sleep } from "node:timers/promises";
import type { Queue } from "bullmq";
import { abortError, GroundgridError } from "../../core/errors.js";
import type { Warn } from "../../core/warnings.js";
import { failed, type Job, type JobResult, newName, type Runner } from "./job.js";
import { Link, type LinkOptions, QUEUE_NAME } from "./redis.js";

const POLL_MS = 50;
/** Every so many polls, the run checks that Redis still has its jobs, and that somebody is working. */
const POLLS_PER_CHECK = 60;
/** The answers to a batch that was killed are dropped after a day. */
const KEPT = { age: 24 * 3600 };
/** A worker that is stopped hands its job back, which counts as an attempt. */
const ATTEMPTS = 10;
const WITHDRAWAL_MS = 2000;

interface Pending {
  resolve(result: JobResult): void;
  reject(error: unknown): void;
}

/** Has jobs done by a queue's workers. It polls for the answers, since events would be missed during a break. */
export class QueueRunner implements Runner {
  private readonly queue: Queue<Job, JobResult>;
  private readonly pending = new Map<string, Pending>();
  private readonly unsent: { id: string; job: Job }[] = [];
  private readonly polling: Promise<void>;
  private failure: unknown;

  private constructor(
    private readonly link: Link,
    private readonly signal: AbortSignal | undefined,
    private readonly notify: Warn,
  ) {
    const defaultJobOptions = { attempts: ATTEMPTS, removeOnComplete: KEPT, removeOnFail: KEPT };
    this.queue = new link.bullMq.Queue(QUEUE_NAME, { connection: link.client, defaultJobOptions });
    this.queue.on("error", link.note);
    signal?.addEventListener("abort", this.abort);
    this.polling = this.poll().catch((error) => this.fail(error));
  }

  static async open(options: LinkOptions, notify: Warn): Promise<QueueRunner> {
    return new QueueRunner(await Link.open(options), options.signal, notify);
  }

  run(job: Job): Promise<JobResult> {
    return new Promise((resolve, reject) => {
      if (this.failure) return reject(this.failure);
      const id = `job-${newName()}`;
      this.pending.set(id, { resolve, reject });
      this.unsent.push({ id, job });
    });
  }

  /** Withdraws the jobs that no worker has begun. */
  async close(): Promise<void> {
    const { link, queue } = this;
    this.signal?.removeEventListener("abort", this.abort);
    this.fail(link.error("was closed"));
    const withdraw = async (): Promise<void> => {
      await this.polling;
      await link.guard(Promise.all([...this.pending.keys()].map((id) => queue.remove(id))));
    };
    await Promise.race([withdraw().catch(() => {}), sleep(WITHDRAWAL_MS, undefined, { ref: false })]);
    queue.close().catch(() => {});
    link.close();
  }

  private readonly abort = (): void => this.fail(abortError(this.signal as AbortSignal));

  private fail(error: unknown): void {
    this.failure ??= error;
    for (const { reject } of this.pending.values()) reject(this.failure);
  }

  private async poll(): Promise<void> {
    const { link, queue, pending } = this;
    let answers = 0;
    for (let polls = 1; !this.failure; polls++) {
      const jobs = this.unsent.splice(0).map(({ id, job }) => ({
        name: job.step.kind,
        data: job,
        // A file that has been begun is finished before others are, which frees the space of its ranges.
        opts: { jobId: id, lifo: job.step.kind !== "file" },
      }));
      if (jobs.length > 0) await link.guard(queue.addBulk(jobs));
      if (polls % POLLS_PER_CHECK === 0 && pending.size > this.unsent.length) {
        await this.check(answers === 0);
        answers = 0;
      }
      const ended = await link.guard(queue.getRanges(["completed", "failed"], 0, -1));
      const own = ended.filter((id) => pending.has(id));
      answers += own.length;
      await link.guard(Promise.all(own.map((id) => this.collect(id))));
      await sleep(POLL_MS);
    }
  }

  private async collect(id: string): Promise<void> {
    const job = await this.queue.getJob(id);
    const reason = `No worker could finish this file (${job?.failedReason ?? "its answer is missing"}). Look at the workers' logs and memory.`;
    this.pending.get(id)?.resolve(job?.returnvalue ?? failed(new GroundgridError("WORKER_FAILED", reason)));
    this.pending.delete(id);
    await this.queue.remove(id);
  }

  private async check(isQuiet: boolean): Promise<void> {
    const { link, queue } = this;
    const [oldest] = this.pending.keys();
    if ((await link.guard(queue.getJobState(oldest))) === "unknown")
      throw link.error("has lost the jobs of this run, as it does when it is restarted or flushed");
    if (isQuiet && (await link.guard(queue.getActiveCount())) === 0)
      this.notify("NO_WORKERS", `Waiting for a worker. Start one with: groundgrid worker --queue ${link.label}`);
  }
}
