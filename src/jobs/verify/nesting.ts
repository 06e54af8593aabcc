import Flatbush from "flatbush";
import { Role } from "../../core/batch.js";
import type { Extent } from "../../core/crs.js";
import type { Findings } from "./findings.js";
import { isRing, type Path, sizeOf } from "./item.js";

const SAMPLES = 8;

/**
 * Checks the output's shells and holes. Each ring must have the role that the input declares for it, or else the one
 * that its depth among the input's rings gives it. `originals` has the input's path for each of the output's.
 */
export function compareNesting(
  originals: readonly Path[],
  output: readonly Path[],
  degrees: boolean,
  found: Findings,
): void {
  if (originals.length < 2) return;
  const boxes = originals.map(boxOf);
  const wraps = degrees && boxes.some(([west, , east]) => east - west > 180);
  let index: Flatbush | undefined;
  let shell = 0;
  for (const [i, { role, polygon }] of output.entries()) {
    const ring = originals[i];
    const name = `The ring that starts at ${ring.xy[0]}, ${ring.xy[1]}`;
    if (role === Role.Shell) shell = i;
    if (role === Role.Hole && polygon !== undefined && !wraps && !overlap(boxes[i], boxes[shell])) {
      found.fail("geometry", `${name} is a hole of a polygon that it does not lie in.`);
      return;
    }
    if (role === null || role === ring.role) continue;
    index ??= indexOf(boxes);
    const others = index.search(...boxes[i], (other) => other !== i && originals[other].polygon === ring.polygon);
    const depth = wraps ? Number.NaN : others.reduce((sum, other) => sum + enclosure(originals[other], ring), 0);
    if (Number.isNaN(depth)) {
      found.unchecked.add("Which rings are holes, where they were sorted and overlap or cross the antimeridian.");
    } else if ((depth % 2 === 1) !== (role === Role.Hole)) {
      const [is, was] = role === Role.Hole ? ["hole", "shell"] : ["shell", "hole"];
      found.fail("geometry", `${name} is a ${was} in the input, and a ${is} in the output.`);
      return;
    }
  }
}

function boxOf({ xy }: Path): Extent {
  const box: Extent = [xy[0], xy[1], xy[0], xy[1]];
  for (let i = 2; i < xy.length; i++) {
    box[i & 1] = Math.min(box[i & 1], xy[i]);
    box[2 + (i & 1)] = Math.max(box[2 + (i & 1)], xy[i]);
  }
  return box;
}

function overlap(a: Extent, b: Extent): boolean {
  return a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];
}

function indexOf(boxes: readonly Extent[]): Flatbush {
  const index = new Flatbush(boxes.length);
  for (const box of boxes) index.add(...box);
  index.finish();
  return index;
}

/** 1 if `inner` lies in `outer`, 0 if it lies outside, and NaN if some of its vertices say each, or none says. */
function enclosure(outer: Path, inner: Path): number {
  if (!isRing(outer)) return 0;
  const sides = new Set<number>();
  const step = Math.ceil(sizeOf(inner) / SAMPLES);
  for (let i = 0; i < sizeOf(inner); i += step)
    sides.add(crossings(outer.xy, inner.xy[2 * i], inner.xy[2 * i + 1]) % 2);
  sides.delete(Number.NaN);
  return sides.size === 1 ? [...sides][0] : Number.NaN;
}

/** How often a ring crosses the ray north from a point, or NaN for a point on the ring. */
function crossings(ring: Float64Array, x: number, y: number): number {
  let count = 0;
  for (let i = 2; i < ring.length; i += 2) {
    const [x0, y0, x1, y1] = [ring[i - 2] - x, ring[i - 1] - y, ring[i] - x, ring[i + 1] - y];
    const turn = x0 * y1 - x1 * y0;
    if (turn === 0 && x0 * x1 + y0 * y1 <= 0) return Number.NaN;
    if (x0 > 0 !== x1 > 0 && turn > 0 === x0 > 0) count++;
  }
  return count;
}
