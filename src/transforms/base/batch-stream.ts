import { Transform } from "node:stream";
import { Batch } from "../../core/batch.js";
import { userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { WGS84_CRS } from "../../crs/wgs84.js";
import { type Feature, LAYER, ORIGIN, provenance } from "../features/carried.js";
import { addGeometry, FeatureAttributes } from "../features/from-feature.js";
import { LayerTracker } from "../features/tracker.js";
import { Intake, isFull } from "./intake.js";
import { Outlet } from "./outlet.js";
import { type Callback, Plumbing, settle } from "./plumbing.js";
import type { StageOptions } from "./step.js";

/** What a {@link BatchStream} does. It may fail the stream by throwing. */
export interface BatchWork {
  /** The layer that comes out, and any other files that it has read. */
  layer: Layer;
  files?: readonly string[];
  /** `features` are copies of those that the batch was made from. */
  take(batch: Batch, features: readonly Feature[]): Promise<void>;
  end?(): Promise<void>;
  close(): Promise<void> | void;
}

/** A Transform that gathers Features into batches, for work that does not give one Feature for each. */
export class BatchStream extends Transform {
  readonly plumbing: Plumbing;
  private readonly tracker: LayerTracker;
  private readonly intake: Intake;
  private readonly outlet: Outlet;
  private readonly batch = new Batch();
  private features: Feature[] = [];
  private seen = 0;
  private work: BatchWork | undefined;

  /** `begin` is called once, when the layer that comes in is known. */
  constructor(
    options: StageOptions,
    private readonly begin: (layer: Layer) => Promise<BatchWork>,
  ) {
    super({ objectMode: true });
    this.plumbing = new Plumbing(this, options);
    this.tracker = new LayerTracker(options.from, this.plumbing);
    this.outlet = new Outlet(this, this.plumbing.signal);
    this.intake = new Intake(this.plumbing, {
      add: (feature) => this.add(feature),
      flush: () => this.flush(),
      tracker: this.tracker,
    });
  }

  /** Sends out a batch's features that are not refused, as fast as they are read. */
  send(batch: Batch, featureAt: (index: number) => Feature): Promise<void> {
    let index = 0;
    return this.outlet.send(() => {
      while (batch.isRejected(index)) index++;
      return index < batch.count ? featureAt(index++) : undefined;
    });
  }

  override _transform(feature: Feature, _encoding: string, callback: Callback): void {
    this.intake.write(feature, callback);
  }

  override _flush(callback: Callback): void {
    const ended = this.intake.inTurn(async () => {
      await this.flush();
      await (await this.started()).end?.();
    });
    settle(ended, () => this.destroyed || callback());
  }

  override _read(size: number): void {
    this.outlet.read();
    super._read(size);
  }

  override _destroy(error: Error | null, callback: Callback): void {
    this.plumbing.release();
    settle(
      Promise.resolve(this.intake.busy).then(() => this.work?.close()),
      () => callback(error),
    );
  }

  private add(feature: Feature): boolean {
    const { batch } = this;
    let layer: Layer;
    try {
      layer = this.tracker.track(feature);
    } catch (error) {
      throw userError(error).at({ feature: this.seen + 1 });
    }
    this.seen++;
    batch.numbers ??= [];
    batch.numbers.push(feature[ORIGIN]?.number ?? this.seen);
    addGeometry(batch, feature, layer);
    // The giver may use its object again before the batch is run.
    this.features.push({ ...feature, properties: feature.properties && { ...feature.properties }, [LAYER]: layer });
    return isFull(batch);
  }

  private async flush(): Promise<void> {
    const { batch, features } = this;
    if (batch.count === 0) return;
    batch.attributes = new FeatureAttributes(features);
    await (await this.started()).take(batch, features);
    batch.reset(0);
    this.features = [];
  }

  private async started(): Promise<BatchWork> {
    if (this.work) return this.work;
    const { tracker, plumbing } = this;
    const coming = tracker.layer ?? plumbing.upstreamLayer() ?? tracker.given ?? { crs: WGS84_CRS };
    this.work = await this.begin(coming);
    const { layer, files = [] } = this.work;
    provenance.set(layer, { files: [...(provenance.get(coming)?.files ?? []), ...files] });
    plumbing.layer = layer;
    return this.work;
  }
}
