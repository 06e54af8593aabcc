import { userError } from "../../core/errors.js";
import type { Summary } from "../../core/summary.js";
import { Warnings } from "../../core/warnings.js";
import { openInput } from "../../engine/merge/open.js";
import { rejectsDestination } from "../../engine/rejects.js";
import { inputOf } from "../../engine/scan.js";
import { addTally, emptyTally, type Tally, writtenOf } from "../../engine/tally.js";
import { Target } from "../../engine/target.js";
import type { Task } from "../../engine/task.js";
import { Pool, type Take } from "../../engine/threads/pool.js";
import { Groups } from "../../engine/totals/groups.js";
import { type BatchTotals, summedFields, wantedBy } from "../../engine/totals/of-batch.js";
import { checkDestination, checkNoOutput, type Destination, destinationOf } from "../../io/destination.js";
import { Output, statOrNothing } from "../../io/files/output.js";
import type { Range } from "../../io/format.js";
import { FORMATS } from "../../io/formats.js";
import type { LayerReader } from "../../io/open-layer.js";
import type { Digest } from "../../report/digest/digest.js";
import { gridFiles } from "../../stages/heights/files.js";
import { FieldsMet } from "../../stages/select/field-search.js";
import type { Dividing } from "./dividing.js";
import { type ConvertOptions, checkChoice, groupsOf, skipsErrors } from "./options.js";
import { openOutput } from "./output.js";
import { type Plan, planConversion, quiet } from "./plan.js";
import { summarizeRun } from "./summarize-run.js";
import { WATCHERS } from "./watchers.js";

/**
 * Converts a layer from bytes to bytes, on several threads if it is large. With no `output` it only measures.
 * Every file that it writes appears whole when it resolves, and none does if it rejects.
 */
export async function convert(input: string, output?: string, options: ConvertOptions = {}): Promise<Summary> {
  return withConversion(
    input,
    output,
    options,
    async (conversion) => (await conversion.run(await conversion.plan())).summary,
  );
}

/** Opens a conversion for `work`, and cleans up after it. With `range`, it reads only that share of the input. */
export async function withConversion<T>(
  input: string,
  output: string | undefined,
  options: ConvertOptions & { range?: Range },
  work: (conversion: Conversion) => Promise<T>,
): Promise<T> {
  const started = performance.now();
  const destination = output === undefined || output === null ? undefined : destinationOf(output, options);
  if (!destination) checkNoOutput(options);
  const pool = new Pool(options.threads, options.signal);
  const warnings = new Warnings(options.onWarning);
  let reader: LayerReader | undefined;
  let files: Output | undefined;
  try {
    checkChoice(options);
    if (options.limit === undefined) pool.expect((statOrNothing(input)?.size ?? 0) / (options.range?.of ?? 1));
    const layerMayName = destination && FORMATS[destination.format].hasLayers;
    reader = await openInput(input, { ...options, layerMayName, format: undefined, warn: warnings.add });
    files = new Output({ ...options, inputs: inputFiles(reader, options) });
    if (destination && options.splitBy === undefined) await checkDestination(destination, files);
    for (const path of [options.rejects, options.summary, options.report, options.totals]) if (path) files.check(path);
    return await work(new Conversion(input, destination, options, reader, { pool, warnings, files, started }));
  } finally {
    await Promise.all([pool.close(), files?.discard(), reader?.close()]);
  }
}

export interface Outcome {
  summary: Summary;
  tally: Tally;
  digest?: Digest;
}

interface Resources {
  pool: Pool;
  warnings: Warnings;
  files: Output;
  started: number;
}

export class Conversion {
  constructor(
    private readonly input: string,
    private readonly destination: Destination | undefined,
    private readonly options: ConvertOptions & { dividing?: Dividing },
    readonly reader: LayerReader,
    private readonly resources: Resources,
  ) {}

  plan(): Promise<Plan> {
    const { input, destination, options, reader, resources } = this;
    return planConversion({ input, reader, destination, options, pool: resources.pool, warn: resources.warnings.add });
  }

