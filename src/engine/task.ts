import { Batch } from "../core/batch.js";
import type { Extent } from "../core/crs.js";
import type { ErrorData } from "../core/errors.js";
import type { Footprint, Layer } from "../core/layer.js";
import type { Warn, Warning } from "../core/warnings.js";
import { isStandard } from "../crs/write/text.js";
import { emptySchemaScan, type SchemaScan, scanSchema } from "../io/fields/schema.js";
import { recycle } from "../io/files/buffers.js";
import { extentOf, footprintOf } from "../io/footprint.js";
import type { Chunk, Encoded, Encoder, Format } from "../io/format.js";
import { FORMATS, type FormatName, loadWritable } from "../io/formats.js";
import { inAxisOrder } from "../io/swap-xy.js";
import { chainStages, type StageSpec } from "../stages/chain.js";
import type { Pass } from "../stages/stage.js";
import { type PartChunk, PartDecoder } from "./merge/part.js";
import { asRejects } from "./rejects.js";
import { type Tally, tallyOf } from "./tally.js";

/** A format, or the engine's own form of a batch. */
export type Codec = FormatName | "packed";

/** What is done to each chunk in one pass over a layer. Plain data, from which every thread builds the same processor. */
export interface Task {
  input: { format: Codec; decoding: unknown; layer: Layer; swapXy?: boolean; isSkimmed?: boolean };
  stages: StageSpec[];
  output?: Writing;
  /**
   * What follows where a feature is refused. "stop" ends the run. "skip" leaves it out with a warning, and writes it to
   * `rejects`. "return" leaves the choice to the caller: where a stage or the encoder has refused one, the result
   * has `refused`, and in `rejects` the whole chunk as it was read.
   */
  onRefusal: "stop" | "skip" | "return";
  /** A format whose refusals count now, though `output` only leads to it. */
  trial?: Writing;
  rejects?: Writing;
  /** What to learn of the features as the stages leave them. */
  scan?: { footprint?: boolean; schema?: boolean };
  watch?: { name: string; options?: unknown }[];
  /** What the main thread's stages share with those of a worker. */
  spill?: Pass["spill"];
}

export interface Writing {
  format: Codec | "split";
  encoding: unknown;
}

/** Gives plain data about a batch. */
export type Watcher = (batch: Batch) => unknown;
/** The watchers that a task may name. They belong to the jobs, which the engine does not know. */
export type Watchers = Record<string, (layer: Layer, options: unknown) => Promise<Watcher>>;

export interface ChunkResult {
  /** The first bad feature, where that ends the run. */
  failure?: ErrorData;
  refused?: [feature: number, error: ErrorData][];
  /** Of a merged layer: the file that the chunk is from, and how many features come before it there. */
  from?: { file?: string; offset: number };
  tally: Tally;
  warnings: Warning[];
  /** The warnings up to each handover. */
  handed?: Warning[][];
  encoded?: Encoded;
  rejects?: Encoded;
  /** Of what was written, where a stand-in CRS will be fitted to it. */
  extent: Extent | null;
  footprint?: Footprint;
  /** See `FieldsMet`. */
  fieldsMet?: [key: string, names: string[]][];
  schema?: SchemaScan;
  /** By the name of the watcher. */
  watched?: Record<string, unknown>;
}

export interface Processor {
  /** The least that a feature takes in the output. */
  bytesEach?: number;
  /** Runs the stages and the encoder, and leaves refusals and warnings on the batch. One call at a time. */
  convert(batch: Batch): Promise<ChunkResult>;
  /** Decodes and converts. Takes over the chunk's memory. Of divided features, it keeps the first `most` parts. */
  process(chunk: Chunk, most?: number): Promise<ChunkResult>;
  /** The start of a chunk, up to the last of the first `count` features that would be written. */
  upTo(chunk: Chunk, count: number): Promise<Chunk>;
  close(): Promise<void>;
}

export interface ProcessorOptions {
  warn?: Warn;
  watchers?: Watchers;
  pass?: Pass;
}

function loadReader(name: Codec): Promise<Pick<Format, "decoder">> {
  return name === "packed" ? import("./packed/codec.js") : FORMATS[name].load();
}

function loadCodec(name: Writing["format"]): Promise<Pick<Format, "encoder" | "bytesEach">> {
  if (name === "split") return import("./split/records.js");
  return name === "packed" ? import("./packed/codec.js") : loadWritable(name);
}

