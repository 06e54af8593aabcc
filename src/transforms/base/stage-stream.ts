import { Transform, type TransformCallback } from "node:stream";
import { Batch } from "../../core/batch.js";
import type { Crs } from "../../core/crs.js";
import { type GroundgridError, userError } from "../../core/errors.js";
import { type Field, type Footprint, type Layer, withAddedFields } from "../../core/layer.js";
import type { Warn } from "../../core/warnings.js";
import { warnOfReplacement } from "../../io/fields/replaced.js";
import { FootprintScan, footprintOf } from "../../io/footprint.js";
import { setOwn } from "../../io/json/stringify.js";
import { roundTo } from "../../io/text/decimal.js";
import { chainStages, type StageSpec } from "../../stages/chain.js";
import { coordinateGuard } from "../../stages/coordinate-guard.js";
import type { Stage } from "../../stages/stage.js";
import { type Feature, LAYER, LayerTracker, ORIGIN, provenance } from "../features/carried.js";
import { addGeometry, FeatureAttributes } from "../features/from-feature.js";
import { GeometryBuilder } from "../features/to-feature.js";
import { Plumbing, type StreamOptions, settle } from "./plumbing.js";

export interface StageOptions extends StreamOptions {
  /** The CRS of plain Features, which are otherwise WGS 84. Features that carry another are refused. */
  from?: string | Crs;
}

/** What one of the public stage streams does. */
export interface StagePlanner {
  plan(layer: Layer, footprint: () => Promise<Footprint>, warn: Warn): StageSpec[] | Promise<StageSpec[]>;
  changesGeometry?: boolean;
  /** A fault of the Feature object itself. */
  inspect?(feature: Feature): GroundgridError | null;
}

/** How much of a stream that cannot be read twice is held back, to see where it lies. */
const SAMPLE_FEATURES = 10_000;
const SAMPLE_VERTICES = 300_000;
const NEEDS_SAMPLE = Symbol("needs a sample");

/** Runs stages on each Feature as a batch of one, so that nothing waits for a batch to fill. It never changes its input. */
export class StageStream extends Transform {
  private readonly plumbing: Plumbing;
  private readonly tracker: LayerTracker;
  private readonly batch = new Batch();
  private stages: Required<Stage> | undefined;
  private busy: void | Promise<void> = undefined;
  private seen = 0;
  private sample: { features: Feature[]; vertices: number; scan: FootprintScan } | undefined;
  /** By the layer that came in, the one that goes out. */
  private readonly results = new WeakMap<Layer, Layer>();

  constructor(
    options: StageOptions,
    private readonly planner: StagePlanner,
  ) {
    super({ objectMode: true });
    this.tracker = new LayerTracker(options.from);
    this.plumbing = new Plumbing(this, options);
    this.plumbing.offerEmptyLayer(async () => this.stages?.layer);
  }

  override _transform(feature: Feature, _encoding: string, callback: TransformCallback): void {
    settle(() => {
      this.busy = this.stages ? this.process(feature, this.stages) : this.begin(feature);
      return this.busy;
    }, callback);
  }

  override _flush(callback: TransformCallback): void {
    this.busy = this.stages ? undefined : this.finishEarly();
    settle(() => this.busy, callback);
  }

  override _destroy(error: Error | null, callback: (error?: Error | null) => void): void {
    this.plumbing.release();
    const close = (): Promise<void> | undefined => this.stages?.close();
    settle(
      () => Promise.resolve(this.busy).then(close, close),
      () => callback(error),
    );
  }

  private async begin(feature: Feature): Promise<void> {
    const layer = this.track(feature);
    if (!this.sample) {
      try {
        const footprint = provenance.get(layer)?.footprint ?? ((): Promise<never> => Promise.reject(NEEDS_SAMPLE));
        return await this.process(feature, await this.build(layer, footprint));
      } catch (error) {
        if (error !== NEEDS_SAMPLE) throw error;
        this.sample = { features: [], vertices: 0, scan: new FootprintScan() };
      }
    }
    const { sample, batch } = this;
    batch.reset(0);
    addGeometry(batch, feature, layer);
    coordinateGuard(layer).run(batch);
    sample.scan.add(footprintOf(batch));
    sample.vertices += batch.vertexCount;
    if (sample.features.push(feature) < SAMPLE_FEATURES && sample.vertices < SAMPLE_VERTICES) return;
    const message = `The operation or zone was chosen from the first ${sample.features.length} features, since this stream cannot be read twice. Name it to be sure of the rest.`;
    this.plumbing.warnings.add("CHOSEN_FROM_SAMPLE", message);
    await this.finishEarly();
  }

