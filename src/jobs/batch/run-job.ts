import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { GroundgridError, throwIfAborted } from "../../core/errors.js";
import { Warnings } from "../../core/warnings.js";
import { emptyTally } from "../../engine/tally.js";
import type { Take } from "../../engine/threads/pool.js";
import { recycle } from "../../io/files/buffers.js";
import { onFile } from "../../io/files/system-errors.js";
import { removeTemporary } from "../../io/files/temporary.js";
import type { Range } from "../../io/format.js";
import { openLayer } from "../../io/open-layer.js";
import { type Conversion, withConversion } from "../convert/convert.js";
import type { ConvertOptions } from "../convert/options.js";
import type { Plan } from "../convert/plan.js";
import { EXTRAS, failed, type Job, type JobResult, newName, type Planned } from "./job.js";
import { readSpool, writeSpool } from "./spool.js";

/** Does one job, on this thread and up to `threads` in all. It never rejects. */
export async function runJob(job: Job, threads: number, signal?: AbortSignal): Promise<JobResult> {
  const name = newName();
  const place = join(job.work, name);
  try {
    if (!existsSync(job.work)) {
      const reason = `The worker cannot see ${job.work}. Either its batch has ended, or the storage is not mounted at the same path on every machine.`;
      throw new GroundgridError("FILE_NOT_FOUND", reason);
    }
    return await new Attempt(job, name, threads, signal).run();
  } catch (error) {
    for (const path of [place, ...EXTRAS.map((extra) => `${place}.${extra}`)]) removeTemporary(path);
    return failed(error);
  }
}

class Attempt {
  /** The folder of its output, or the file of its range. */
  private readonly place: string;
  private readonly options: ConvertOptions & { range?: Range; amongOthers: true };
  private readonly digest: boolean;
  private readonly heard = new Warnings();

  constructor(
    private readonly job: Job,
    private readonly name: string,
    threads: number,
    signal: AbortSignal | undefined,
  ) {
    const { work, options, extras, step } = job;
    this.place = join(work, name);
    this.digest = extras.includes("digest.json");
    // Whatever the job's options say, every file that is written is named here.
    this.options = {
      ...options,
      amongOthers: true,
      format: undefined,
      overwrite: false,
      summary: undefined,
      totals: undefined,
      report: undefined,
      rejects: extras.includes("rejects.ndjson") ? `${this.place}.rejects.ndjson` : undefined,
      range: step.kind === "range" ? step.range : undefined,
      threads,
      signal,
      onProgress: undefined,
      onWarning: (warning) => this.heard.merge([warning]),
    };
  }

  run(): Promise<JobResult> {
    const { input, output, step, work } = this.job;
    const path = step.kind === "range" ? undefined : join(this.place, output);
    return withConversion(input, path, this.options, async (conversion): Promise<JobResult> => {
      if (step.kind === "range") {
        await writeSpool(this.place, (take) => conversion.pass(step.plan, this.digest, take));
        return { kind: "spooled", name: this.name };
      }
      if (step.kind === "file") {
        const plan = await conversion.plan();
        const isCut =
          step.ranges > 1 &&
          conversion.reader.source.divisible &&
          (this.options.limit ?? this.options.splitBy) === undefined;
        return isCut ? this.cut(plan, step.ranges) : this.write(conversion, plan);
      }
      return this.write(conversion, step.plan, async (take) => {
        await take({ tally: emptyTally(), warnings: step.warnings, extent: null });
        for (const spool of step.spools) {
          await readSpool(join(work, spool), (result) => {
            throwIfAborted(this.options.signal);
            return take(result);
          });
        }
      });
    });
  }

  private async write(conversion: Conversion, plan: Plan, results?: (take: Take) => Promise<void>): Promise<JobResult> {
    const { place, name } = this;
    await onFile(place, "written", () => mkdirSync(place));
    const { summary, digest } = await conversion.run(plan, this.digest, results);
    if (digest) await onFile(place, "written", () => writeFileSync(`${place}.digest.json`, JSON.stringify(digest)));
    if (summary.features.rejected === 0) removeTemporary(`${place}.rejects.ndjson`);
    return { kind: "converted", name, summary: { ...summary, outputs: [] } };
  }

  /** Counts the features of each range without decoding them, so that each knows the number of its first. */
  private async cut(plan: Plan, of: number): Promise<Planned> {
    const warn = this.heard.add;
    const ranges: Range[] = [];
    for (let index = 0, offset = 0; index < of; index++) {
      ranges.push({ index, of, offset });
      const reader = await openLayer(this.job.input, {
        ...this.options,
        layerMayName: true,
        range: ranges[index],
        warn,
      });
      try {
        for await (const { count, bytes } of reader.source.chunks(true)) {
          throwIfAborted(this.options.signal);
          offset += count;
          recycle(bytes);
        }
      } finally {
        await reader.close();
      }
    }
    return { kind: "planned", plan, ranges, warnings: this.heard.list() };
  }
}