export async function createProcessor(task: Task, options: ProcessorOptions = {}): Promise<Processor> {
  const { input, output, rejects, onRefusal, scan = {} } = task;
  const { warn = (): void => {}, watchers = {} } = options;
  const decode = inAxisOrder((await loadReader(input.format)).decoder(input.decoding, input.layer), input.swapXy);
  const stages = await chainStages(input.layer, task.stages, warn);
  const { layer } = stages;
  const encoderOf = async ({ format, encoding }: Writing, of: Layer): Promise<Encoder> =>
    (await loadCodec(format)).encoder(encoding, of);
  const encode = output && (await encoderOf(output, layer));
  const tryOut = task.trial && (await encoderOf(task.trial, layer));
  const encodeRejects = rejects && (await encoderOf(rejects, input.layer));
  const needsExtent = output !== undefined && output.format in FORMATS && !isStandard(layer.crs);
  const watching = await Promise.all(
    (task.watch ?? []).map(async ({ name, options }) => [name, await watchers[name](layer, options)] as const),
  );
  const [own, parts] = [new Batch(), new PartDecoder()];
  own.isSkimmed = input.isSkimmed ?? false;
  stages.join(options.pass ?? { spill: task.spill });

  async function convert(batch: Batch, most?: number): Promise<ChunkResult> {
    await stages.run(batch);
    tryOut?.(batch).buffers.forEach(recycle);
    let left = most ?? 0;
    if (batch.parents && most !== undefined) batch.filter(() => left-- > 0);
    const encoded = encode?.(batch);
    const result: ChunkResult = {
      encoded,
      tally: tallyOf(batch, layer),
      warnings: [],
      extent: needsExtent ? extentOf(batch) : null,
    };
    if (batch.handed.length > 0) result.handed = batch.handed;
    if (batch.fieldsMet.size > 0) result.fieldsMet = [...batch.fieldsMet];
    if (watching.length > 0) result.watched = Object.fromEntries(watching.map(([name, watch]) => [name, watch(batch)]));
    if (scan.footprint) result.footprint = footprintOf(batch);
    if (scan.schema) {
      result.schema = emptySchemaScan();
      scanSchema(result.schema, batch);
    }
    return result;
  }

  async function read(chunk: PartChunk): Promise<Batch> {
    own.reset(chunk.offset);
    if (chunk.part) await parts.decode(chunk, chunk.part, own);
    else decode(chunk, own);
    return own;
  }

  async function process(chunk: PartChunk, most?: number): Promise<ChunkResult> {
    const batch = await read(chunk);
    const { file } = chunk.part?.layer ?? layer;
    const unread = new Set(onRefusal === "return" ? batch.rejected.keys() : []);
    const result = await convert(batch, most);
    if (chunk.part) result.from = { file, offset: chunk.offset };
    const refused = batch.refusals().filter(([feature]) => !unread.has(feature));
    if (refused.length > 0) {
      if (onRefusal === "stop") result.failure = refused[0][1].at({ file }).toJSON();
      else if (onRefusal === "return") result.refused = refused.map(([feature, error]) => [feature, error.toJSON()]);
      else
        for (const [feature, { code, reason }] of refused)
          batch.warn(feature, code, `Rejected${chunk.part ? ` from ${file}` : ""}: ${reason}`);
    }
    result.warnings = batch.warnings.list();
    if (encodeRejects && refused.length > 0) {
      const asRead = new Map(refused.map(([feature, error]) => [batch.parentOf(feature), error]));
      // The stages have moved the coordinates, so the originals are read again.
      const again = await read(chunk);
      result.rejects = encodeRejects(result.refused ? again : asRejects(again, asRead, chunk.part && file));
    }
    recycle(chunk.bytes);
    return result;
  }

  async function upTo(chunk: Chunk, count: number): Promise<Chunk> {
    const batch = await read(chunk);
    await stages.run(batch);
    (tryOut ?? encode)?.(batch).buffers.forEach(recycle);
    let end = 0;
    for (let written = 0; written < count && end < batch.count; end++) if (!batch.isRejected(end)) written++;
    end = batch.parentOf(end - 1) + 1;
    return { ...chunk, count: end, index: chunk.index.slice(0, (end * chunk.index.length) / chunk.count) };
  }

  const bytesEach = output && (await loadCodec(output.format)).bytesEach?.(output.encoding);
  return { bytesEach, convert, process, upTo, close: () => stages.close().finally(() => parts.close()) };
}
