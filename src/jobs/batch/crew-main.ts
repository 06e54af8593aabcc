// What a thread of the crew runs: it does each job that it is sent, and answers under the job's number.
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { nameOptionsInMessages } from "../../core/wording.js";
import type { CrewReply, CrewRequest } from "./crew.js";
import { runJob } from "./run-job.js";

if (workerData.namesOptions) nameOptionsInMessages();

const port = parentPort as MessagePort;
const stop = new AbortController();

port.on("message", async (request: CrewRequest) => {
  if (request === "abort") return stop.abort();
  const result = await runJob(request.job, request.threads, stop.signal);
  port.postMessage({ id: request.id, result } satisfies CrewReply);
});
port.postMessage("ready" satisfies CrewReply);
