import type { Layer } from "../../core/layer.js";
import type { Summary } from "../../core/summary.js";
import { Warnings } from "../../core/warnings.js";
import { summarizeCrs } from "../../crs/write/summary.js";
import { type StagePlan, wantsAreas } from "../../engine/plan.js";
import { rejectsDestination } from "../../engine/rejects.js";
import { inputOf, type Scan, scanLayer } from "../../engine/scan.js";
import { addTally, emptyTally, roundedTotals, type Tally, writtenOf } from "../../engine/tally.js";
import { planWriting, Target } from "../../engine/target.js";
import type { Task, Writing } from "../../engine/task.js";
import { Pool, type Take } from "../../engine/threads/pool.js";
import { checkDestination, type Destination, destinationOf } from "../../io/destination.js";
import type { Schema } from "../../io/fields/schema.js";
import { Output, statOrNothing } from "../../io/files/output.js";
import type { Range } from "../../io/format.js";
import { FORMATS } from "../../io/formats.js";
import { type LayerReader, openLayer } from "../../io/open-layer.js";
import type { Digest } from "../../report/digest/digest.js";
import { stagedLayer } from "../../stages/chain.js";
import { gridFiles } from "../../stages/heights/files.js";
import { describeHeights } from "../../stages/heights/heights.js";
import { planAudit } from "../../stages/measure/audit.js";
import { withOverlay } from "../../stages/overlay/types.js";
import { type Dividing, schemaOfParts } from "./dividing.js";
import type { ConvertOptions } from "./options.js";
import { planConversion, skipsErrors } from "./plan.js";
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
  const pool = new Pool(options.threads, options.signal);
  const warnings = new Warnings(options.onWarning);
  let reader: LayerReader | undefined;
  let files: Output | undefined;
  try {
    pool.expect((statOrNothing(input)?.size ?? 0) / (options.range?.of ?? 1));
    const layerMayName = destination && FORMATS[destination.format].hasLayers;
    reader = await openLayer(input, { ...options, layerMayName, format: undefined, warn: warnings.add });
    files = new Output({ ...options, inputs: inputFiles(reader, options) });
    if (destination) await checkDestination(destination, files);
    for (const path of [options.rejects, options.summary, options.report]) if (path) files.check(path);
    return await work(new Conversion(input, destination, options, reader, { pool, warnings, files, started }));
  } finally {
    await Promise.all([pool.close(), files?.discard(), reader?.close()]);
  }
}

/** All that is decided once for a layer, so that its parts can be converted apart. Plain data. */
export interface Plan extends StagePlan {
  /** The layer as the stages leave it. */
  layer: Layer;
  output?: Writing;
  rejects?: Writing;
  zones?: Summary["zones"];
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
  private scanned: Scan | undefined;

  constructor(
    private readonly input: string,
    private readonly destination: Destination | undefined,
    private readonly options: ConvertOptions & { dividing?: Dividing },
    readonly reader: LayerReader,
    private readonly resources: Resources,
  ) {}

  async plan(): Promise<Plan> {
    const { destination, options, reader } = this;
    const warn = this.resources.warnings.add;
    const footprint = async (): Promise<Scan["footprint"]> => (await this.scan()).footprint;
    const staged = await planConversion(this.input, reader.layer, options, footprint, warn);
    const zones = await options.dividing?.load(reader.layer, warn);
    if (zones) staged.stages = withOverlay(staged.stages, zones.zoning);
    const layer = await stagedLayer(reader.layer, staged.stages, warn);
    const schema = async (needs?: "types"): Promise<Schema> =>
      zones
        ? schemaOfParts((await this.scan()).schema, zones.column)
        : (reader.source.schema ?? (needs && reader.source.types) ?? (await this.scan()).schema);
    const rejects =
      options.rejects === undefined
        ? undefined
        : await planWriting(reader.layer, rejectsDestination(options.rejects), schema, {}, quiet);
    const output =
      destination && (await planWriting(layer, destination, schema, { ...options, layer: undefined }, warn));
    return { ...staged, layer, rejects, output, zones: zones?.summary };
  }

