import Flatbush from "flatbush";
import { planeLength, signedPlaneArea } from "../plane.js";

/** x, y pairs of whole numbers. The last is the first again, and the inside is on the left. */
export type Ring = Float64Array;
/** A shell, and then its holes. */
export type Polygon = Ring[];
export type Box = [minX: number, minY: number, maxX: number, maxY: number];

/** How many edges the smallest box of a ring's tree holds. */
const RUN = 8;
/** Up to this many rings or edges, looking at each is quicker than an index. */
const FEW = 32;

/** Rings, indexed so that the work on a small window does not grow with their size. */
export class Region {
  private readonly boxes: Box[];
  private readonly trees: Float64Array[] = [];
  private readonly index: Flatbush | undefined;

  constructor(readonly rings: readonly Ring[]) {
    this.boxes = rings.map((ring) => boxOf([ring]));
    if (rings.length > FEW) this.index = indexOf(this.boxes);
  }

  /** The numbers of the rings that may bear on the window, in order. */
  search(window: Box): number[] {
    const { index, boxes } = this;
    if (index) return index.search(window[0], window[1], window[2], window[3]).sort((a, b) => a - b);
    const found: number[] = [];
    for (let i = 0; i < boxes.length; i++) if (boxesMeet(boxes[i], window)) found.push(i);
    return found;
  }

  /** Rings that are these within the window, and anything outside it. */
  within(window: Box): Ring[] {
    return this.search(window).map((number) => this.ringWithin(number, window));
  }

  /**
   * A ring in which each run of edges whose box misses the window has become its chord. The chord lies in that box too,
   * so no point of the window changes its winding number, and no edge that meets the window moves.
   */
  ringWithin(number: number, window: Box): Ring {
    const ring = this.rings[number];
    const edges = ring.length / 2 - 1;
    if (edges <= FEW) return ring;
    this.trees[number] ??= treeOf(ring);
    const tree = this.trees[number];
    const [minX, minY, maxX, maxY] = window;
    const kept: number[] = [];
    const visit = (node: number, first: number, span: number): void => {
      if (first >= edges) return;
      const at = 4 * node;
      if (tree[at] > maxX || tree[at + 1] > maxY || tree[at + 2] < minX || tree[at + 3] < minY)
        kept.push(ring[2 * first], ring[2 * first + 1]);
      else if (span > RUN) {
        visit(2 * node, first, span / 2);
        visit(2 * node + 1, first + span / 2, span / 2);
      } else for (let i = 2 * first; i < 2 * Math.min(first + span, edges); i++) kept.push(ring[i]);
    };
    visit(1, 0, (RUN * tree.length) / 8);
    kept.push(ring[0], ring[1]);
    return new Float64Array(kept);
  }

  covers(x: number, y: number): boolean {
    return winding(this.within([x, y, x, y]), x, y) > 0;
  }
}

/** The boxes of a binary tree over a ring's edges. Node n has the children 2n and 2n + 1. */
function treeOf(ring: Ring): Float64Array {
  const leaves = 2 ** Math.ceil(Math.log2((ring.length / 2 - 1) / RUN));
  const tree = new Float64Array(8 * leaves);
  for (let leaf = 0; leaf < leaves; leaf++)
    tree.set(boxOf([ring.subarray(2 * RUN * leaf, 2 * RUN * (leaf + 1) + 2)]), 4 * (leaves + leaf));
  for (let node = leaves - 1; node > 0; node--) {
    for (let i = 0; i < 4; i++)
      tree[4 * node + i] = (i < 2 ? Math.min : Math.max)(tree[8 * node + i], tree[8 * node + 4 + i]);
  }
  return tree;
}

/** There must be a box. */
export function indexOf(boxes: readonly Box[]): Flatbush {
  const index = new Flatbush(boxes.length, 8);
  for (const box of boxes) index.add(box[0], box[1], box[2], box[3]);
  index.finish();
  return index;
}

export function boxOf(rings: readonly Ring[]): Box {
  let minX = Number.POSITIVE_INFINITY;
  let minY = minX;
  let maxX = Number.NEGATIVE_INFINITY;
  let maxY = maxX;
  for (const ring of rings) {
    for (let i = 0; i < ring.length; i += 2) {
      if (ring[i] < minX) minX = ring[i];
      if (ring[i] > maxX) maxX = ring[i];
      if (ring[i + 1] < minY) minY = ring[i + 1];
      if (ring[i + 1] > maxY) maxY = ring[i + 1];
    }
  }
  return [minX, minY, maxX, maxY];
}