  /** Settles the stages with what has come so far, which may be nothing. */
  private async finishEarly(): Promise<void> {
    const { features = [], scan = new FootprintScan() } = this.sample ?? {};
    this.sample = undefined;
    const layer = this.tracker.layer ?? (await this.plumbing.upstreamLayer()) ?? this.tracker.given;
    if (!layer) return;
    const stages = await this.build(layer, async () => scan.footprint);
    for (const feature of features) await this.process(feature, stages);
  }

  private async build(carried: Layer, footprint: () => Promise<Footprint>): Promise<Required<Stage>> {
    // On a Feature, what earlier stages added is among its properties, which a user's stage may have changed too.
    const layer = { ...carried, added: undefined, fields: undefined };
    const warn = this.plumbing.warnings.add;
    this.stages = await chainStages(coordinateGuard(layer), await this.planner.plan(layer, footprint, warn), warn);
    return this.stages;
  }

  private track(feature: Feature): Layer {
    try {
      return this.tracker.track(feature);
    } catch (error) {
      throw userError(error).at({ feature: this.seen + 1 });
    }
  }

  private process(feature: Feature, stages: Stage): void | Promise<void> {
    const { batch } = this;
    const layer = this.track(feature);
    this.seen++;
    batch.reset((feature[ORIGIN]?.number ?? this.seen) - 1);
    batch.attributes = new FeatureAttributes(feature);
    const fault = this.planner.inspect?.(feature);
    if (fault) batch.endRejected(fault);
    else addGeometry(batch, feature, layer);
    const running = stages.run(batch);
    return running
      ? running.then(() => this.emitResult(feature, layer, stages.layer))
      : this.emitResult(feature, layer, stages.layer);
  }

  private emitResult(feature: Feature, layer: Layer, staged: Layer): void {
    const { batch, plumbing } = this;
    const error = batch.rejected.get(0);
    if (error) plumbing.reject(error.at({ file: layer.file }), feature);
    else {
      const result: Feature & { crs?: unknown } = { ...feature, [LAYER]: this.resultLayer(layer, staged) };
      if (staged.added) result.properties = this.withColumns(feature, layer, staged.added);
      if (this.planner.changesGeometry) {
        const builder = new GeometryBuilder(batch, layer, false);
        result.geometry = builder.geometry(0);
        if (feature[ORIGIN]?.measures) result[ORIGIN] = { ...feature[ORIGIN], measures: builder.measures() };
        if (result.bbox !== undefined) delete result.bbox;
        if (result.crs !== undefined) delete result.crs;
      }
      this.push(result);
    }
    if (batch.warnings.size > 0) plumbing.warnings.merge(batch.warnings.list());
  }

  private withColumns(feature: Feature, layer: Layer, added: readonly Field[]): Feature["properties"] {
    // Not a spread: V8 adds keys to a spread copy several times more slowly.
    const properties: Record<string, unknown> = {};
    for (const name in feature.properties) setOwn(properties, name, feature.properties[name]);
    for (const { name, type, decimals } of added) {
      const value = this.batch.columns.get(name)?.[0] ?? Number.NaN;
      if (name in properties && !layer.added?.some((field) => field.name === name))
        warnOfReplacement(this.batch, 0, name);
      properties[name] = !Number.isFinite(value) ? null : type === "boolean" ? value === 1 : roundTo(value, decimals);
    }
    return properties;
  }

  private resultLayer(layer: Layer, { crs, epoch, moved, added }: Layer): Layer {
    let result = this.results.get(layer);
    if (!result) {
      result = withAddedFields({ ...layer, crs, epoch, moved: moved || layer.moved }, added ?? []);
      const known = provenance.get(layer);
      if (known) provenance.set(result, this.planner.changesGeometry ? { files: known.files } : known);
      this.results.set(layer, result);
    }
    return result;
  }
}
