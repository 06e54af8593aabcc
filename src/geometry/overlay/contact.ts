import { exactOrientation } from "../crossings.js";
import { type Box, boxOf, edgeIsNear, indexOf, nearestShare, padded, type Ring, winding } from "./region.js";
import { ROUNDING } from "./snap.js";

/** How two shapes meet: not at all; only by vertices and edges that both have; or in a way that only clipping can tell. */
export const Contact = { None: 0, Shared: 1, Unclear: 2 } as const;
export type Contact = (typeof Contact)[keyof typeof Contact];

/** Past this many pairs of edges, an index pays. */
const MANY_PAIRS = 4096;

/**
 * Tells most neighbours apart without clipping them. Two shapes do not overlap if their edges meet only at common
 * vertices, their corners there are apart, and no ring that meets nothing lies inside the other shape.
 */
export class ContactFinder {
  /** Boxes that each close a place where a vertex is within reach of another shape's edge, and is not its end. */
  readonly plugs: Box[] = [];
  private contact: Contact = Contact.None;
  private readonly ours = new Edges();
  private readonly theirs = new Edges();

  constructor(private readonly reach: number) {}

  /** `window` holds all ground that is within reach of both. No ring repeats a vertex at once. */
  between(a: readonly Ring[], b: readonly Ring[], window: Box): Contact {
    const { ours, theirs, reach } = this;
    ours.collect(a, window);
    theirs.collect(b, window);
    this.contact = Contact.None;
    const index = ours.count * theirs.count > MANY_PAIRS ? indexOf(theirs.list()) : undefined;
    const [own, other] = [ours.boxes, theirs.boxes];
    for (let i = 0; i < ours.count; i++) {
      const minX = own[4 * i] - reach;
      const minY = own[4 * i + 1] - reach;
      const maxX = own[4 * i + 2] + reach;
      const maxY = own[4 * i + 3] + reach;
      if (index) for (const j of index.search(minX, minY, maxX, maxY)) this.compare(a, i, b, j);
      else {
        for (let j = 0, at = 0; j < theirs.count; j++, at += 4) {
          if (other[at] <= maxX && other[at + 1] <= maxY && other[at + 2] >= minX && other[at + 3] >= minY)
            this.compare(a, i, b, j);
        }
      }
    }
    return ours.hasRingIn(a, b, window) || theirs.hasRingIn(b, a, window) ? Contact.Unclear : this.contact;
  }

  private compare(a: readonly Ring[], first: number, b: readonly Ring[], second: number): void {
    const { ours, theirs } = this;
    const p = a[ours.rings[first]];
    const q = b[theirs.rings[second]];
    const i = ours.starts[first];
    const j = theirs.starts[second];
    if (same(p, i, q, j)) {
      ours.touched[ours.rings[first]] = theirs.touched[theirs.rings[second]] = true;
      if (cornersOverlap(p, i, q, j)) this.contact = Contact.Unclear;
      else this.contact ||= Contact.Shared;
      return;
    }
    const [startIsShared, theirsIsShared] = [same(p, i, q, j + 2), same(q, j, p, i + 2)];
    if (!startIsShared) this.approach(p[i], p[i + 1], q, j);
    if (!theirsIsShared) this.approach(q[j], q[j + 1], p, i);
    if (startIsShared || theirsIsShared || same(p, i + 2, q, j + 2)) return;
    if (side(p, i, q, j) * side(p, i, q, j + 2) < 0 && side(q, j, p, i) * side(q, j, p, i + 2) < 0)
      this.contact = Contact.Unclear;
  }

  private approach(x: number, y: number, ring: Ring, i: number): void {
    const share = nearestShare(ring, i, x, y);
    const dx = ring[i] - x + share * (ring[i + 2] - ring[i]);
    const dy = ring[i + 1] - y + share * (ring[i + 3] - ring[i + 1]);
    if (dx * dx + dy * dy > this.reach * this.reach) return;
    this.contact = Contact.Unclear;
    this.plugs.push(padded(boxOf([Float64Array.of(x, y, Math.round(x + dx), Math.round(y + dy))]), 3 * ROUNDING));
  }
}

/**
 * Whether all that two shapes share lies in a strip narrower than `width`, along an edge of the first that is near the
 * window. That holds for most neighbours at a T-junction. Large shapes are not tried.
 */
