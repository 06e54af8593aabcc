import { type ErrorData, GroundgridError } from "../../core/errors.js";
import { messagesNameOptions } from "../../core/wording.js";
import type { Chunk } from "../../io/format.js";
import type { ChunkResult, Task } from "../task.js";
import { createSlot, intoSlot, resultOutOfSlot } from "./slot.js";
import { startWorker } from "./start.js";

/** The next task or none, or a chunk of the current one with the slot for its result. */
export type Request = { task?: Task } | { chunk: Chunk; slot: SharedArrayBuffer };

export interface Reply {
  result?: ChunkResult;
  error?: ErrorData;
  bug?: unknown;
}

/** A worker thread, which answers requests in order. */
export class Thread {
  private readonly worker = startWorker(messagesNameOptions());
  private readonly waiting: { resolve(reply: Reply): void; reject(error: unknown): void }[] = [];
  private readonly slots: SharedArrayBuffer[] = [];
  private failure: GroundgridError | undefined;

  constructor() {
    this.worker.on("message", (reply: Reply) => {
      this.waiting.shift()?.resolve(reply);
      if (this.waiting.length === 0) this.worker.unref();
    });
    this.worker.on("error", (error) => this.fail(error.message, error));
    this.worker.on("exit", (code) => this.fail(`it ended with code ${code}`));
  }

  /** How many requests are unanswered. */
  get load(): number {
    return this.waiting.length;
  }

  /** Takes over the chunk's memory. */
  async process(chunk: Chunk): Promise<ChunkResult> {
    const slot = this.slots.pop() ?? createSlot();
    const result = (await this.send({ chunk: { ...chunk, bytes: intoSlot(chunk.bytes, slot) }, slot })) as ChunkResult;
    resultOutOfSlot(result);
    this.slots.push(slot);
    return result;
  }

  /** Resolves when the thread is ready for the task's chunks. */
  async begin(task: Task): Promise<void> {
    await this.send({ task });
  }

  /** Resolves when the thread has let go of its task's files, if need be by ending. */
  async rest(): Promise<void> {
    await this.send({}).catch(() => this.close());
  }

  private async send(request: Request): Promise<ChunkResult | undefined> {
    if (this.failure) throw this.failure;
    const reply = await new Promise<Reply>((resolve, reject) => {
      this.worker.postMessage(request);
      this.worker.ref();
      this.waiting.push({ resolve, reject });
    });
    if (reply.error) throw GroundgridError.from(reply.error);
    if ("bug" in reply) throw reply.bug;
    return reply.result;
  }

  /** Node closes the files that a thread still holds. */
  async close(): Promise<void> {
    // No late answer may let the process end before the thread has.
    this.worker.removeAllListeners("message").ref();
    await this.worker.terminate();
  }

  private fail(found: string, cause?: unknown): void {
    this.failure ??= new GroundgridError(
      "WORKER_FAILED",
      `A worker thread failed: ${found}. Try --threads 1.`,
      {},
      { cause },
    );
    for (const { reject } of this.waiting.splice(0)) reject(this.failure);
  }
}
