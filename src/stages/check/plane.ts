import { type Batch, Role } from "../../core/batch.js";
import { cosDeg, sinDeg } from "../../geodesy/trig.js";

/** Longitudes and latitudes on a plane with no cut through a feature: as they are, run on past 180°, or about a pole. */
export function unwrapped(batch: Batch, feature: number, degreesPerUnit: number): Float64Array {
  const { xy, roles, firstPath, firstVertex } = batch;
  const turn = 360 / degreesPerUnit;
  if (!crossesCut(batch, feature, turn)) return xy;

  const plane = batch.scratch("check plane", 2 * batch.vertexCount);
  // Each ring goes to the turn nearest the middle of the last shell.
  let middle = xy[2 * batch.vertexOf(feature)];
  for (let path = firstPath[feature]; path < firstPath[feature + 1]; path++) {
    if (roles[path] < Role.Shell) continue;
    let lon = middle;
    let west = Number.POSITIVE_INFINITY;
    let east = Number.NEGATIVE_INFINITY;
    for (let vertex = firstVertex[path]; vertex < firstVertex[path + 1]; vertex++) {
      lon = xy[2 * vertex] - turn * Math.round((xy[2 * vertex] - lon) / turn);
      plane[2 * vertex] = lon;
      plane[2 * vertex + 1] = xy[2 * vertex + 1];
      west = Math.min(west, lon);
      east = Math.max(east, lon);
    }
    if (Math.abs(lon - plane[2 * firstVertex[path]]) > turn / 2)
      return aboutPole(batch, feature, degreesPerUnit, plane);
    if (roles[path] === Role.Shell) middle = (west + east) / 2;
  }
  return plane;
}

function crossesCut({ xy, firstPath, firstVertex }: Batch, feature: number, turn: number): boolean {
  for (let path = firstPath[feature]; path < firstPath[feature + 1]; path++) {
    for (let vertex = firstVertex[path] + 1; vertex < firstVertex[path + 1]; vertex++) {
      if (Math.abs(xy[2 * vertex] - xy[2 * vertex - 2]) > turn / 2) return true;
    }
  }
  return false;
}

function aboutPole(batch: Batch, feature: number, degreesPerUnit: number, plane: Float64Array): Float64Array {
  const { xy } = batch;
  const [first, end] = [batch.vertexOf(feature), batch.vertexOf(feature + 1)];
  let side = 0;
  for (let vertex = first; vertex < end; vertex++) side += xy[2 * vertex + 1];
  for (let vertex = first; vertex < end; vertex++) {
    const radius = Math.max(90 - (side < 0 ? -1 : 1) * xy[2 * vertex + 1] * degreesPerUnit, 0);
    plane[2 * vertex] = radius * cosDeg(xy[2 * vertex] * degreesPerUnit);
    plane[2 * vertex + 1] = radius * sinDeg(xy[2 * vertex] * degreesPerUnit);
  }
  return plane;
}