export function overlapByLess(a: readonly Ring[], b: readonly Ring[], window: Box, width: number): boolean {
  if (a.length !== 1 || b.length !== 1 || a[0].length * (a[0].length + b[0].length) > 4 * MANY_PAIRS) return false;
  const [p, q] = [a[0], b[0]];
  for (let i = 0; i < p.length - 2; i += 2) {
    if (!edgeIsNear(p, i, window)) continue;
    const dx = p[i + 2] - p[i];
    const dy = p[i + 3] - p[i + 1];
    let least = 0;
    let most = Number.NEGATIVE_INFINITY;
    for (let j = 0; j < p.length; j += 2) least = Math.min(least, dx * (p[j + 1] - p[i + 1]) - dy * (p[j] - p[i]));
    for (let j = 0; j < q.length; j += 2) most = Math.max(most, dx * (q[j + 1] - p[i + 1]) - dy * (q[j] - p[i]));
    if (most - least < width * Math.sqrt(dx * dx + dy * dy)) return true;
  }
  return false;
}

/** The edges of a shape that are near a window. */
class Edges {
  count = 0;
  readonly rings: number[] = [];
  readonly starts: number[] = [];
  readonly boxes: number[] = [];
  /** By ring: whether it has a vertex in common with the other shape. */
  readonly touched: boolean[] = [];

  collect(shape: readonly Ring[], window: Box): void {
    const { boxes } = this;
    let count = 0;
    for (let number = 0; number < shape.length; number++) {
      const ring = shape[number];
      this.touched[number] = false;
      for (let i = 0; i < ring.length - 2; i += 2) {
        if (!edgeIsNear(ring, i, window)) continue;
        this.rings[count] = number;
        this.starts[count] = i;
        boxes[4 * count] = Math.min(ring[i], ring[i + 2]);
        boxes[4 * count + 1] = Math.min(ring[i + 1], ring[i + 3]);
        boxes[4 * count + 2] = Math.max(ring[i], ring[i + 2]);
        boxes[4 * count++ + 3] = Math.max(ring[i + 1], ring[i + 3]);
      }
    }
    this.count = count;
  }

  list(): Box[] {
    return Array.from({ length: this.count }, (_, i) => this.boxes.slice(4 * i, 4 * i + 4) as Box);
  }

  hasRingIn(shape: readonly Ring[], other: readonly Ring[], window: Box): boolean {
    for (let number = 0; number < shape.length; number++) {
      const x = shape[number][0];
      const y = shape[number][1];
      if (this.touched[number] || x < window[0] || y < window[1] || x > window[2] || y > window[3]) continue;
      if (winding(other, x, y) > 0) return true;
    }
    return false;
  }
}

function same(p: Ring, i: number, q: Ring, j: number): boolean {
  return p[i] === q[j] && p[i + 1] === q[j + 1];
}

/** Positive where the vertex `q[j]` is to the left of the edge that starts at `p[i]`. */
function side(p: Ring, i: number, q: Ring, j: number): number {
  return turn(p, i, p, i + 2, q, j);
}

function turn(p: Ring, i: number, q: Ring, j: number, r: Ring, k: number): number {
  return same(q, j, r, k) ? 0 : -exactOrientation()(p[i], p[i + 1], q[j], q[j + 1], r[k], r[k + 1]);
}

/** Two corners at one vertex overlap if the first side of either lies in the other. */
function cornersOverlap(p: Ring, i: number, q: Ring, j: number): boolean {
  return isInCorner(p, i, q, j + 2) || isInCorner(q, j, p, i + 2);
}

/** The corner at `p[i]` runs anticlockwise from its next edge, which is in it, to its last, which is not. */
function isInCorner(p: Ring, i: number, q: Ring, j: number): boolean {
  const last = (i === 0 ? p.length - 2 : i) - 2;
  if (same(p, last, q, j)) return same(p, last, p, i + 2);
  const isPastNext = side(p, i, q, j) >= 0;
  const isBeforeLast = turn(p, i, q, j, p, last) > 0;
  return side(p, i, p, last) > 0 ? isPastNext && isBeforeLast : isPastNext || isBeforeLast;
}
