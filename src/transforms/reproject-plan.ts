import type { Crs } from "../core/crs.js";
import { GroundgridError } from "../core/errors.js";
import type { Footprint, Layer } from "../core/layer.js";
import type { Limits } from "../core/limits.js";
import type { Warn } from "../core/warnings.js";
import { adoptFrame } from "../crs/compare.js";

export interface FrameOptions {
  epoch?: number;
  toEpoch?: number;
  plate?: string;
  shiftGrid?: string;
  operation?: string;
  maxError?: number;
  assumeSameFrame?: boolean;
}

export interface ReprojectOptions extends FrameOptions {
  to: Crs | "utm";
  limits?: Partial<Limits>;
}

export interface ReprojectPlan {
  source: Crs;
  target: Crs;
  operation: { name: string; code?: string; accuracy: number | null };
}

export async function planReprojection(
  options: ReprojectOptions,
  layer: Layer,
  _footprint: () => Promise<Footprint>,
  _warn: Warn,
): Promise<ReprojectPlan> {
  if (options.to === "utm") throw new GroundgridError("CRS_UNSUPPORTED", "Name the UTM zone by its code.");
  const source = adoptFrame(layer.crs, options.to);
  const target = adoptFrame(options.to, source);
  if (source.frame?.id !== target.frame?.id && !options.assumeSameFrame) {
    const frames = `${source.frame?.name} to ${target.frame?.name}`;
    throw new GroundgridError("NO_OPERATION", `No shift is known from ${frames}. Pass --assume-same-frame.`);
  }
  return { source, target, operation: { name: "No change of frame", accuracy: 0 } };
}
