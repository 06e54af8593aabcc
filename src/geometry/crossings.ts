import { loadPackage } from "../core/package-file.js";
import { OrderedSet } from "./ordered-set.js";

/** What a sweep found. Edges are named by their first vertex. */
export type Finding =
  | { kind: "crossing"; edge: number; other: number }
  /** Ground beside `edge`, at `vertex`, is counted `times` times. */
  | { kind: "cover"; edge: number; vertex: number; times: number }
  /** Two edges run together from `vertex`. That leaves the area as it is. */
  | { kind: "overlap"; vertex: number };

/** Shewchuk's exact test: positive where a, b, c turn clockwise with y up, and zero where they are in line. */
export type Orient = (ax: number, ay: number, bx: number, by: number, cx: number, cy: number) => number;

let orient: Orient | undefined;

export function exactOrientation(): Orient {
  orient ??= (loadPackage("robust-predicates") as { orient2d: Orient }).orient2d;
  return orient;
}

/**
 * Decides whether rings cover each piece of ground once or not at all, which is when shells less holes is their area.
 * It sweeps a line across the plane, as Shamos and Hoey (1976) do: edges that cross are neighbours on the line before
 * they meet, so the time is n log n for any shape. The count of cover is carried from each edge to the next above it,
 * which finds rings that cross at a vertex, stray holes and nested shells. Rings may touch.
 *
 * The rings are `count` vertices of `xy`, none equal to the one before. Each is joined to `next[vertex]`, with the inside
 * of the polygon on the left.
 */
export function sweepRings(xy: Float64Array, next: Int32Array, count: number): Finding | null {
  const exact = exactOrientation();
  const compare = (a: number, b: number): number => xy[2 * a] - xy[2 * b] || xy[2 * a + 1] - xy[2 * b + 1];
  const order = new Int32Array(count);
  const previous = new Int32Array(count);
  /** Each edge's ends, in the order in which the line meets them. */
  const start = new Int32Array(count);
  const finish = new Int32Array(count);
  const coverAbove = new Int32Array(count);
  for (let vertex = 0; vertex < count; vertex++) {
    order[vertex] = vertex;
    previous[next[vertex]] = vertex;
    const forward = compare(vertex, next[vertex]) < 0;
    start[vertex] = forward ? vertex : next[vertex];
    finish[vertex] = forward ? next[vertex] : vertex;
  }
  order.sort(compare);

  /** Positive where an edge passes above a vertex, and zero where its line passes through. */
  const above = (edge: number, vertex: number): number => {
    const a = 2 * start[edge];
    const b = 2 * finish[edge];
    return b === 2 * vertex ? 0 : exact(xy[a], xy[a + 1], xy[b], xy[b + 1], xy[2 * vertex], xy[2 * vertex + 1]);
  };
  const straddles = (a: number, b: number): boolean =>
    Math.sign(above(a, start[b])) * Math.sign(above(a, finish[b])) < 0;
  const cross = (a: number, b: number): boolean => a >= 0 && b >= 0 && straddles(a, b) && straddles(b, a);
  const bySlope = (a: number, b: number): number => above(a, finish[b]);

  const line = new OrderedSet(count, above);
  let overlap: Finding | null = null;
  // A wrong count is most often the work of a crossing further on, which is the better place to name.
  let cover: Finding | null = null;
  let isAtJunction = false;
  const isWrong = (edge: number): boolean => coverAbove[edge] < 0 || coverAbove[edge] > 1;
  for (let at = 0; at < count; ) {
    const place = order[at];
    const arriving = line.open(place);
    let wrong: number | undefined = cover ? arriving.find(isWrong) : undefined;
    let wrongTimes: number = wrong === undefined ? 0 : coverAbove[wrong];
    const leaving = arriving.filter((edge) => compare(finish[edge], place) > 0);
    for (; at < count && compare(order[at], place) === 0; at++) {
      const vertex = order[at];
      if (start[vertex] === vertex) leaving.push(vertex);
      if (start[previous[vertex]] === vertex) leaving.push(previous[vertex]);
    }
    if (leaving.length > 1) leaving.sort(bySlope);

    const { below, over } = line;
    let times = below < 0 ? 0 : coverAbove[below];
    for (let rank = 0; rank < leaving.length; rank++) {
      const edge = leaving[rank];
      times += start[edge] === edge ? 1 : -1;
      coverAbove[edge] = times;
      if (rank + 1 < leaving.length && bySlope(edge, leaving[rank + 1]) === 0) {
        overlap ??= { kind: "overlap", vertex: place };
      } else if (isWrong(edge)) {
        wrong = edge;
        wrongTimes = times;
      }
    }
    const isJunction = arriving.length + leaving.length > 2;
    if (wrong !== undefined && (!cover || (isJunction && !isAtJunction))) {
      cover = { kind: "cover", edge: wrong, vertex: place, times: wrongTimes };
      isAtJunction = isJunction;
    }
    const lowest = leaving[0] ?? over;
    const highest = leaving.at(-1) ?? -1;
    if (cross(below, lowest)) return { kind: "crossing", edge: below, other: lowest };
    if (cross(highest, over)) return { kind: "crossing", edge: highest, other: over };
    line.close(leaving);
  }
  return cover ?? overlap;
}
