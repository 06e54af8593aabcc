import type { Writable } from "node:stream";
import { Batch } from "../../core/batch.js";
import { userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { NO_CRS } from "../../crs/none.js";
import { WGS84_CRS } from "../../crs/wgs84.js";
import { BatchWriter } from "../../engine/batch-writer.js";
import type { SplitBy } from "../../engine/split/plan.js";
import { STREAM_THREADS } from "../../engine/threads/pool.js";
import type { Destination, WriteOptions } from "../../io/destination.js";
import type { FieldSpec } from "../../io/fields/fitted-text.js";
import { FixedFields } from "../../io/fields/fixed.js";
import type { Schema } from "../../io/fields/schema.js";
import { Output, statOrNothing } from "../../io/files/output.js";
import type { OutputFile } from "../../io/files/output-file.js";
import { FORMATS } from "../../io/formats.js";
import { ObjectText } from "../../io/json/object-text.js";
import { ObjectRows } from "../../io/values/from-objects.js";
import { type Feature, provenance } from "../features/carried.js";
import { addAttributes, addGeometry } from "../features/from-feature.js";
import type { Foresight, Load } from "../features/load.js";
import { featureMaker } from "../features/to-feature.js";
import { LayerTracker } from "../features/tracker.js";
import { BATCH_FEATURES, Intake, isFull } from "./intake.js";
import { type Callback, Plumbing, settle } from "./plumbing.js";
import type { StageOptions } from "./step.js";

export interface WriteLayerOptions extends WriteOptions, StageOptions, SplitBy {
  /** How many threads may encode a very large table, the main one included. */
  threads?: number;
  /** Columns of a table whose type or size is fixed. They come first. If they are all, each with its width, nothing is spooled. */
  fields?: readonly FieldSpec[];
}

/** A whole batch is encoded at once, so rows that are wider than this go through the spool, which can cut it. */
const WIDEST_ROW = 2048;
const writers = new WeakMap<Plumbing, Writer>();

/** A writing stream's part in a pipeline. It gathers Features or takes batches, and has the engine write those. */
export class Writer {
  readonly tracker: LayerTracker;
  readonly intake: Intake;
  readonly plumbing: Plumbing;
  private readonly batch = new Batch();
  private readonly text: ObjectText | ObjectRows;
  private features: Feature[] = [];
  private seen = 0;
  private readonly fixed: FixedFields | undefined;
  private open: { files: Output; writer: BatchWriter; foresight?: Foresight } | undefined;

  constructor(
    stream: Writable,
    private readonly destination: Destination,
    private readonly options: WriteLayerOptions,
    private readonly pipe?: OutputFile,
  ) {
    this.fixed = options.fields && new FixedFields(options.fields, FORMATS[destination.format], options.cutText);
    // Any other writer would only turn the rows into text.
    const takesRows = FORMATS[destination.format].isTable && !this.fixed && options.splitBy === undefined;
    this.text = takesRows ? new ObjectRows() : new ObjectText();
    this.plumbing = new Plumbing(stream, options);
    this.tracker = new LayerTracker(options.from, this.plumbing);
    this.intake = new Intake(this.plumbing, {
      add: (feature) => this.add(feature),
      flush: () => this.flush(),
      tracker: this.tracker,
    });
    writers.set(this.plumbing, this);
  }

  /** The writer that can take this stream's batches as they are. */
  static after(plumbing: Plumbing): Writer | undefined {
    const consumer = plumbing.privateConsumer();
    return consumer && writers.get(consumer);
  }

  /** Learns a table's columns beforehand, so that it needs no spool. Only a file can be begun again if more come. */
  expect(foresight: Foresight): Promise<void> {
    const { path, format } = this.destination;
    return this.intake.inTurn(async () => {
      const isFile = path !== "-" && statOrNothing(path)?.isFile() !== false;
      if (this.open || !FORMATS[format].isTable || !isFile || this.options.onReject || this.fixed) return;
      if (this.options.splitBy !== undefined) return;
      const schema = await foresight.schema();
      const rowBytes = schema.columns.reduce((sum, { width }) => sum + width, 0);
      if (rowBytes > 0 && rowBytes <= WIDEST_ROW) this.begin(schema).foresight = foresight;
    });
  }

  take({ batch, featureAt, features, foresight }: Load): Promise<void> {
    return this.intake.inTurn(async () => {
      const settled = [...batch.rejected.keys()];
      batch.renumber(this.seen);
      batch.warnings.clear();
      if (features) {
        this.text.begin(batch.count);
        for (let index = 0; index < batch.count; index++) {
          if (batch.isRejected(index)) this.text.skip(index);
          else this.addAttributes(batch, index, features[index], this.tracker.track(features[index]));
        }
        batch.attributes = this.text.end();
      }
      await this.write(batch, featureAt, foresight, settled);
    });
  }

  /** Writes the rest, and puts the files in place. */
  finish(callback: Callback): void {
    const finished = this.intake.inTurn(async () => {
      await this.flush();
      const { files, writer } = this.open ?? (await this.beginEmpty());
      const { split } = await writer.finish();
      await files.commit();
      if (split) this.plumbing.stream.emit("split", split);
      await files.discard();
    });
    settle(finished, () => this.plumbing.stream.destroyed || callback());
  }

  destroy(error: Error | null, callback: Callback): void {
    this.plumbing.release();
    const discard = (): Promise<unknown> => Promise.all([this.open?.files.discard(), this.pipe?.abandon?.()]);
    // Once now, so that the files are gone when the error is heard of, and once more after any work that is under way.
    settle(Promise.allSettled([discard(), this.intake.busy]).then(discard), () => callback(error));
  }

  private add(feature: Feature): boolean {
    const { batch } = this;
    const index = batch.count;
    let layer: Layer;
    try {
      layer = this.tracker.track(feature);
    } catch (error) {
      throw userError(error).at({ feature: this.seen + index + 1 });
    }
    if (index === 0) {
      batch.reset(this.seen);
      this.text.begin(BATCH_FEATURES);
    }
    this.addAttributes(batch, index, feature, layer);
    addGeometry(batch, feature, layer);
    // Only where one may be asked for: held, they would outlive the collector's nursery and double its work.
    if (this.options.onReject) this.features.push(feature);
    return !this.open || isFull(batch);
  }

  private addAttributes(batch: Batch, index: number, feature: Feature, layer: Layer): void {
    const refusal = addAttributes(this.text, index, feature, layer);
    if (refusal) batch.reject(index, refusal);
  }

  private async flush(): Promise<void> {
    const { batch, features } = this;
    if (batch.count === 0) return;
    batch.attributes = this.text.end();
    await this.write(batch, (index) => features[index]);
    batch.reset(0);
    this.features = [];
  }

  /** `settled` are the features that were refused before they came here. */
  private async write(
    batch: Batch,
    featureAt: Load["featureAt"],
    foresight?: Foresight,
    settled: number[] = [],
  ): Promise<void> {
    const promised = this.open?.foresight;
    if (promised && promised !== foresight) {
      // Another source has joined in, whose columns may be others.
      await this.open?.files.discard();
      const { writer } = this.begin();
      await promised.again(this.seen, (earlier) => writer.write(earlier));
    }
    const { writer } = this.open ?? this.begin();
    this.seen += batch.count - batch.filteredCount - settled.length;
    await writer.write(batch);
    this.plumbing.warnings.merge(batch.warnings.list());
    for (const index of settled) batch.rejected.delete(index);
    await this.refuse(batch, featureAt);
  }

  private async refuse(batch: Batch, featureAt: Load["featureAt"]): Promise<void> {
    const failure = await this.plumbing.refuse(
      batch,
      () => ({ file: this.pipe ? undefined : this.destination.path }),
      featureAt,
    );
    if (failure) throw failure;
  }

  /** No Feature has come to tell the CRS and the columns, so the stream before this one is asked. */
  private async beginEmpty(): Promise<NonNullable<Writer["open"]>> {
    const { plumbing, tracker } = this;
    const layer = tracker.layer ?? plumbing.upstreamLayer() ?? tracker.given;
    if (!FORMATS[this.destination.format].isTable) return this.begin(undefined, layer);
    if (!layer) {
      const message =
        'No feature came to tell the CRS, so the empty layer has none. Give the writer "from" to name it.';
      plumbing.warn("CRS_MISSING", message);
      return this.begin(undefined, { crs: NO_CRS });
    }
    const found = this.fixed ? undefined : await provenance.get(layer)?.schema?.();
    const columns = new Map([...(found?.columns ?? []), ...(layer.added ?? [])].map((each) => [each.name, each]));
    return this.begin(found && { ...found, columns: [...columns.values()] }, layer);
  }

  private begin(schema?: Schema, layer = this.tracker.layer): NonNullable<Writer["open"]> {
    const { pipe, plumbing, options, fixed } = this;
    const carried = layer ?? plumbing.upstreamLayer() ?? this.tracker.given ?? { crs: WGS84_CRS };
    const { overwrite, threads = STREAM_THREADS } = options;
    const source = provenance.get(carried);
    const files = new Output({ overwrite, inputs: source?.files, signal: plumbing.signal, pipe });
    // What stages added is among the properties by now, and only its declared sizes are of use.
    const writer = new BatchWriter(
      this.destination,
      files,
      { ...carried, added: undefined },
      {
        ...options,
        threads,
        readers: source?.pool,
        schema,
        fixed,
        declared: [...(carried.fields ?? []), ...(carried.added ?? [])],
        warnings: plumbing.warnings,
        onRefused: (batch) => this.refuse(batch, featureMaker(batch, carried)),
      },
    );
    this.open = { files, writer };
    return this.open;
  }
}
