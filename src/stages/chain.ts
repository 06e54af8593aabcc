import type { Layer } from "../core/layer.js";
import type { Limits } from "../core/limits.js";
import type { Warn } from "../core/warnings.js";
import type { HeightOptions } from "./heights/options.js";
import type { AreaOptions } from "./measure/areas.js";
import type { MeasuredOptions } from "./measure/measured.js";
import type { ReprojectPlan } from "./reproject/plan.js";
import type { Stage } from "./stage.js";

/** A stage as plain data. */
export type StageSpec =
  | { name: "check" }
  | { name: "densify"; metres: number; limits?: Partial<Limits> }
  | { name: "reproject"; plan: ReprojectPlan }
  | { name: "lengths"; options: HeightOptions }
  | { name: "measured"; options: MeasuredOptions }
  | { name: "areas"; options: HeightOptions & AreaOptions };

/** Builds a stage. Its code is loaded only now, so that a run pays for none that it does not use. */
async function createStage(spec: StageSpec, layer: Layer, warn: Warn): Promise<Stage> {
  switch (spec.name) {
    case "check":
      return (await import("./check/check.js")).checkStage(spec, layer, warn);
    case "densify":
      return (await import("./reproject/densify.js")).densifyStage(spec, layer, warn);
    case "reproject":
      return (await import("./reproject/reproject.js")).reprojectStage(spec.plan, layer, warn);
    case "lengths":
      return (await import("./measure/lengths.js")).lengthStage(spec.options, layer, warn);
    case "measured":
      return (await import("./measure/measured.js")).measuredStage(spec.options, layer, warn);
    case "areas":
      return (await import("./measure/areas.js")).areaStage(spec.options, layer, warn);
  }
}

/** The stages one after another, as one. */
export async function chainStages(first: Stage, specs: readonly StageSpec[], warn: Warn): Promise<Required<Stage>> {
  const stages = [first];
  const close = async (): Promise<void> => void (await Promise.all(stages.map((stage) => stage.close?.())));
  try {
    for (const spec of specs) stages.push(await createStage(spec, stages[stages.length - 1].layer, warn));
  } catch (error) {
    await close();
    throw error;
  }
  return {
    layer: stages[stages.length - 1].layer,
    run(batch): void | Promise<void> {
      // Without a promise where no stage needs one: the Feature streams call this for every feature.
      const from = (start: number): void | Promise<void> => {
        for (let i = start; i < stages.length; i++) {
          const running = stages[i].run(batch);
          if (running) return running.then(() => from(i + 1));
        }
      };
      return from(0);
    },
    close,
  };
}