export function boxesMeet(a: Box, b: Box): boolean {
  return a[0] <= b[2] && a[1] <= b[3] && a[2] >= b[0] && a[3] >= b[1];
}

/** Whether the first box lies in the second, clear of its sides. */
export function isInside(a: Box, b: Box): boolean {
  return a[0] > b[0] && a[1] > b[1] && a[2] < b[2] && a[3] < b[3];
}

export function padded(box: Box, margin: number): Box {
  return [box[0] - margin, box[1] - margin, box[2] + margin, box[3] + margin];
}

export function commonBox(a: Box, b: Box): Box {
  return [Math.max(a[0], b[0]), Math.max(a[1], b[1]), Math.min(a[2], b[2]), Math.min(a[3], b[3])];
}

export function ringOfBox([minX, minY, maxX, maxY]: Box): Ring {
  return Float64Array.of(minX, minY, maxX, minY, maxX, maxY, minX, maxY, minX, minY);
}

/** Whether the box of the edge that starts at `ring[i]` meets the window. */
export function edgeIsNear(ring: Ring, i: number, window: Box): boolean {
  return (
    (ring[i] >= window[0] || ring[i + 2] >= window[0]) &&
    (ring[i] <= window[2] || ring[i + 2] <= window[2]) &&
    (ring[i + 1] >= window[1] || ring[i + 3] >= window[1]) &&
    (ring[i + 1] <= window[3] || ring[i + 3] <= window[3])
  );
}

/** Whether an edge of the ring runs through the window. */
export function passesThrough(ring: Ring, window: Box): boolean {
  const [width, height] = [window[2] - window[0], window[3] - window[1]];
  for (let i = 0; i < ring.length - 2; i += 2) {
    if (!edgeIsNear(ring, i, window)) continue;
    const dx = ring[i + 2] - ring[i];
    const dy = ring[i + 3] - ring[i + 1];
    const offCentre = dx * (window[1] + height / 2 - ring[i + 1]) - dy * (window[0] + width / 2 - ring[i]);
    if (2 * Math.abs(offCentre) <= Math.abs(dx) * height + Math.abs(dy) * width) return true;
  }
  return false;
}

/** How many times the rings go round a point that is on none of them. */
export function winding(rings: readonly Ring[], x: number, y: number): number {
  let turns = 0;
  for (const ring of rings) {
    for (let i = 0; i < ring.length - 2; i += 2) {
      const isUp = ring[i + 3] > y;
      if (ring[i + 1] > y === isUp) continue;
      const isLeft = (ring[i + 2] - ring[i]) * (y - ring[i + 1]) > (ring[i + 3] - ring[i + 1]) * (x - ring[i]);
      if (isLeft === isUp) turns += isUp ? 1 : -1;
    }
  }
  return turns;
}

/** How far along the edge that starts at `ring[i]` its nearest point to x, y is, from 0 to 1. */
export function nearestShare(ring: Ring, i: number, x: number, y: number): number {
  const dx = ring[i + 2] - ring[i];
  const dy = ring[i + 3] - ring[i + 1];
  return Math.max(0, Math.min(1, ((x - ring[i]) * dx + (y - ring[i + 1]) * dy) / (dx * dx + dy * dy))) || 0;
}

export function areaOf(rings: readonly Ring[]): number {
  return rings.reduce((sum, ring) => sum + signedPlaneArea(ring, 0, ring.length / 2), 0);
}

export function perimeterOf(rings: readonly Ring[]): number {
  return rings.reduce((sum, ring) => sum + planeLength(ring, 0, ring.length / 2), 0);
}

/** Turns a ring round, in place. */
export function reverse(ring: Ring): Ring {
  ring.reverse();
  for (let i = 0; i < ring.length; i += 2) [ring[i], ring[i + 1]] = [ring[i + 1], ring[i]];
  return ring;
}

export function distanceToEdge(ring: Ring, i: number, x: number, y: number): number {
  const share = nearestShare(ring, i, x, y);
  const dx = ring[i] - x + share * (ring[i + 2] - ring[i]);
  const dy = ring[i + 1] - y + share * (ring[i + 3] - ring[i + 1]);
  return Math.sqrt(dx * dx + dy * dy);
}
