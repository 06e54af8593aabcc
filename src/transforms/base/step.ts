import type { Readable } from "node:stream";
import type { Batch } from "../../core/batch.js";
import type { Crs } from "../../core/crs.js";
import type { GroundgridError } from "../../core/errors.js";
import { type Field, type Footprint, type Layer, withAddedFields } from "../../core/layer.js";
import type { OptionTable } from "../../core/options.js";
import { planStages, type StagePlan, type StageRequest } from "../../engine/plan.js";
import type { Choice } from "../../engine/select/choice.js";
import { planSelection } from "../../engine/select/plan.js";
import type { Schema } from "../../io/fields/schema.js";
import { chainStages, type StageSpec } from "../../stages/chain.js";
import { gridFiles } from "../../stages/heights/files.js";
import { FieldsMet } from "../../stages/select/field-search.js";
import { type Pick, pickColumns, pickFields } from "../../stages/select/picks.js";
import type { Stage } from "../../stages/stage.js";
import { type Feature, type Provenance, provenance } from "../features/carried.js";
import { LayerTracker } from "../features/tracker.js";
import { Outlet } from "./outlet.js";
import { Plumbing, STREAM_TABLE, type StreamOptions } from "./plumbing.js";

export interface StageOptions extends StreamOptions {
  /** The CRS of plain Features, which are otherwise WGS 84. Features that carry another are refused. */
  from?: string | Crs;
}

export const STAGE_TABLE: OptionTable<StageOptions> = { ...STREAM_TABLE, from: true };

/** What one of the public stage streams does. */
export interface Work {
  request: StageRequest;
  choice?: Choice;
  /** Does to the copy of a Feature what `choice.select` does to a batch. */
  reshape?(copy: Feature): void;
  changesGeometry?: boolean;
  /** A fault of the Feature object itself. */
  inspect?(feature: Feature): GroundgridError | null;
  onPlan?(plan: StagePlan): void;
}

const NEEDS_SAMPLE = Symbol("needs a sample");
const steps = new WeakMap<Plumbing, Step>();

/** A stage stream's part in a pipeline. It is planned once, and then run by whichever stream has the batch. */
export class Step {
  readonly plumbing: Plumbing;
  readonly tracker: LayerTracker;
  readonly outlet: Outlet;
  /** How many features have come. */
  seen = 0;
  planned: { specs: StageSpec[]; stages: Required<Stage>; picks?: Pick[]; fieldsMet: FieldsMet } | undefined;
  private planning: Promise<void> | undefined;
  private running: Promise<unknown> = Promise.resolve();
  /** By the layer that came in, the one that goes out. */
  private readonly results = new WeakMap<Layer, Layer>();

  constructor(
    stream: Readable,
    options: StageOptions,
    readonly work: Work,
  ) {
    this.plumbing = new Plumbing(stream, options);
    this.tracker = new LayerTracker(options.from, this.plumbing);
    this.outlet = new Outlet(stream, this.plumbing.signal);
    steps.set(this.plumbing, this);
  }

  /** The step that can take this stream's batches as they are. */
  static after(plumbing: Plumbing): Step | undefined {
    const consumer = plumbing.privateConsumer();
    return consumer && steps.get(consumer);
  }

  /** Returns false where the plan depends on where the features lie, and neither `sample` nor their file can tell. */
  async plan(layer: Layer, sample?: Footprint): Promise<boolean> {
    const footprint = async (): Promise<Footprint> =>
      sample ?? provenance.get(layer)?.footprint?.() ?? Promise.reject(NEEDS_SAMPLE);
    try {
      this.planning ??= this.build(layer, footprint);
      await this.planning;
      return true;
    } catch (error) {
      if (error !== NEEDS_SAMPLE) throw error;
      this.planning = undefined;
      return false;
    }
  }

  /** The fields that it adds. */
  get added(): Layer["added"] {
    return this.planned?.stages.layer.added;
  }

  run(batch: Batch): Promise<void> {
    const running = this.running.then(() => this.planned?.stages.run(batch));
    this.running = running.catch(() => {});
    return running;
  }

  resultLayer(layer: Layer): Layer {
    let result = this.results.get(layer);
    if (!result) {
      const { crs, epoch, moved, fieldVertical, added = [] } = this.planned?.stages.layer ?? layer;
      result = withAddedFields({ ...layer, crs, epoch, fieldVertical, moved: moved || layer.moved }, added);
      const picks = this.planned?.picks;
      for (const group of ["fields", "added"] as const) if (picks) result[group] &&= pickFields(result[group], picks);
      const known = provenance.get(layer);
      const files = [...(known?.files ?? []), ...gridFiles(this.work.request)];
      provenance.set(result, provenanceAfter({ ...known, files }, this.work, picks));
      this.results.set(layer, result);
    }
    return result;
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.planning, this.running]);
    await this.planned?.stages.close();
  }

  private async build(carried: Layer, footprint: () => Promise<Footprint>): Promise<void> {
    // On a Feature, what earlier stages added is among its properties, which a user's stage may have changed too.
    const layer = { ...carried, added: undefined, fields: undefined };
    const warn = this.plumbing.warnings.add;
    const later = this.plumbing.downstream().flatMap((each) => steps.get(each)?.work.request ?? []);
    const plan = await planStages(layer, this.work.request, footprint, warn, later);
    this.work.onPlan?.(plan);
    const { choice } = this.work;
    const columns = async (): Promise<Field[]> => (await provenance.get(carried)?.schema?.())?.columns ?? [];
    const { signal } = this.plumbing;
    const chosen = choice && (await planSelection(layer, choice, { columns, signal, warn }));
    const specs = chosen ? [...chosen.before, ...chosen.after] : plan.stages;
    const stages = await chainStages(layer, specs, warn);
    stages.join({ signal });
    this.planned = { specs, stages, picks: chosen?.picks, fieldsMet: new FieldsMet(specs) };
    this.plumbing.layer = this.resultLayer(carried);
    this.plumbing.lineage.findFollowers();
  }
}

function provenanceAfter(known: Provenance, work: Work, picks: Pick[] | undefined): Provenance {
  const { schema } = known;
  if (!picks || !schema) return work.changesGeometry ? { ...known, footprint: undefined } : known;
  const picked = (found: Schema): Schema => ({ ...found, columns: pickColumns(found.columns, picks) });
  return { ...known, schema: () => schema().then(picked) };
}
