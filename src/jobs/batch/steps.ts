import { join } from "node:path";
import { GroundgridError } from "../../core/errors.js";
import { removeTemporary } from "../../io/files/temporary.js";
import {
  type Converted,
  type Failed,
  failed,
  isName,
  type Job,
  type JobResult,
  type Runner,
  type Step,
} from "./job.js";

/** Takes one file through its jobs: one that converts it, or else one that plans, one for each range, and one that joins. */
export async function convertFile(
  runner: Pick<Runner, "run">,
  job: Omit<Job, "step">,
  ranges: number,
): Promise<Converted | Failed> {
  const started = performance.now();
  const run = (step: Step): Promise<JobResult> => runner.run({ ...job, step });
  const first = await run({ kind: "file", ranges });
  if (first.kind !== "planned") return expected(first, "converted");

  const { plan, warnings } = first;
  const results = await Promise.all(
    first.ranges.map(async (range) => expected(await run({ kind: "range", plan, range }), "spooled")),
  );
  const spools = results.flatMap((result) => (result.kind === "spooled" ? result.name : []));
  try {
    // The earliest failure is the one that a single pass would have met.
    const last =
      results.find((result) => result.kind === "failed") ??
      expected(await run({ kind: "join", plan, warnings, spools }), "converted");
    if (last.kind === "converted") last.summary.seconds = Math.round(performance.now() - started) / 1000;
    return last;
  } finally {
    for (const name of spools) removeTemporary(join(job.work, name));
  }
}

/** A result may have come through the queue, and its name is about to be used in a path. */
function expected<Kind extends "converted" | "spooled">(
  result: JobResult,
  kind: Kind,
): Extract<JobResult, { kind: Kind }> | Failed {
  if (result.kind === "failed") return result;
  if (result.kind === kind && isName(result.name)) return result as Extract<JobResult, { kind: Kind }>;
  return failed(new GroundgridError("QUEUE_ERROR", "The answer in the queue is not one that a worker gives."));
}
