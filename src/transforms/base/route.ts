import type { Layer } from "../../core/layer.js";
import type { Load } from "../features/load.js";
import type { Outlet } from "./outlet.js";
import type { Plumbing } from "./plumbing.js";
import { Step } from "./step.js";
import { Writer } from "./writer.js";

/** A stream that Features may come out of. */
export interface Stop {
  plumbing: Plumbing;
  outlet: Outlet;
}

/** The steps that follow a stream with nothing of the user's between them. A batch goes through them all at once. */
export class Route {
  private constructor(
    private readonly head: Stop,
    readonly steps: readonly Step[],
    /** The layer as it comes to each step, and as it leaves the last. */
    readonly layers: readonly Layer[],
  ) {}

  /** Plans each step that it takes. `layer` is the one that leaves `head`. */
  static async from(head: Stop, layer: Layer): Promise<Route> {
    const steps: Step[] = [];
    const layers = [layer];
    for (let step = Step.after(head.plumbing); step; step = Step.after(step.plumbing)) {
      const coming = layers[steps.length];
      const { stream } = step.plumbing;
      // A step that is left out gets Features, and takes its sample or raises its error as for any others.
      if (!step.tracker.admits(coming) || !(await step.plan(coming).catch((error) => void stream.destroy(error))))
        break;
      steps.push(step);
      layers.push(step.resultLayer(coming));
    }
    return new Route(head, steps, layers);
  }

  get layer(): Layer {
    return this.layers[this.steps.length];
  }

  /** False once someone has begun to listen or write along it, or has paused or destroyed a part of it. */
  get isIntact(): boolean {
    return this.steps.every((step, i) => Step.after((this.steps[i - 1] ?? this.head).plumbing) === step);
  }

  /** The writer at its end, if that too can take batches. */
  get writer(): Writer | undefined {
    const writer = Writer.after((this.steps.at(-1) ?? this.head).plumbing);
    return writer?.tracker.admits(this.layer) ? writer : undefined;
  }

  /** Whether a step has failed. Nothing goes past it then, so no later stream gets a layer with a hole in it. */
  get isCut(): boolean {
    return this.steps.some(({ plumbing }) => plumbing.stream.destroyed);
  }

  /** Hands a load to the writer, or else sends it. */
  deliver(load: Load): Promise<void> {
    return this.writer?.take(load) ?? this.send(load);
  }

  /** Sends a load out of the last stream as Features. */
  send({ batch, featureAt }: Load): Promise<void> {
    let index = 0;
    const next = (): unknown => {
      while (batch.isRejected(index)) index++;
      return index < batch.count ? featureAt(index++) : undefined;
    };
    return (this.steps.at(-1) ?? this.head).outlet.send(next, this.head.plumbing.signal);
  }
}
