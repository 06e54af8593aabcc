import type { Transform } from "node:stream";
import type { Crs } from "../core/crs.js";
import { GroundgridError } from "../core/errors.js";
import type { Limits } from "../core/limits.js";
import { pick } from "../core/pick.js";
import { FRAME_OPTIONS, HEIGHT_OPTIONS } from "../engine/plan.js";
import { loadCrs } from "../io/crs/load.js";
import type { HeightOptions } from "../stages/heights/options.js";
import type { FrameOptions } from "../stages/reproject/plan.js";
import { StageStream } from "./base/stage-stream.js";
import type { StageOptions } from "./base/step.js";

export interface ReprojectOptions
  extends StageOptions,
    FrameOptions,
    Pick<HeightOptions, "heightType" | "heightUnit" | "geoid"> {
  /** A CRS, or "utm" for the zone that holds most of the layer. */
  to: string | Crs;
  /** First add vertices along geodesics, so that no edge is longer than this many metres. */
  densify?: number;
  limits?: Partial<Limits>;
}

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
    request: {
      ...pick(options as ReprojectOptions & HeightOptions, [...FRAME_OPTIONS, ...HEIGHT_OPTIONS, "densify"]),
      to,
    },
    onPlan: ({ operation }) => stream.emit("operation", operation),
  });
  return stream;
}
