import { constants } from "node:os";
import { type Command, Option } from "commander";
import { GroundgridError } from "../../core/errors.js";
import type { WorkerEvent, WorkerOptions } from "../../jobs/batch/worker.js";
import { count, positive } from "../flags/common.js";
import { interruption } from "../interrupt.js";
import { printable } from "../text.js";

const EXAMPLES = `
It needs the packages bullmq and ioredis, and the batch's files at the same paths. It works until it is stopped.
Whoever can write to the queue can have it read any file that its account can.
A password may be in the URL, or in GROUNDGRID_QUEUE_PASSWORD.

Examples:
  groundgrid worker --queue redis://127.0.0.1:6379
  groundgrid worker --queue rediss://queue.example.org:6380/2 --threads 4`;

export function queueTimeoutFlag(): Option {
  return new Option("--queue-timeout <seconds>", "fail once Redis has been silent this long (15)").argParser(positive);
}

export function defineWorker(program: Command): void {
  program
    .command("worker")
    .description("convert the files that batch --queue hands out")
    .requiredOption("--queue <url>", "the Redis server, as redis://HOST:PORT")
    .option("--threads <n>", "how many jobs to do at once (one a core)", count)
    .option("--lease <seconds>", "give this worker's jobs to another once it has been silent this long (30)", positive)
    .addOption(queueTimeoutFlag())
    .option("--quiet", "print only errors")
    .addHelpText("after", EXAMPLES)
    .action(run);
}

async function run({ quiet, ...options }: WorkerOptions & { quiet?: boolean }): Promise<void> {
  const { runWorker } = await import("../../jobs/batch/worker.js");
  function onEvent({ kind, subject, error }: WorkerEvent): void {
    if (quiet && !error) return;
    const why = error ? `: ${GroundgridError.from({ ...error, file: undefined }).message} [${error.code}]` : "";
    process.stderr.write(`${new Date().toISOString()} ${kind.padEnd(8)} ${printable(subject + why)}\n`);
  }
  await runWorker({ ...options, signal: interruption(), onEvent });
  // Ctrl-C or a kill is how a worker is meant to end. A lost terminal is not.
  if (process.exitCode !== 128 + constants.signals.SIGHUP) process.exitCode = 0;
}
