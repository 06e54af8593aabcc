import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { GroundgridError } from "../../core/errors.js";
import { nameOptionsInMessages } from "../../core/wording.js";
import { createProcessor, type Processor, type Watchers } from "../task.js";
import { resultIntoSlot } from "./slot.js";
import type { Reply, Request } from "./thread.js";

/** What a worker thread does: it builds the processor of each task that it is sent, and answers each chunk in order. */
export function serveTasks(watchers: Watchers): void {
  const port = parentPort as MessagePort;
  if (workerData.namesOptions) nameOptionsInMessages();
  let processor: Processor | undefined;
  let queue = Promise.resolve();

  async function answer(request: Request): Promise<Reply> {
    if ("chunk" in request) {
      const result = await (processor as Processor).process(request.chunk);
      resultIntoSlot(result, request.slot);
      return { result };
    }
    await processor?.close();
    // The main thread has built the same stages, and has heard their warnings.
    processor = request.task && (await createProcessor(request.task, { watchers }));
    return {};
  }

  port.on("message", (request: Request) => {
    queue = queue.then(async () => {
      const reply = await answer(request).catch(
        (error): Reply => (error instanceof GroundgridError ? { error: error.toJSON() } : { bug: error }),
      );
      port.postMessage(reply);
    });
  });
}
