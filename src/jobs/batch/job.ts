import { randomBytes } from "node:crypto";
import { basename, dirname, isAbsolute, normalize } from "node:path";
import { type ErrorData, GroundgridError } from "../../core/errors.js";
import { readPackageFile } from "../../core/package-file.js";
import type { Summary } from "../../core/summary.js";
import type { Warning } from "../../core/warnings.js";
import type { Range } from "../../io/format.js";
import type { ConvertOptions } from "../convert/options.js";
import type { Plan } from "../convert/plan.js";

export const JOB_VERSION = 1;
export const STATE_FOLDER = ".groundgrid";
export const MOST_RANGES = 1000;
export const RELEASE: string = JSON.parse(readPackageFile("package.json").toString()).version;

/** What a job can make beside its output, for the batch's one report and one file of rejects. */
export const EXTRAS = ["digest.json", "rejects.ndjson"] as const;
export type Extra = (typeof EXTRAS)[number];

export type JobOptions = Omit<
  ConvertOptions,
  "format" | "overwrite" | "summary" | "report" | "rejects" | "threads" | "signal" | "onProgress" | "onWarning"
>;

/** One step for one file, as JSON. It writes only in `work`, under a name that is new at each attempt. */
export interface Job {
  version: typeof JOB_VERSION;
  /** The release of groundgrid that made it. */
  release: string;
  input: string;
  work: string;
  /** The output's name, without a folder. */
  output: string;
  options: JobOptions;
  extras: Extra[];
  step: Step;
}

export type Step =
  /** Converts the file, or only plans it if it can be cut into several `ranges`. */
  | { kind: "file"; ranges: number }
  | { kind: "range"; plan: Plan; range: Range }
  | { kind: "join"; plan: Plan; warnings: Warning[]; spools: string[] };

export interface Converted {
  kind: "converted";
  /** Of the folder in `work` that holds the output. */
  name: string;
  summary: Summary;
}

export interface Planned {
  kind: "planned";
  plan: Plan;
  warnings: Warning[];
  ranges: Range[];
}

export interface Spooled {
  kind: "spooled";
  /** Of the file in `work` that holds a converted range. */
  name: string;
}

export interface Failed {
  kind: "failed";
  error: ErrorData;
}

export type JobResult = Converted | Planned | Spooled | Failed;

/** Has jobs done, here or elsewhere. It rejects only for what ends the whole run. */
export interface Runner {
  run(job: Job): Promise<JobResult>;
  close(): Promise<void>;
}

export function newName(): string {
  return randomBytes(10).toString("hex");
}

export function isName(value: unknown): value is string {
  return typeof value === "string" && /^[0-9a-f]{20}$/.test(value);
}

/** Refuses what a batch of this release would not have queued. */
export function checkJob(data: unknown): Job {
  const refuse = (reason: string): never => {
    throw new GroundgridError("QUEUE_ERROR", reason);
  };
  const malformed = (what: string): never =>
    refuse(`The queue holds a job with no valid "${what}". Only groundgrid batch should write to it.`);
  if (!isObject(data) || typeof data.version !== "number" || typeof data.release !== "string") malformed("version");
  const job = data as Job;
  if (job.version !== JOB_VERSION || job.release !== RELEASE) {
    refuse(
      `A job of groundgrid ${job.release} (format ${job.version}) reached a worker of ${RELEASE} (format ${JOB_VERSION}). Install one release on every machine.`,
    );
  }
  const { input, work, output, options, extras, step } = job;
  const checks = {
    input: isPath(input),
    work: isPath(work) && isName(basename(work)) && basename(dirname(dirname(work))) === STATE_FOLDER,
    output: typeof output === "string" && /^[^/\0]+\.\w+$/.test(output) && basename(output) === output,
    options: isObject(options),
    extras: Array.isArray(extras) && extras.every((extra) => EXTRAS.includes(extra)),
    step: isObject(step) && isStep(step),
  };
  for (const [what, isValid] of Object.entries(checks)) if (!isValid) malformed(what);
  return job;
}

function isStep(step: Step): boolean {
  const isCount = (value: number, least: number, most: number): boolean =>
    Number.isInteger(value) && value >= least && value <= most;
  if (step.kind === "file") return isCount(step.ranges, 1, MOST_RANGES);
  if (!isObject(step.plan) || !Array.isArray(step.plan.stages) || !isObject(step.plan.layer)) return false;
  if (step.kind === "join")
    return Array.isArray(step.warnings) && Array.isArray(step.spools) && step.spools.every(isName);
  if (step.kind !== "range" || !isObject(step.range)) return false;
  const { index, of, offset } = step.range;
  return isCount(of, 1, MOST_RANGES) && isCount(index, 0, of - 1) && isCount(offset, 0, Number.MAX_SAFE_INTEGER);
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function isPath(value: unknown): boolean {
  return typeof value === "string" && isAbsolute(value) && normalize(value) === value;
}

/** A failure as a result. Even a bug is charged to its file alone, so that the others go on. */
export function failed(error: unknown): Failed {
  const reason = `groundgrid has met a bug of its own (${String(error)}). Run convert on this file, and please report the trace.`;
  const known = error instanceof GroundgridError ? error : new GroundgridError("WORKER_FAILED", reason);
  return { kind: "failed", error: known.toJSON() };
}
