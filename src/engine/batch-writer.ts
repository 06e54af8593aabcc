import { Batch } from "../core/batch.js";
import { GroundgridError } from "../core/errors.js";
import type { Field, Layer } from "../core/layer.js";
import type { Summary } from "../core/summary.js";
import type { Warnings } from "../core/warnings.js";
import type { Destination, WriteOptions } from "../io/destination.js";
import type { FixedFields } from "../io/fields/fixed.js";
import { emptySchemaScan, finishSchema, type Schema, scanSchema } from "../io/fields/schema.js";
import type { Output } from "../io/files/output.js";
import type { Encoded } from "../io/format.js";
import { FORMATS } from "../io/formats.js";
import { FieldsMet } from "../stages/select/field-search.js";
import { decoder, type Packing, packedChunk } from "./packed/codec.js";
import { Spool } from "./packed/spool.js";
import { planSplit, type SplitBy } from "./split/plan.js";
import { SplitTarget } from "./split/split-target.js";
import { planWriting, Target } from "./target.js";
import { type ChunkResult, createProcessor, type Processor, type Task, type Writing } from "./task.js";
import { Pool, type Take } from "./threads/pool.js";

const PACKED: Writing = { format: "packed", encoding: { rewind: true } satisfies Packing };

/** A spool needs only to be encoded, which takes this share of the time that a file of its size takes to convert. */
const SPOOL_WORK = 0.2;

export interface BatchWriterOptions extends WriteOptions, SplitBy {
  warnings: Warnings;
  /** The columns, where they are known beforehand. */
  schema?: Schema;
  /** Fields that keep their type and size wherever the values fit them. */
  declared?: Field[];
  /** Fields that keep them whatever the values are. */
  fixed?: FixedFields;
  threads?: number;
  /** The pool that reads the batches, whose threads are free by the time that a spool is encoded. */
  readers?: Pool;
  /** Hears of a batch in which the format has refused features only once the columns were known. */
  onRefused?(batch: Batch): Promise<void>;
}

/**
 * Writes batches that cannot be had twice. A table whose columns are not known takes them from all its features, so its
 * batches wait in a spool, and are converted from there as from any source.
 */
export class BatchWriter {
  private readonly scan = emptySchemaScan();
  private readonly pool: Pool;
  private spool: Spool | undefined;
  private schema: Schema | undefined;
  private processor: Processor | undefined;
  private target: Target | undefined;
  private count = 0;
  private readonly split: { writing: Writing; target: SplitTarget; fieldsMet: FieldsMet } | undefined;

  constructor(
    private readonly destination: Destination,
    private readonly files: Output,
    private readonly layer: Layer,
    private readonly options: BatchWriterOptions,
  ) {
    const writing = planSplit(options, destination);
    if (writing) {
      const target = new SplitTarget(destination, files, layer, {
        ...options,
        onRefused: (batch) => options.onRefused?.(batch),
      });
      this.split = { writing, target, fieldsMet: new FieldsMet([writing.encoding]) };
    } else files.check(destination.path);
    this.schema = options.schema;
    this.pool = new Pool(options.threads, files.signal);
    files.onDiscard(() => this.pool.close().finally(() => this.spool?.remove()));
  }

  /** Leaves refusals and warnings on the batch. One call at a time. */
  async write(batch: Batch): Promise<void> {
    const { fixed } = this.options;
    const { split } = this;
    if (!split && !this.processor && FORMATS[this.destination.format].isTable) {
      if (batch.kept === 0) return;
      this.schema ??= fixed?.wholeSchema(batch);
      if (!this.schema) this.spool = new Spool();
    }
    fixed?.hold(batch, this.schema);
    const { spool } = this;
    this.processor ??= await createProcessor({
      ...this.task(split?.writing ?? (spool ? PACKED : await this.open())),
      stages: [{ name: "guard" }],
    });
    const { encoded, extent, fieldsMet } = await this.processor.convert(batch);
    const offset = this.count;
    this.count += batch.kept;
    if (spool || split) scanSchema(this.scan, batch);
    split?.fieldsMet.add(fieldsMet);
    if (spool) {
      // Threads start while the spool grows, and are ready when it is whole.
      this.pool.expect(spool.bytes * SPOOL_WORK, this.options.readers);
      await spool.add((encoded as Encoded).buffers[0], offset);
    } else await (split?.target ?? this.target)?.write(encoded, extent);
  }

  /** Writes the rest. The caller commits the files. */
  async finish(): Promise<Pick<Summary, "split" | "approximation">> {
    const { spool, split, options, pool } = this;
    if (split) {
      split.fieldsMet.check(this.layer.file);
      return split.target.finish(this.schemaFound());
    }
    try {
      const writing = this.target ? undefined : await this.open();
      if (spool && writing) {
        const take: Take = async (result) => {
          options.warnings.merge(result.warnings);
          if (result.refused) await options.onRefused?.(refusedBatch(result));
          await this.target?.write(result.encoded, result.extent);
        };
        const progress = (): number => spool.given / (spool.bytes * SPOOL_WORK);
        await pool.run(spool.chunks(), { ...this.task(writing), rejects: PACKED }, take, { progress });
      }
    } finally {
      await pool.close();
    }
    return (this.target as Target).finish();
  }

  private task(output: Writing): Task {
    return {
      input: { format: "packed", decoding: { renumber: true }, layer: this.layer },
      stages: [],
      output,
      onRefusal: "return",
    };
  }

  private schemaFound(): Schema {
    const { declared = [], fixed } = this.options;
    const found = finishSchema(this.scan, declared);
    const columns = this.count === 0 ? declared : found.columns;
    return { ...found, columns: fixed?.columns(columns) ?? columns };
  }

  private async open(): Promise<Writing> {
    const { destination, layer, options } = this;
    const schema = this.schema ?? this.schemaFound();
    const writing = await planWriting(layer, destination, async () => schema, options, options.warnings.add);
    this.target = await Target.open(destination, this.files, writing, layer, options.warnings.add);
    return writing;
  }
}

function refusedBatch({ rejects, refused = [] }: ChunkResult): Batch {
  const batch = new Batch();
  decoder()(packedChunk((rejects as Encoded).buffers[0], 0), batch);
  batch.rejected.clear();
  batch.numbers = [];
  for (const [feature, error] of refused) {
    batch.rejected.set(feature, GroundgridError.from(error));
    batch.numbers[feature] = error.feature as number;
  }
  return batch;
}
