import type { Layer } from "../../core/layer.js";
import type { CrsSummary } from "../../core/summary.js";
import { crsText } from "./text.js";
import { titleOf } from "./wkt-parts.js";

export function summarizeCrs({ crs, epoch }: Pick<Layer, "crs" | "epoch">): CrsSummary {
  return { name: titleOf(crs), id: crs.id, definition: crsText(crs), frame: crs.frame?.name, epoch };
}
