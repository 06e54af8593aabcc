import { existsSync } from "node:fs";
import { basename } from "node:path";
import { type ErrorData, GroundgridError, throwIfAborted, userError } from "../../core/errors.js";
import type { Warnings } from "../../core/warnings.js";
import { shown } from "../../io/files/glob.js";
import { fingerprintOf } from "./fingerprint.js";
import { type Input, someOf } from "./inputs.js";
import { type Extra, JOB_VERSION, type JobOptions, RELEASE } from "./job.js";
import type { BatchOptions } from "./options.js";
import type { Contribution } from "./products.js";
import type { Settle } from "./schedule.js";
import type { Shelf, Shelved } from "./shelf.js";
import type { State } from "./state.js";
import { convertFile } from "./steps.js";
import type { BatchFile } from "./summary.js";

type Outcome = { status: "converted" | "unchanged"; entry: Shelved } | { status: "failed"; error: ErrorData };

/** What has become of each input. */
export class Run {
  private readonly outcomes = new Map<Input, Outcome>();
  private readonly extras: Extra[] = [];
  private readonly altered: string[] = [];
  private readonly totalBytes: number;
  private doneBytes = 0;

  constructor(
    private readonly inputs: readonly Input[],
    private readonly state: State,
    private readonly shelf: Shelf,
    private readonly shared: JobOptions,
    private readonly options: BatchOptions,
    private readonly warnings: Warnings,
  ) {
    if (options.report !== undefined) this.extras.push("digest.json");
    if (options.rejects !== undefined) this.extras.push("rejects.ndjson");
    this.totalBytes = inputs.reduce((sum, { bytes }) => sum + bytes, 0);
  }

  /** Settles the inputs that need no work, and returns the others. */
  unfinished(): Input[] {
    return this.inputs.filter((input) => {
      const entry = this.shelf.current(input, fingerprintOf(input, this.shared), this.extras);
      if (entry) this.record(input, { status: "unchanged", entry });
      return !entry;
    });
  }

  readonly settle: Settle = async (input, runner, ranges) => {
    const { shelf, shared, extras } = this;
    const fail = (error: unknown): void => this.record(input, { status: "failed", error: userError(error) });
    throwIfAborted(this.options.signal);
    try {
      shelf.check(input);
    } catch (error) {
      return fail(error);
    }
    const fingerprint = fingerprintOf(input, shared);
    const job = { input: input.path, work: this.state.work, output: basename(input.output), options: shared, extras };
    const result = await convertFile(runner, { version: JOB_VERSION, release: RELEASE, ...job }, ranges);
    throwIfAborted(this.options.signal);
    if (result.kind === "failed") return fail(GroundgridError.from(result.error));
    if (fingerprintOf(input, shared) !== fingerprint) {
      const reason = "It, or a file that the options name, changed while it was being read. Run the batch again.";
      return fail(new GroundgridError("IO_ERROR", reason));
    }
    const isAltered = shelf.isAltered(input);
    let entry: Shelved;
    try {
      entry = shelf.put(input, fingerprint, result);
    } catch (error) {
      return fail(error);
    }
    if (isAltered) this.altered.push(input.output);
    this.record(input, { status: "converted", entry });
  };

  /** Each file as the summary gives it, with warnings of the outputs that do not speak for today's inputs. */
  finish(): BatchFile[] {
    const { inputs, state, shelf } = this;
    const files = inputs.map((input) => this.describe(input));
    // An option that suits no file is the user's slip, and not a thousand bad files.
    const [first] = files;
    if (
      first.status === "failed" &&
      files.every((file) => file.status === "failed" && file.error.code === "BAD_OPTION")
    )
      throw GroundgridError.from(first.error);

    const warn = (code: string, lead: string, paths: string[]): void => {
      if (paths.length > 0) this.warnings.add(code, `${lead}: ${someOf(paths)}.`);
    };
    const stale = inputs.filter((input, at) => files[at].status === "failed" && shelf.earlier(input));
    const orphans = [...state.entries.values()].filter(({ from }) => from && !existsSync(state.pathOf(from.input)));
    warn("OUTPUT_ALTERED", "These outputs had been altered, and were made again", this.altered.sort());
    warn(
      "OUTPUT_STALE",
      "These outputs are left from an earlier run, and their inputs now fail or are gone",
      [...stale.map(({ output }) => output), ...orphans.map(({ output }) => state.pathOf(output))].filter(existsSync),
    );
    return files;
  }

  contributions(): Contribution[] {
    return this.inputs.flatMap((input) => {
      const outcome = this.outcomes.get(input) as Outcome;
      if (outcome.status === "failed") return [];
      const { output, from } = outcome.entry;
      return { input: shown(input.path), name: output, kept: from.kept, rejected: from.summary.features.rejected };
    });
  }

  private describe(of: Input): BatchFile {
    const input = shown(of.path);
    const outcome = this.outcomes.get(of) as Outcome;
    if (outcome.status === "failed") {
      const { code, reason, file = input, feature, row, field } = outcome.error;
      const error = new GroundgridError(code, shown(reason), { file: shown(file), feature, row, field });
      return { input, status: "failed", error: error.toJSON() };
    }
    const { summary } = outcome.entry.from;
    const outputs = this.state.pathsOf(outcome.entry).map(shown);
    const warnings = summary.warnings.map((warning) => ({ ...warning, message: shown(warning.message) }));
    return { input, status: outcome.status, summary: { ...summary, input, outputs, warnings } };
  }

  private record(input: Input, outcome: Outcome): void {
    this.outcomes.set(input, outcome);
    this.doneBytes += input.bytes;
    const [done, total] = [this.outcomes.size, this.inputs.length];
    this.options.onProgress?.({
      done,
      total,
      share: this.totalBytes ? this.doneBytes / this.totalBytes : done / total,
    });
  }
}
