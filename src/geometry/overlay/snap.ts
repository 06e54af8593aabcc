import { type Box, distanceToEdge, indexOf, nearestShare, type Ring } from "./region.js";

/** How far from its true place clipping may leave a point. */
export const ROUNDING = 2;
/** Up to this many vertices, looking at each is quicker than an index. */
const FEW = 64;

/**
 * The rings with a common vertex wherever they touch, to within rounding: vertices that are that near become one, and an
 * edge gets each vertex that lies on it.
 */
export function snapped(rings: readonly Ring[]): Ring[] {
  const points: number[] = [];
  for (const ring of rings) for (let i = 0; i < ring.length - 2; i++) points.push(ring[i]);
  const near = finderOf(points);
  const home = new Int32Array(points.length / 2);
  for (let point = 0; point < home.length; point++) {
    const [x, y] = [points[2 * point], points[2 * point + 1]];
    home[point] = point;
    for (const other of near(x, y, x, y)) if (other < home[point] && home[other] === other) home[point] = other;
  }

  const edge = new Float64Array(4);
  const shareOf = (point: number): number => nearestShare(edge, 0, points[2 * point], points[2 * point + 1]);
  let first = 0;
  return rings.map((ring) => {
    const count = ring.length / 2 - 1;
    const made: number[] = [];
    for (let i = 0; i < count; i++) {
      const [from, to] = [home[first + i], home[first + ((i + 1) % count)]];
      for (let k = 0; k < 4; k++) edge[k] = points[2 * (k < 2 ? from : to) + (k % 2)];
      const [x0, y0, x1, y1] = [edge[0], edge[1], edge[2], edge[3]];
      made.push(x0, y0);
      const found = near(Math.min(x0, x1), Math.min(y0, y1), Math.max(x0, x1), Math.max(y0, y1));
      if (found.length <= 2) continue;
      const isOn = (point: number): boolean =>
        home[point] === point &&
        point !== from &&
        point !== to &&
        distanceToEdge(edge, 0, points[2 * point], points[2 * point + 1]) <= ROUNDING;
      for (const point of found.filter(isOn).sort((a, b) => shareOf(a) - shareOf(b)))
        made.push(points[2 * point], points[2 * point + 1]);
    }
    first += count;
    made.push(made[0], made[1]);
    return new Float64Array(made);
  });
}

/** Gives the points that are in a box, or within rounding of it. */
function finderOf(points: readonly number[]): (...box: Box) => number[] {
  const count = points.length / 2;
  const boxAt = (point: number): Box => [
    points[2 * point],
    points[2 * point + 1],
    points[2 * point],
    points[2 * point + 1],
  ];
  const index = count > FEW ? indexOf(Array.from({ length: count }, (_, point) => boxAt(point))) : undefined;
  return (west, south, east, north) => {
    const [minX, minY, maxX, maxY] = [west - ROUNDING, south - ROUNDING, east + ROUNDING, north + ROUNDING];
    if (index) return index.search(minX, minY, maxX, maxY);
    const found: number[] = [];
    for (let i = 0; i < points.length; i += 2) {
      if (points[i] >= minX && points[i] <= maxX && points[i + 1] >= minY && points[i + 1] <= maxY) found.push(i / 2);
    }
    return found;
  };
}
