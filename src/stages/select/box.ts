import { type Batch, Role } from "../../core/batch.js";
import type { Extent } from "../../core/crs.js";
import type { Layer } from "../../core/layer.js";
import { exactOrientation } from "../../geometry/crossings.js";
import type { Stage } from "../stage.js";

const orient2d = exactOrientation();

/** Keeps the features whose geometry, and not just its bounds, meets one of the boxes. Touching counts. */
export function boxStage({ boxes }: { boxes: Extent[] }, layer: Layer): Stage {
  return {
    layer,
    run: (batch) => batch.filter((feature) => boxes.some((box) => meetsBox(batch, feature, box))),
  };
}

function meetsBox({ xy, roles, firstPath, firstVertex }: Batch, feature: number, box: Extent): boolean {
  const [west, south, east, north] = box;
  const sideOf = (at: number): number =>
    (xy[at] < west ? 1 : xy[at] > east ? 2 : 0) | (xy[at + 1] < south ? 4 : xy[at + 1] > north ? 8 : 0);
  // Where no edge meets the box, it is wholly inside a polygon or wholly outside, as its corner is.
  let isInside = false;
  for (let path = firstPath[feature]; path < firstPath[feature + 1]; path++) {
    const role = roles[path];
    if (role !== Role.Hole && isInside) return true;
    for (let at = 2 * firstVertex[path], before = 0; at < 2 * firstVertex[path + 1]; at += 2) {
      const side = sideOf(at);
      if (side === 0) return true;
      if (before !== 0 && role !== Role.Points) {
        if ((side & before) === 0 && partsCorners(xy, at, box)) return true;
        if (role !== Role.Line && passesEastOf(xy, at - 2, at, west, south)) isInside = !isInside;
      }
      before = side;
    }
  }
  return isInside;
}

/** Whether the line through a vertex and the one before it touches the box. */
function partsCorners(xy: Float64Array, at: number, [west, south, east, north]: Extent): boolean {
  const turn = (x: number, y: number): number => Math.sign(orient2d(xy[at - 2], xy[at - 1], xy[at], xy[at + 1], x, y));
  return Math.abs(turn(west, south) + turn(east, south) + turn(east, north) + turn(west, north)) < 4;
}

/** Whether the edge between two places in `xy` crosses the ray that goes east from a point. */
export function passesEastOf(xy: ArrayLike<number>, from: number, to: number, x: number, y: number): boolean {
  const rises = xy[to + 1] > y;
  return rises !== xy[from + 1] > y && orient2d(xy[from], xy[from + 1], xy[to], xy[to + 1], x, y) < 0 === rises;
}
