import type { GeoJsonProperties, Geometry } from "geojson";
import type { Crs } from "../core/crs.js";
import { GroundgridError } from "../core/errors.js";
import { checkOptionNames, type OptionTable } from "../core/options.js";
import { pick } from "../core/pick.js";
import { FRAME_TABLE, HEIGHT_TABLE } from "../engine/option-tables.js";
import { FRAME_OPTIONS, HEIGHT_OPTIONS } from "../engine/plan.js";
import { loadCrs } from "../io/crs/load.js";
import type { HeightOptions } from "../stages/heights/options.js";
import type { FrameOptions } from "../stages/reproject/plan.js";
import { StageStream } from "./base/stage-stream.js";
import { STAGE_TABLE, type StageOptions } from "./base/step.js";
import type { FeatureTransform } from "./base/typed.js";

export interface ReprojectOptions extends StageOptions, FrameOptions, HeightOptions {
  /** A CRS, or "utm" for the zone that holds most of the layer. */
  to: string | Crs;
  /** First add vertices along geodesics, so that no edge is longer than this many metres. */
  densify?: number;
}

const TABLE: OptionTable<ReprojectOptions> = {
  ...STAGE_TABLE,
  ...FRAME_TABLE,
  ...HEIGHT_TABLE,
  to: true,
  densify: true,
};

/** Moves Features to another CRS. The stream emits "operation", with its name and accuracy, once that is chosen. */
export function reproject<G extends Geometry | null = Geometry | null, P = GeoJsonProperties>(
  options: ReprojectOptions,
): FeatureTransform<G, P> {
  checkOptionNames(options, TABLE, "reproject()");
  const word = typeof options?.to === "string" ? options.to.trim().toLowerCase() : undefined;
  if (word === "auto") {
    throw new GroundgridError(
      "BAD_OPTION",
      'A stream cannot design its own grid. Call designGrid() first and pass its best.crs, or use convert() with to: "auto".',
    );
  }
  const to = word === "utm" ? word : loadCrs(options?.to);
  const stream: StageStream = new StageStream(options, {
    changesGeometry: true,
    request: {
      ...pick(options, [...FRAME_OPTIONS, ...HEIGHT_OPTIONS, "densify"]),
      to,
    },
    onPlan: ({ operation }) => stream.emit("operation", operation),
  });
  return stream;
}
