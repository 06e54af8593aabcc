import type { PathMeter } from "../distance/path.js";

/**
 * The variance of a ring's area, in m⁴, where each corner is off by `sigma` metres in each of two directions,
 * independently. Moving a corner changes the area by half the move across the diagonal that joins its neighbours, so
 * the variance is σ²/4 Σ diagonal², plus σ⁴/2 an edge from the products of two errors. A repeated vertex is one corner.
 */
export function ringVariance(
  meter: Pick<PathMeter, "distance">,
  lonLat: Float64Array,
  first: number,
  end: number,
  sigma: number,
): number {
  let last = end - 1;
  while (last > first && samePlace(lonLat, last, first)) last--;
  let before = last;
  let corner = first;
  let diagonals = 0;
  let corners = 0;
  for (let vertex = first + 1; vertex <= last + 1; vertex++) {
    const after = vertex > last ? first : vertex;
    if (samePlace(lonLat, after, corner)) continue;
    diagonals += meter.distance(lonLat, before, after) ** 2;
    corners++;
    before = corner;
    corner = after;
  }
  return sigma * sigma * (diagonals / 4 + (corners * sigma * sigma) / 2);
}

function samePlace(lonLat: Float64Array, one: number, other: number): boolean {
  return lonLat[2 * one] === lonLat[2 * other] && lonLat[2 * one + 1] === lonLat[2 * other + 1];
}
