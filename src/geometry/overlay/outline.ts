import type { Ring } from "./region.js";

const NONE = -1;

/**
 * The outline of some rings: what is left of them when each edge has cancelled one that runs the other way. Every point
 * keeps its winding number. Where the rings do not cross, the result's are simple, and those that touch are apart.
 */
export function outlineOf(rings: readonly Ring[]): Ring[] {
  graph.reset(rings.reduce((sum, ring) => sum + ring.length / 2, 0));
  for (const ring of rings) graph.add(ring);
  return graph.trace();
}

/** Directed edges between numbered vertices. The edges that leave a vertex are a linked list. */
class EdgeGraph {
  private slots = new Int32Array(0);
  private mask = 0;
  private xy = new Float64Array(0);
  private firstEdge = new Int32Array(0);
  /** Where a vertex is on the walk under way. */
  private place = new Int32Array(0);
  private nextEdge = new Int32Array(0);
  private target = new Int32Array(0);
  private vertices = 0;
  private edges = 0;

  reset(capacity: number): void {
    const size = 2 ** Math.ceil(Math.log2(2 * capacity + 2));
    if (size > this.slots.length) {
      this.slots = new Int32Array(size);
      this.xy = new Float64Array(size);
      [this.firstEdge, this.place, this.nextEdge, this.target] = [0, 0, 0, 0].map(() => new Int32Array(size / 2));
    }
    this.slots.fill(NONE, 0, size);
    this.mask = size - 1;
    this.vertices = this.edges = 0;
  }

  add(ring: Ring): void {
    const { firstEdge, nextEdge, target } = this;
    let from = this.vertexAt(ring[0], ring[1]);
    for (let i = 2; i < ring.length; i += 2) {
      const to = this.vertexAt(ring[i], ring[i + 1]);
      if (to !== from && !this.remove(to, from)) {
        target[this.edges] = to;
        nextEdge[this.edges] = firstEdge[from];
        firstEdge[from] = this.edges++;
      }
      from = to;
    }
  }

  /** Walks round each face, and cuts off a ring whenever it comes to a vertex again. */
  trace(): Ring[] {
    const { firstEdge, target, place } = this;
    const rings: Ring[] = [];
    for (let start = 0; start < this.vertices; start++) {
      while (firstEdge[start] !== NONE) {
        // The first edge stays until the end, where it is the one that is chosen.
        const second = target[firstEdge[start]];
        const walk = [start];
        place[start] = 0;
        for (let from = start, at = second; ; ) {
          if (place[at] === NONE) place[at] = walk.push(at) - 1;
          else rings.push(this.ringOf(at, walk.splice(place[at] + 1)));
          const to = this.leftmost(from, at);
          this.remove(at, to);
          if (at === start && to === second) break;
          from = at;
          at = to;
        }
        place[start] = NONE;
      }
    }
    return rings;
  }

  private vertexAt(x: number, y: number): number {
    const { slots, xy, mask } = this;
    const hash = Math.imul(Math.imul(x | 0, 0x9e3779b1) ^ (y | 0), 0x85ebca6b);
    let slot = (hash ^ (hash >>> 15)) & mask;
    for (; slots[slot] !== NONE; slot = (slot + 1) & mask) {
      if (xy[2 * slots[slot]] === x && xy[2 * slots[slot] + 1] === y) return slots[slot];
    }
    const vertex = this.vertices++;
    slots[slot] = vertex;
    xy[2 * vertex] = x;
    xy[2 * vertex + 1] = y;
    this.firstEdge[vertex] = this.place[vertex] = NONE;
    return vertex;
  }

  /** Returns whether there was such an edge. */
  private remove(from: number, to: number): boolean {
    const { firstEdge, nextEdge, target } = this;
    for (let edge = firstEdge[from], before = NONE; edge !== NONE; before = edge, edge = nextEdge[edge]) {
      if (target[edge] !== to) continue;
      if (before === NONE) firstEdge[from] = nextEdge[edge];
      else nextEdge[before] = nextEdge[edge];
      return true;
    }
    return false;
  }

  /** Where the sharpest turn to the left leads. */
  private leftmost(from: number, at: number): number {
    const { nextEdge, target, xy } = this;
    let best = this.firstEdge[at];
    if (nextEdge[best] === NONE) return target[best];
    const [dx, dy] = [xy[2 * at] - xy[2 * from], xy[2 * at + 1] - xy[2 * from + 1]];
    for (let edge = best, sharpest = -4; edge !== NONE; edge = nextEdge[edge]) {
      const [x, y] = [xy[2 * target[edge]] - xy[2 * at], xy[2 * target[edge] + 1] - xy[2 * at + 1]];
      const turn = Math.atan2(dx * y - dy * x, dx * x + dy * y);
      if (turn > sharpest) [best, sharpest] = [edge, turn];
    }
    return target[best];
  }

  private ringOf(first: number, rest: readonly number[]): Ring {
    const ring = new Float64Array(2 * rest.length + 4);
    for (let i = 0; i < rest.length + 2; i++) {
      const vertex = i === 0 || i > rest.length ? first : rest[i - 1];
      ring[2 * i] = this.xy[2 * vertex];
      ring[2 * i + 1] = this.xy[2 * vertex + 1];
      if (vertex !== first) this.place[vertex] = NONE;
    }
    return ring;
  }
}

/** Its memory is kept from one call to the next. */
const graph = new EdgeGraph();