  /** Converts the chunks, and writes nothing. */
  async pass({ stages, output, trial, rejects }: Plan, digest: boolean, take: Take): Promise<void> {
    const { options, reader, resources } = this;
    const by = groupsOf(options);
    const watch = [...(digest ? [{ name: "digest" }] : []), ...(by ? [{ name: "totals", options: by }] : [])];
    const onRefusal = skipsErrors(options) ? "skip" : "stop";
    const scan = { schema: output?.format === "split" };
    const task: Task = { input: inputOf(reader), stages, output, trial, scan, rejects, onRefusal, watch };
    await resources.pool.run(reader.source.chunks(true), task, take, {
      progress: () => reader.source.progress(),
      warn: resources.warnings.add,
      watchers: WATCHERS,
      limit: options.limit,
    });
  }

  /**
   * Converts, and puts the files in place. A `digest` is made for a report, or if asked for. `results` hands over chunks
   * that were converted elsewhere.
   */
  async run(
    plan: Plan,
    digest: boolean = this.options.report !== undefined,
    results: (take: Take) => Promise<void> = (take) => this.pass(plan, digest, take),
  ): Promise<Outcome> {
    const { destination, options, reader } = this;
    const { warnings, files, started } = this.resources;
    const target = await openOutput(destination, plan, options, this.resources);
    const rejects =
      options.rejects === undefined || !plan.rejects
        ? undefined
        : await Target.open(rejectsDestination(options.rejects), files, plan.rejects, reader.layer, quiet);
    const digests = digest ? await import("../../report/digest/digest.js") : undefined;
    const outcome: Omit<Outcome, "summary"> = { tally: emptyTally(), digest: digests?.emptyDigest() };

    const by = groupsOf(options);
    const groups =
      by &&
      new Groups(
        by,
        summedFields(plan.layer).map(({ name }) => name),
      );
    const fieldsMet = new FieldsMet([...plan.stages, plan.output?.encoding, { wanted: by && wantedBy(by) }]);

    await results(async (result) => {
      fieldsMet.add(result.fieldsMet);
      const grouped = result.watched?.totals as BatchTotals | undefined;
      if (grouped) groups?.merge(grouped.totals);
      fieldsMet.add(grouped?.fieldsMet);
      addTally(outcome.tally, result.tally);
      warnings.merge(result.warnings);
      const more = result.watched?.digest as Digest | undefined;
      if (outcome.digest && more) outcome.digest = digests?.mergeDigests(outcome.digest, more);
      await target?.write(result);
      await rejects?.write(result.rejects);
      options.onProgress?.({ pass: "convert", features: outcome.tally.read, share: reader.source.progress() });
    });
    this.requireFields(fieldsMet, outcome.tally);
    const finished = await target?.finish();
    await rejects?.finish();

    const outputs = files.paths.filter((path) => path !== options.rejects);
    const summary: Summary = {
      ...(await summarizeRun(reader, options, plan, outcome.tally, outputs)),
      ...finished,
      groups: groups?.totals(),
      warnings: warnings.list(),
      seconds: Math.round(performance.now() - started) / 1000,
    };
    if (options.totals !== undefined && summary.groups) {
      const { totalsCsv } = await import("../../engine/totals/table.js");
      await files.writeFile(options.totals, totalsCsv(summary.groups));
    }
    if (options.summary !== undefined) await files.writeFile(options.summary, `${JSON.stringify(summary, null, 2)}\n`);
    if (options.report !== undefined && outcome.digest) {
      const { conversionReport } = await import("../../report/conversion.js");
      await files.writeFile(options.report, conversionReport(summary, outcome.digest));
    }
    await files.commit();
    return { ...outcome, summary };
  }

  /** Where `limit` has left some of the input unread, a field may be in the rest. */
  private requireFields(met: FieldsMet, tally: Tally): void {
    const { options, reader } = this;
    try {
      met.check(reader.layer.file);
    } catch (error) {
      if (writtenOf(tally) !== options.limit || reader.source.progress() === 1) throw error;
      this.resources.warnings.add("FIELD_NOT_MET", `As far as --limit let it be read: ${userError(error).reason}`);
    }
  }
}

/** Every file that the run reads. */
function inputFiles({ files }: LayerReader, options: ConvertOptions & { dividing?: Dividing }): string[] {
  return [...files, ...(options.dividing?.files ?? []), ...gridFiles(options), options.intersects].filter(
    (path) => path !== undefined,
  );
}