  /** Converts the chunks, and writes nothing. */
  async pass({ stages, output, rejects }: Plan, digest: boolean, take: Take): Promise<void> {
    const { options, reader, resources } = this;
    const watch = digest ? [{ name: "digest" }] : [];
    const onRefusal = skipsErrors(options) ? "skip" : "stop";
    const task: Task = { input: inputOf(reader), stages, output, rejects, onRefusal, watch };
    await resources.pool.run(reader.source.chunks(true), task, take, {
      progress: () => reader.source.progress(),
      warn: resources.warnings.add,
      watchers: WATCHERS,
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
    const { warnings, files } = this.resources;
    const target =
      destination && plan.output && (await Target.open(destination, files, plan.output, plan.layer, warnings.add));
    const rejects =
      options.rejects === undefined || !plan.rejects
        ? undefined
        : await Target.open(rejectsDestination(options.rejects), files, plan.rejects, reader.layer, quiet);
    const digests = digest ? await import("../../report/digest/digest.js") : undefined;
    const outcome: Omit<Outcome, "summary"> = { tally: emptyTally(), digest: digests?.emptyDigest() };

    await results(async (result) => {
      addTally(outcome.tally, result.tally);
      warnings.merge(result.warnings);
      const more = result.watched?.digest as Digest | undefined;
      if (outcome.digest && more) outcome.digest = digests?.mergeDigests(outcome.digest, more);
      await target?.write(result.encoded, result.extent);
      await rejects?.write(result.rejects);
      options.onProgress?.({ pass: "convert", features: outcome.tally.read, share: reader.source.progress() });
    });
    const finished = await target?.finish();
    await rejects?.finish();

    const summary = { ...(await this.summarize(plan, outcome.tally)), ...finished };
    if (options.summary !== undefined) await files.writeFile(options.summary, `${JSON.stringify(summary, null, 2)}\n`);
    if (options.report !== undefined && outcome.digest) {
      const { conversionReport } = await import("../../report/conversion.js");
      await files.writeFile(options.report, conversionReport(summary, outcome.digest));
    }
    await files.commit();
    return { ...outcome, summary };
  }

  /** One pass serves both the footprint and the schema, if the output will want that too. */
  private async scan(): Promise<Scan> {
    const { options, reader } = this;
    let features = 0;
    this.scanned ??= await scanLayer(reader, this.resources.pool, {
      schema:
        this.destination !== undefined &&
        FORMATS[this.destination.format].isTable === true &&
        (!reader.source.schema || !!options.dividing),
      skip: skipsErrors(options),
      onChunk({ tally }): void {
        features += tally.read;
        options.onProgress?.({ pass: "survey", features, share: reader.source.progress() });
      },
    });
    return this.scanned;
  }

  private async summarize(plan: Plan, tally: Tally): Promise<Summary> {
    const { layer, operation } = plan;
    const { options, reader } = this;
    const { warnings, files, started } = this.resources;
    const { read, rejected, filtered, within, outside } = tally;
    const measuring = plan.stages.find((stage) => "options" in stage);
    const heights = measuring ? await describeHeights(measuring.options, layer) : null;
    const audit = wantsAreas(options) ? planAudit(options, layer) : null;
    return {
      version: 1,
      input: reader.layer.file ?? this.input,
      swapXy: reader.swapXy || undefined,
      outputs: files.paths.filter((path) => path !== options.rejects),
      features: { read, written: writtenOf(tally), rejected, filtered },
      source: summarizeCrs({ crs: reader.layer.crs, epoch: options.epoch ?? reader.layer.epoch }),
      target: summarizeCrs(layer),
      operation,
      zones: plan.zones,
      heights: heights ?? undefined,
      areaUnit: options.areaUnit ?? "m2",
      totals: roundedTotals(tally, layer),
      audit: audit ? { within, outside, description: audit.description } : undefined,
      warnings: warnings.list(),
      seconds: Math.round(performance.now() - started) / 1000,
    };
  }
}

function quiet(): void {}

/** Every file that the run reads. */
function inputFiles({ files }: LayerReader, options: ConvertOptions & { dividing?: Dividing }): string[] {
  return [...files, ...(options.dividing?.files ?? []), ...gridFiles(options)];
}
