import type { Batch, Role } from "../core/batch.js";

/** Whether a feature is still in play, and has a path of this role or a later one: Line takes in polygons too. */
export function hasPath(batch: Batch, feature: number, least: Role): boolean {
  if (batch.isRejected(feature)) return false;
  for (let path = batch.firstPath[feature]; path < batch.firstPath[feature + 1]; path++) {
    if (batch.roles[path] >= least && batch.firstVertex[path + 1] > batch.firstVertex[path]) return true;
  }
  return false;
}

/** A vertex as messages show it. */
export function describeVertex(xy: Float64Array, vertex: number): string {
  return describePlace(xy[2 * vertex], xy[2 * vertex + 1]);
}

export function describePlace(x: number, y: number): string {
  return `(${Number(x.toPrecision(11))}, ${Number(y.toPrecision(11))})`;
}
