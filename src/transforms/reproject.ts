import type { Transform } from "node:stream";
import type { Crs } from "../core/crs.js";
import { GroundgridError } from "../core/errors.js";
import type { Limits } from "../core/limits.js";
import { loadCrs } from "../io/crs/load.js";
import type { StageSpec } from "../stages/chain.js";
import { featureFault } from "../stages/check/check.js";
import { checkHeightOptions, type HeightOptions } from "../stages/heights/options.js";
import type { AreaOptions } from "../stages/measure/areas.js";
import type { MeasuredField } from "../stages/measure/measured.js";
import { type FrameOptions, planReprojection } from "../stages/reproject/plan.js";
import { type StageOptions, StageStream } from "./base/stage-stream.js";

export interface ReprojectOptions extends StageOptions, FrameOptions {
  /** A CRS, or "utm" for the zone that holds most of the layer. */
  to: string | Crs;
  /** First add vertices along geodesics, so that no edge is longer than this many metres. */
  densify?: number;
  limits?: Partial<Limits>;
}

export interface ReduceDistancesOptions extends StageOptions, HeightOptions {
  /** Also reduce the measured distance that each line carries in this field. */
  measured?: string | MeasuredField;
}

export type RecomputeAreasOptions = StageOptions & HeightOptions & AreaOptions;

/** Moves Features to another CRS. The stream emits "operation", with its name and accuracy, once that is chosen. */
export function reproject(options: ReprojectOptions): Transform {
  const word = typeof options?.to === "string" ? options.to.trim().toLowerCase() : undefined;
  if (word === "auto") {
    throw new GroundgridError(
      "BAD_OPTION",
      'A stream cannot design its own grid. Call designGrid() first and pass its best.crs, or use convert() with to: "auto".',
    );
  }
  const to = word === "utm" ? word : loadCrs(options?.to);
  const stream: Transform = new StageStream(options, {
    changesGeometry: true,
    async plan(layer, footprint, warn): Promise<StageSpec[]> {
      const plan = await planReprojection({ ...options, to }, layer, footprint, warn);
      stream.emit("operation", plan.operation);
      const { densify: metres, limits } = options;
      return [
        ...(metres === undefined ? [] : [{ name: "densify", metres, limits } as const]),
        { name: "reproject", plan },
      ];
    },
  });
  return stream;
}

/** Adds the `len_*` fields to lines and polygons, and with `measured` the `d_*` fields. */
export function reduceDistances(options: ReduceDistancesOptions = {}): Transform {
  checkHeightOptions(options);
  const { measured } = options;
  const specs: StageSpec[] = [{ name: "lengths", options }];
  if (measured !== undefined) specs.push({ name: "measured", options: { ...options, measured } });
  return new StageStream(options, { plan: () => specs });
}

/** Adds the `area_*` fields to polygons. */
export function recomputeAreas(options: RecomputeAreasOptions = {}): Transform {
  checkHeightOptions(options);
  return new StageStream(options, { plan: () => [{ name: "areas", options }] });
}

/** Refuses Features that are malformed, or whose rings cross. */
export function validate(options: StageOptions = {}): Transform {
  return new StageStream(options, { plan: () => [{ name: "check" }], inspect: featureFault });
}
