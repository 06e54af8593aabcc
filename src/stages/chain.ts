import type { Extent } from "../core/crs.js";
import type { Layer } from "../core/layer.js";
import type { Limits } from "../core/limits.js";
import type { Warn } from "../core/warnings.js";
import { coordinateGuard } from "./coordinate-guard.js";
import type { HandoverOptions } from "./handover.js";
import type { HeightOptions } from "./heights/options.js";
import type { AreaOptions } from "./measure/areas.js";
import type { MeasuredOptions } from "./measure/measured.js";
import { staleStage } from "./measure/stale.js";
import type { OverlaySpec } from "./overlay/types.js";
import type { ReprojectPlan } from "./reproject/plan.js";
import type { FieldsOptions } from "./select/fields.js";
import type { Mask } from "./select/intersects.js";
import type { WhereOptions } from "./select/where.js";
import type { Stage } from "./stage.js";

/** A stage as plain data. */
export type StageSpec =
  | { name: "guard" }
  | ({ name: "handover" } & HandoverOptions)
  | ({ name: "where" } & WhereOptions)
  | { name: "box"; boxes: Extent[] }
  | { name: "intersects"; mask: Mask }
  | ({ name: "fields" } & FieldsOptions)
  | { name: "check" }
  | { name: "stale"; fields: string[] }
  | { name: "densify"; metres: number; limits?: Partial<Limits> }
  | OverlaySpec
  | { name: "reproject"; plan: ReprojectPlan }
  | { name: "lengths"; options: HeightOptions }
  | { name: "measured"; options: MeasuredOptions }
  | { name: "areas"; options: HeightOptions & AreaOptions };

/** Builds a stage. Its code is loaded only now, so that a run pays for none that it does not use. */
async function createStage(spec: StageSpec, layer: Layer, warn: Warn): Promise<Stage> {
  switch (spec.name) {
    case "guard":
      return coordinateGuard(layer);
    case "handover":
      return (await import("./handover.js")).handoverStage(spec, layer);
    case "stale":
      return staleStage(spec.fields, layer);
    case "where":
      return (await import("./select/where.js")).whereStage(spec, layer);
    case "box":
      return (await import("./select/box.js")).boxStage(spec, layer);
    case "intersects":
      return (await import("./select/intersects.js")).intersectsStage(spec, layer);
    case "fields":
      return (await import("./select/fields.js")).fieldsStage(spec, layer);
    case "check":
      return (await import("./check/check.js")).checkStage(spec, layer, warn);
    case "densify":
      return (await import("./reproject/densify.js")).densifyStage(spec, layer, warn);
    case "overlay":
      return (await import("./overlay/overlay.js")).overlayStage(spec.zoning, layer);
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
export async function chainStages(input: Layer, specs: readonly StageSpec[], warn: Warn): Promise<Required<Stage>> {
  const stages: Stage[] = [];
  const close = async (): Promise<void> => void (await Promise.all(stages.map((stage) => stage.close?.())));
  try {
    for (const spec of specs) stages.push(await createStage(spec, stages.at(-1)?.layer ?? input, warn));
  } catch (error) {
    await close();
    throw error;
  }
  return {
    layer: stages.at(-1)?.layer ?? input,
    async run(batch): Promise<void> {
      for (const stage of stages) await stage.run(batch);
    },
    join(pass): void {
      for (const stage of stages) stage.join?.(pass);
    },
    close,
  };
}

/** The layer as these stages would leave it. Building them also finds what is wrong with their options. */
export async function stagedLayer(input: Layer, specs: readonly StageSpec[], warn: Warn): Promise<Layer> {
  const { layer, close } = await chainStages(input, specs, warn);
  await close();
  return layer;
}
