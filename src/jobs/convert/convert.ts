import type { Extent } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import type { Summary } from "../../core/summary.js";
import { Warnings } from "../../core/warnings.js";
import { planStages, type StagePlan, skipsErrors, wantsAreas } from "../../engine/plan.js";
import { inputOf, type Scan, scanLayer } from "../../engine/scan.js";
import { addTally, emptyTally, roundedTotals, type Tally } from "../../engine/tally.js";
import { type ChunkResult, createProcessor, type Writing } from "../../engine/task.js";
import { Pool } from "../../engine/threads/pool.js";
import { type Destination, destinationOf, encodeOptions, isTable, openSink } from "../../io/destination.js";
import type { Schema } from "../../io/fields/schema.js";
import { recycle } from "../../io/files/buffers.js";
import { Output, statOrNothing } from "../../io/files/output.js";
import { unionOf } from "../../io/footprint.js";
import type { Encoded, Range, Sink } from "../../io/format.js";
import { loadFormat } from "../../io/formats.js";
import { type LayerReader, openLayer } from "../../io/open-layer.js";
import type { Digest } from "../../report/digest/digest.js";
import { chainStages } from "../../stages/chain.js";
import { coordinateGuard } from "../../stages/coordinate-guard.js";
import { describeHeights } from "../../stages/heights/heights.js";
import { demOf } from "../../stages/heights/options.js";
import { planAudit } from "../../stages/measure/audit.js";
import type { ConvertOptions } from "./options.js";
import { summarizeCrs } from "./summarize.js";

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
    reader = await openLayer(input, { ...options, format: undefined, warn: warnings.add });
    files = new Output({ ...options, inputs: inputFiles(reader, options) });
    for (const path of [output, options.rejects, options.summary, options.report]) if (path) files.check(path);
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
}

/** Takes the result of each chunk, in order. */
export type Take = (result: ChunkResult) => Promise<void>;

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
    private readonly options: ConvertOptions,
    readonly reader: LayerReader,
    private readonly resources: Resources,
  ) {}

  async plan(): Promise<Plan> {
    const { destination, options, reader } = this;
    const warn = this.resources.warnings.add;
    const footprint = async (): Promise<Scan["footprint"]> => (await this.scan()).footprint;
    const staged = await planStages(this.input, reader.layer, options, footprint, warn);
    const { layer, close } = await chainStages(coordinateGuard(reader.layer), staged.stages, warn);
    await close();
    const rejects = await this.planRejects();
    if (!destination) return { ...staged, layer, rejects };

    const { format } = destination;
    const schema = async (): Promise<Schema> => reader.source.schema ?? (await this.scan()).schema;
    const encoding = await (await loadFormat(format)).encoding(
      layer,
      schema,
      encodeOptions(layer, destination, options, warn),
    );
    return { ...staged, layer, rejects, output: { format, encoding } };
  }

  /** Converts the chunks, and writes nothing. */
  async pass({ stages, output, rejects }: Plan, digest: boolean, take: Take): Promise<void> {
    const { options, reader, resources } = this;
    const task = { input: inputOf(reader), stages, output, rejects, skip: skipsErrors(options), scan: { digest } };
    const local = await createProcessor(task, resources.warnings.add);
    try {
      await resources.pool.run(reader.source, true, task, local, take);
    } finally {
      await local.close();
    }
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
    const sink = destination && (await openSink(destination, files, plan.output?.encoding, plan.layer, warnings.add));
    const rejectSink =
      options.rejects === undefined
        ? undefined
        : await openSink(rejectsDestination(options.rejects), files, plan.rejects?.encoding, reader.layer, quiet);
    const digests = digest ? await import("../../report/digest/digest.js") : undefined;
    const outcome: Omit<Outcome, "summary"> = { tally: emptyTally(), digest: digests?.emptyDigest() };
    let extent: Extent | null = null;

    await results(async (result) => {
      addTally(outcome.tally, result.tally);
      warnings.merge(result.warnings);
      extent = unionOf(extent, result.extent);
      if (outcome.digest && result.digest) outcome.digest = digests?.mergeDigests(outcome.digest, result.digest);
      await deliver(result.encoded, sink);
      await deliver(result.rejects, rejectSink);
      options.onProgress?.({ pass: "convert", features: outcome.tally.read, share: reader.source.progress() });
    });
    const finished = await sink?.finish(extent);
    await rejectSink?.finish(null);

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
      schema: this.destination !== undefined && isTable(this.destination) && !reader.source.schema,
      skip: skipsErrors(options),
      onChunk({ tally }): void {
        features += tally.read;
        options.onProgress?.({ pass: "survey", features, share: reader.source.progress() });
      },
    });
    return this.scanned;
  }

  private async planRejects(): Promise<Writing | undefined> {
    const { rejects } = this.options;
    if (rejects === undefined) return undefined;
    const destination = rejectsDestination(rejects);
    const { layer } = this.reader;
    const format = await loadFormat(destination.format);
    const schema = async (): Promise<Schema> => (await this.scan()).schema;
    const encoding = await format.encoding(layer, schema, encodeOptions(layer, destination, {}, quiet));
    return { format: destination.format, encoding };
  }

  private async summarize({ layer, operation, stages }: Plan, tally: Tally): Promise<Summary> {
    const { options, reader } = this;
    const { warnings, files, started } = this.resources;
    const { read, rejected, within, outside } = tally;
    const usesHeights = options.height !== undefined && stages.some((stage) => "options" in stage);
    const heights = usesHeights ? await describeHeights(options, layer) : null;
    const audit = wantsAreas(options) ? planAudit(options, layer) : null;
    return {
      version: 1,
      input: reader.layer.file ?? this.input,
      outputs: files.paths.filter((path) => path !== options.rejects),
      features: { read, written: read - rejected, rejected },
      source: summarizeCrs({ crs: reader.layer.crs, epoch: options.epoch ?? reader.layer.epoch }),
      target: summarizeCrs(layer),
      operation,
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

async function deliver(encoded: Encoded | undefined, sink: Sink | undefined): Promise<void> {
  if (!encoded) return;
  await sink?.write(encoded);
  encoded.buffers.forEach(recycle);
}

export function rejectsDestination(path: string): Destination {
  const destination = destinationOf(path, {});
  if (destination.format === "geojson" || destination.format === "ndjson") return destination;
  throw new GroundgridError(
    "BAD_OPTION",
    `--rejects takes a .geojson or .ndjson file, since those can hold any feature, and not ${path}.`,
  );
}

/** Every file that the run reads. */
function inputFiles({ files }: LayerReader, options: ConvertOptions): string[] {
  return [...files, demOf(options), options.geoid, options.shiftGrid].filter((path) => path !== undefined);
}
