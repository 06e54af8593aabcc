import { Batch } from "../../core/batch.js";
import type { Layer } from "../../core/layer.js";
import type { Warning } from "../../core/warnings.js";
import { addedValue } from "../../io/fields/added-value.js";
import { warnOfReplacement } from "../../io/fields/replaced.js";
import { setOwn } from "../../io/json/stringify.js";
import { type Feature, LAYER, ORIGIN } from "../features/carried.js";
import { addGeometry, FeatureAttributes } from "../features/from-feature.js";
import type { Foresight, Load } from "../features/load.js";
import { spreadableObject } from "../features/spreadable.js";
import { GeometryBuilder } from "../features/to-feature.js";
import type { Route } from "./route.js";
import type { Step } from "./step.js";

/** Features as a batch, on their way through some steps. Those that were given are never changed. */
export class Gathered {
  readonly batch = new Batch();
  private given: Feature[] = [];
  private copies: (Feature & { [LAYER]: Layer })[] = [];
  private layers: Layer[] = [];
  private numbers: number[] = [];

  /** `seen` is its position in the stream, which messages give where it has none in a file. */
  add(feature: Feature, layer: Layer, seen: number): void {
    const { batch } = this;
    batch.numbers = this.numbers;
    this.numbers.push(feature[ORIGIN]?.number ?? seen);
    addGeometry(batch, feature, layer);
    const copy = { ...feature } as Feature & { [LAYER]: Layer };
    copy[LAYER] = layer;
    // The giver may use its object again before the batch is run.
    if (copy.properties && !Array.isArray(copy.properties) && typeof copy.properties === "object")
      copy.properties = { ...copy.properties };
    this.given.push(feature);
    this.copies.push(copy);
    this.layers.push(layer);
  }

  /** Takes the batch through the steps and on along the route, and empties it. */
  async send(steps: readonly Step[], route: Route, foresight?: Foresight): Promise<void> {
    const { batch } = this;
    const heard: Warning[][] = [];
    for (const step of steps) heard.push(await this.run(step));
    if (steps.length > 1 && batch.rejected.size > 0) {
      const [features, layers, numbers] = [this.given, this.layers, this.numbers];
      await sendStepByStep(steps, route, foresight, (first) =>
        features.forEach((each, i) => void first.add(each, layers[i], numbers[i])),
      );
    } else {
      for (const [i, step] of steps.entries()) step.plumbing.warnings.merge(heard[i]);
      for (const later of steps.slice(1)) later.seen += batch.count;
      const failure = await this.refuse(steps[0]);
      await route.deliver({ ...this.load(steps), foresight });
      if (failure) steps[0].plumbing.stream.destroy(failure);
    }
    batch.reset(0);
    [this.given, this.copies, this.layers, this.numbers] = [[], [], [], []];
  }

  /** The same for one step, into the batch of the `next`. Returns what ends that step's stream, once the rest is out. */
  async pass(step: Step, next: Step, into: Gathered): Promise<Error | undefined> {
    const { batch } = this;
    step.plumbing.warnings.merge(await this.run(step));
    const failure = await this.refuse(step);
    const { featureAt } = this.load([step]);
    for (let index = 0; index < batch.count; index++) {
      if (!batch.isRejected(index)) into.add(featureAt(index), this.copies[index][LAYER], ++next.seen);
    }
    return failure;
  }

  private async run(step: Step): Promise<Warning[]> {
    const { batch } = this;
    const { work } = step;
    batch.attributes = new FeatureAttributes(this.copies);
    for (let index = 0; work.inspect && index < this.given.length; index++) {
      const fault = !batch.filtered?.[index] && work.inspect(this.given[index]);
      if (fault) batch.rejected.set(index, fault.at({ feature: this.numbers[index] }));
    }
    await step.run(batch);
    step.planned?.fieldsMet.add(batch.fieldsMet);
    this.takeResults(step);
    const warnings = batch.warnings.list();
    batch.warnings.clear();
    return warnings;
  }

  private refuse({ plumbing }: Step): Promise<Error | undefined> {
    return plumbing.refuse(
      this.batch,
      (index) => ({ file: this.layers[index].file }),
      (index) => this.given[index],
    );
  }

  private takeResults(step: Step): void {
    const { batch } = this;
    const { added = [] } = step;
    const columns = added.map(({ name }) => batch.columns.get(name));
    for (let index = 0; index < batch.count; index++) {
      if (batch.isRejected(index)) continue;
      const copy = this.copies[index];
      const layer = copy[LAYER];
      copy[LAYER] = step.resultLayer(layer);
      step.work.reshape?.(copy);
      if (added.length === 0) continue;
      // Not a spread: V8 adds keys to a spread copy several times more slowly.
      const properties = spreadableObject(copy[LAYER]);
      for (const name in copy.properties) setOwn(properties, name, copy.properties[name]);
      for (let i = 0; i < added.length; i++) {
        const { name } = added[i];
        if (name in properties && !layer.added?.some((field) => field.name === name))
          warnOfReplacement(batch, index, name);
        properties[name] = addedValue(added[i], columns[i]?.[index]);
      }
      copy.properties = properties;
    }
  }

  private load(steps: readonly Step[]): Load {
    const { batch, copies } = this;
    const builder = steps.some(({ work }) => work.changesGeometry) ? new GeometryBuilder(batch) : undefined;
    function featureAt(index: number): Feature {
      const feature: Feature & { crs?: unknown } = copies[index];
      if (!builder) return feature;
      feature.geometry = builder.geometry(index, copies[index][LAYER]);
      if (feature[ORIGIN]?.measures) feature[ORIGIN] = { ...feature[ORIGIN], measures: builder.measures() };
      if (feature.bbox !== undefined) delete feature.bbox;
      if (feature.crs !== undefined) delete feature.crs;
      return feature;
    }
    return { batch, featureAt, features: copies };
  }
}

/**
 * The slow way, for a batch in which a step has refused something: each step gets Features of its own, so that its
 * `onReject` is given the Feature as it came to that step, and its error comes from its own stream.
 */
export async function sendStepByStep(
  steps: readonly Step[],
  route: Route,
  foresight: Foresight | undefined,
  fill: (first: Gathered) => void,
): Promise<void> {
  let gathered = new Gathered();
  fill(gathered);
  const failures: [Step, Error | undefined][] = [];
  for (const [i, step] of steps.slice(0, -1).entries()) {
    const next = new Gathered();
    failures.unshift([step, await gathered.pass(step, steps[i + 1], next)]);
    gathered = next;
  }
  await gathered.send(steps.slice(-1), route, foresight);
  // A later step's failure is at an earlier feature.
  const [step, failure] = failures.find(([, error]) => error) ?? [];
  if (!route.isCut) step?.plumbing.stream.destroy(failure);
}
