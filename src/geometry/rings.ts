import { type Batch, Role } from "../core/batch.js";
import { swapPairs } from "./plane.js";
import { windingArea } from "./ring-area.js";
import { crossings, findParents } from "./ring-nesting.js";

/**
 * Closes the rings of the polygon being read, which are the batch's paths from `first` on, and sorts them into shells
 * and holes by containment. Their roles come in as the file declared them. Returns how many shells there are.
 */
export function tidyRings(batch: Batch, first: number, degrees: boolean): number {
  const count = batch.pathCount - first;
  let open = false;
  for (let path = first; path < batch.pathCount; path++) open ||= isOpen(batch, path);
  if (open) {
    batch.warn(batch.count, "RING_CLOSED", "A ring did not end where it began, and has been closed.");
    rewrite(
      batch,
      first,
      Array.from({ length: count }, (_, i) => [i, batch.roles[first + i] as Role]),
    );
  }
  if (count === 1) batch.roles[first] = Role.Shell;
  if (count === 2 && !batch.isNorthFirst && isShellWithHole(batch, first, degrees)) return 1;
  return count > 1 ? sortRings(batch, first, degrees) : count;
}

/** Turns shells anticlockwise and holes clockwise, as RFC 7946 has them. */
export function rewindRings({ xy, z, m, roles, firstVertex, pathCount }: Batch, degrees: boolean): void {
  for (let path = 0; path < pathCount; path++) {
    if (roles[path] < Role.Shell) continue;
    const start = firstVertex[path];
    const end = firstVertex[path + 1];
    const area = windingArea(xy, start, end, degrees);
    if (!(roles[path] === Role.Shell ? area < 0 : area > 0)) continue;
    for (let i = 2 * start, j = 2 * end - 2; i < j; i += 2, j -= 2) {
      const x = xy[i];
      const y = xy[i + 1];
      xy[i] = xy[j];
      xy[i + 1] = xy[j + 1];
      xy[j] = x;
      xy[j + 1] = y;
    }
    z?.subarray(start, end).reverse();
    m?.subarray(start, end).reverse();
  }
}

/** Settles the commonest case, which is already in order, without the machinery for the others. */
function isShellWithHole({ xy, roles, firstVertex }: Batch, shell: number, degrees: boolean): boolean {
  if (roles[shell] !== Role.Shell || roles[shell + 1] !== Role.Hole) return false;
  const [start, hole, end] = [firstVertex[shell], firstVertex[shell + 1], firstVertex[shell + 2]];
  if (hole === end || crossings(xy, 2 * start, 2 * hole - 2, xy[2 * hole], xy[2 * hole + 1]) >= 0) return false;
  for (let vertex = start; degrees && vertex < end; vertex++)
    if (Math.abs(xy[2 * vertex] - xy[2 * start]) > 90) return false;
  return Math.abs(windingArea(xy, start, hole, false)) > Math.abs(windingArea(xy, hole, end, false));
}

function sortRings(batch: Batch, first: number, degrees: boolean): number {
  const { firstVertex, roles } = batch;
  const rings = Array.from({ length: batch.pathCount - first }, (_, i) => ({
    xy: batch.xy.subarray(2 * firstVertex[first + i], 2 * firstVertex[first + i + 1]),
    hole: roles[first + i] === Role.Hole,
  }));
  if (batch.isNorthFirst) for (const ring of rings) ring.xy = swapPairs(ring.xy.slice());
  const parents = findParents(rings, degrees);

  // A ring is a hole if its parent is a shell. Each chain is walked once.
  const isHole: boolean[] = [];
  for (let ring = 0; ring < rings.length; ring++) {
    const chain: number[] = [];
    for (let at = ring; at >= 0 && isHole[at] === undefined; at = parents[at]) chain.push(at);
    for (const at of chain.reverse()) isHole[at] = parents[at] >= 0 && !isHole[parents[at]];
  }
  const shellOf = (ring: number): number => (isHole[ring] ? parents[ring] : ring);
  const order = rings.map((_, ring): [number, Role] => [ring, isHole[ring] ? Role.Hole : Role.Shell]);
  order.sort(([a, aRole], [b, bRole]) => shellOf(a) - shellOf(b) || aRole - bRole || a - b);

  if (rings.some(({ hole }, ring) => hole !== isHole[ring])) {
    const message =
      "The order or winding of the rings did not match how they nest. Shells and holes were found by containment.";
    batch.warn(batch.count, "RINGS_SORTED", message);
  }
  if (order.some(([ring, role], i) => ring !== i || role !== roles[first + i])) rewrite(batch, first, order);
  return isHole.filter((hole) => !hole).length;
}

function isOpen({ xy, firstVertex }: Batch, path: number): boolean {
  const start = 2 * firstVertex[path];
  const last = 2 * firstVertex[path + 1] - 2;
  // A NaN makes this false, and is refused later with a better reason.
  return last > start && Math.abs(xy[start] - xy[last]) + Math.abs(xy[start + 1] - xy[last + 1]) > 0;
}

/** Lays the paths down again in a new order, each one closed. */
function rewrite(batch: Batch, first: number, order: readonly [ring: number, role: Role][]): void {
  const base = batch.firstVertex[first];
  const starts = batch.firstVertex.slice(first, batch.pathCount + 1);
  const xy = batch.xy.slice(2 * base, 2 * batch.vertexCount);
  const z = batch.z?.slice(base, batch.vertexCount);
  const m = batch.m?.slice(base, batch.vertexCount);
  const add = (i: number): void => batch.addVertex(xy[2 * i], xy[2 * i + 1], z?.[i], m?.[i]);
  batch.pathCount = first;
  batch.vertexCount = base;
  for (const [ring, role] of order) {
    for (let vertex = starts[ring]; vertex < starts[ring + 1]; vertex++) add(vertex - base);
    batch.firstVertex[batch.pathCount + 1] = batch.vertexCount;
    if (isOpen(batch, batch.pathCount)) add(starts[ring] - base);
    batch.endPath(role);
  }
}
