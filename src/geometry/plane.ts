/**
 * The area of a plane ring, positive where it runs anticlockwise. Coordinates are taken from the first vertex, since
 * products of northings of millions of metres would lose a square millimetre each.
 */
export function signedPlaneArea(xy: Float64Array, first: number, end: number): number {
  const x0 = xy[2 * first];
  const y0 = xy[2 * first + 1];
  let x = 0;
  let y = 0;
  let twice = 0;
  for (let vertex = first + 1; vertex < end; vertex++) {
    const nextX = xy[2 * vertex] - x0;
    const nextY = xy[2 * vertex + 1] - y0;
    twice += x * nextY - y * nextX;
    x = nextX;
    y = nextY;
  }
  return twice / 2;
}

/** The straight distance between two vertices. */
export function planeDistance(xy: Float64Array, from: number, to: number): number {
  const dx = xy[2 * to] - xy[2 * from];
  const dy = xy[2 * to + 1] - xy[2 * from + 1];
  return Math.sqrt(dx * dx + dy * dy);
}

export function planeLength(xy: Float64Array, first: number, end: number): number {
  let length = 0;
  for (let vertex = first + 1; vertex < end; vertex++) length += planeDistance(xy, vertex - 1, vertex);
  return length;
}

/** Exchanges x and y in the first `count` pairs. */
export function swapPairs<T extends Float64Array>(xy: T, count: number = xy.length / 2): T {
  for (let i = 0; i < 2 * count; i += 2) {
    const first = xy[i];
    xy[i] = xy[i + 1];
    xy[i + 1] = first;
  }
  return xy;
}
