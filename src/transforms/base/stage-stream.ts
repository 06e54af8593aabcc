import { Transform } from "node:stream";
import { userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { FootprintScan, footprintOf } from "../../io/footprint.js";
import { coordinateGuard } from "../../stages/coordinate-guard.js";
import type { Feature } from "../features/carried.js";
import { Gathered } from "./gathered.js";
import { Intake, isFull } from "./intake.js";
import { type Callback, settle } from "./plumbing.js";
import { Route } from "./route.js";
import { type StageOptions, Step, type Work } from "./step.js";

/** How much of a stream that cannot be read twice is held back, to see where it lies. */
const SAMPLE_FEATURES = 10_000;
const SAMPLE_VERTICES = 300_000;

/** A stage as a Transform. It gathers the Features that are written to it, unless a stream before it runs its step. */
export class StageStream extends Transform {
  private readonly step: Step;
  private readonly intake: Intake;
  private readonly gathered = new Gathered();
  private route: Route | undefined;
  private isSampling = false;

  constructor(options: StageOptions, work: Work) {
    super({ objectMode: true });
    this.step = new Step(this, options, work);
    this.intake = new Intake(this.step.plumbing, {
      add: (feature) => this.add(feature),
      flush: () => this.send(false),
      tracker: this.step.tracker,
    });
  }

  override _transform(feature: Feature, _encoding: string, callback: Callback): void {
    this.intake.write(feature, callback);
  }

  override _flush(callback: Callback): void {
    settle(
      this.intake.inTurn(async () => {
        await this.send(true);
        this.step.planned?.fieldsMet.check(this.step.plumbing.layer?.file);
      }),
      () => this.destroyed || callback(),
    );
  }

  override _read(size: number): void {
    this.step.outlet.read();
    super._read(size);
  }

  override _destroy(error: Error | null, callback: Callback): void {
    this.step.plumbing.release();
    settle(
      Promise.resolve(this.intake.busy).then(() => this.step.close()),
      () => callback(error),
    );
  }

  private add(feature: Feature): boolean {
    const { step, gathered } = this;
    let layer: Layer;
    try {
      layer = step.tracker.track(feature);
    } catch (error) {
      throw userError(error).at({ feature: step.seen + 1 });
    }
    gathered.add(feature, layer, ++step.seen);
    return this.isSampling ? this.hasSample : !step.planned || isFull(gathered.batch);
  }

  private get hasSample(): boolean {
    const { count, vertexCount } = this.gathered.batch;
    return count >= SAMPLE_FEATURES || vertexCount >= SAMPLE_VERTICES;
  }

  private async send(isLast: boolean): Promise<void> {
    const { step, gathered } = this;
    const layer = step.tracker.layer ?? (isLast ? this.layerOfNothing() : undefined);
    if (!layer) return;
    this.isSampling ||= !(await step.plan(layer));
    if (this.isSampling) {
      if (!isLast && !this.hasSample) return;
      await this.planFromSample(layer, isLast);
    }
    if (gathered.batch.count === 0) return;
    if (!this.route?.isIntact) this.route = await Route.from(step, step.resultLayer(layer));
    await gathered.send([step, ...this.route.steps], this.route);
  }

  /** With no Feature to ask, the layer is the one before, or else one that is in the target CRS already. */
  private layerOfNothing(): Layer | undefined {
    const { plumbing, tracker, work } = this.step;
    const layer = plumbing.upstreamLayer() ?? tracker.given;
    if (!layer && typeof work.request.to === "object") plumbing.layer = { crs: work.request.to };
    return layer;
  }

  private async planFromSample(layer: Layer, isWhole: boolean): Promise<void> {
    const { batch } = this.gathered;
    const earlier = batch.warnings.list();
    coordinateGuard(layer).run(batch);
    batch.warnings.clear();
    batch.warnings.merge(earlier);
    if (!isWhole) {
      const message = `The operation or zone was chosen from the first ${batch.count} features, since this stream cannot be read twice. Name it to be sure of the rest.`;
      this.step.plumbing.warnings.add("CHOSEN_FROM_SAMPLE", message);
    }
    const scan = new FootprintScan();
    scan.add(footprintOf(batch));
    await this.step.plan(layer, scan.footprint);
    this.isSampling = false;
  }
}
