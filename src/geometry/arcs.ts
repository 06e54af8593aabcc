import type { Batch } from "../core/batch.js";
import type { Crs } from "../core/crs.js";
import { badOption, GroundgridError } from "../core/errors.js";
import { type Limits, limitError } from "../core/limits.js";

/** x and y in the layer's CRS. Z and M are NaN, or left out, where there are none. */
export type Position = readonly [x: number, y: number, z?: number, m?: number];

/** How arcs are made into vertices. Plain data, for a decoder. */
export interface ArcSettings {
  /** How far an edge may lie from its curve. */
  metres: number;
  /** The same in the layer's unit. */
  tolerance: number;
  limits: Limits;
}

/** No degree on the Earth is longer, in metres. */
const LONGEST_DEGREE = 111_700;
/** A circle as large as the equator takes 180,000 edges at 1 mm. */
const MOST_EDGES = 2 ** 20;

export function arcSettings(crs: Crs, options: { arcTolerance?: number; limits: Limits }): ArcSettings {
  const { arcTolerance: metres = 0.001, limits } = options;
  if (!(Number.isFinite(metres) && metres > 0))
    throw badOption(`--arc-tolerance takes a number of metres above 0, not ${metres}.`);
  return { metres, tolerance: metres / (crs.unit.size * (crs.projection ? 1 : LONGEST_DEGREE)), limits };
}

/**
 * Continues the path that is being read, from its last vertex, along the circle through `middle` to `end`. Both become
 * vertices. The circle lies in the plane of the coordinates, also where those are degrees. An arc that ends where it
 * starts is a whole circle, with `middle` opposite, and three points in a line are joined straight. The vertices are
 * the same to the last bit from either end, so neighbours that share an arc still meet.
 */
export function addArc(batch: Batch, middle: Position, end: Position, settings: ArcSettings): void {
  const start = lastVertex(batch);
  const isCircle = start[0] === end[0] && start[1] === end[1];
  addSweep(batch, middle, isCircle ? Math.PI : centralAngle(start, middle, end), settings);
  addSweep(batch, end, isCircle ? Math.PI : centralAngle(middle, end, start), settings);
}

/** The same for an arc that is given by how far it turns, in radians: anticlockwise is positive. */
export function addSweep(batch: Batch, end: Position, sweep: number, settings: ArcSettings): void {
  const [x, y] = lastVertex(batch);
  const radius = Math.hypot(end[0] - x, end[1] - y) / (2 * Math.abs(Math.sin(sweep / 2)));
  // An edge that spans the angle a lies 2 r sin²(a / 4) from its arc. A quarter turn at most keeps a tiny circle a ring.
  const step = Math.min(Math.PI / 2, 4 * Math.asin(Math.min(1, Math.sqrt(settings.tolerance / (2 * radius)))));
  // A coordinate that is no number is refused later, with a better reason.
  const edges = radius > 0 && Number.isFinite(radius) ? Math.abs(sweep) / step : 1;
  addAlong(batch, end, edges, settings, ([x0, y0], [x1, y1], isForward) => {
    const half = (isForward ? sweep : -sweep) / 2;
    // From the chord, since the centre of a flat arc is far away and poorly known.
    return (share) => {
      const scale = Math.sin(share * half) / Math.sin(half);
      const cos = scale * Math.cos((share - 1) * half);
      const sin = scale * Math.sin((share - 1) * half);
      return [x0 + (cos * (x1 - x0) - sin * (y1 - y0)), y0 + (sin * (x1 - x0) + cos * (y1 - y0))];
    };
  });
}

/**
 * Continues the path to `end` in at least `least` edges. `curve` gives the point at each share of the way between the
 * two ends, which are always taken in the same order: `isForward` says whether that is the path's.
 */
export function addAlong(
  batch: Batch,
  end: Position,
  least: number,
  settings: ArcSettings,
  curve: (from: Position, to: Position, isForward: boolean) => (share: number) => Position,
): void {
  const start = lastVertex(batch);
  const edges = Math.ceil(least);
  checkEdges(batch, edges, settings);
  const isForward = start[0] < end[0] || (start[0] === end[0] && start[1] < end[1]);
  const [from, to] = isForward ? [start, end] : [end, start];
  const [, , z0 = Number.NaN, m0 = Number.NaN] = from;
  const [, , z1 = Number.NaN, m1 = Number.NaN] = to;
  const pointAt = curve(from, to, isForward);
  for (let edge = 1; edge < edges; edge++) {
    const share = (isForward ? edge : edges - edge) / edges;
    const point = pointAt(share);
    batch.addVertex(point[0], point[1], z0 + share * (z1 - z0), m0 + share * (m1 - m0));
  }
  batch.addVertex(end[0], end[1], end[2], end[3]);
  const millimetres = Number((1000 * settings.metres).toPrecision(12));
  const message = `Arcs were made into straight edges within ${millimetres} mm of the curve. --arc-tolerance sets that distance, in metres.`;
  batch.warn(batch.count, "ARCS_DENSIFIED", message);
}

/** Twice the angle under which `other` sees the chord, or 0 where the three lie in a line. */
export function centralAngle(from: Position, to: Position, other: Position): number {
  const [ax, ay, bx, by] = [from[0] - other[0], from[1] - other[1], to[0] - other[0], to[1] - other[1]];
  const cross = ax * by - ay * bx;
  return cross === 0 ? 0 : 2 * Math.atan2(cross, ax * bx + ay * by);
}

export function lastVertex({ xy, z, m, vertexCount }: Batch): Position {
  const last = vertexCount - 1;
  return [xy[2 * last], xy[2 * last + 1], z?.[last], m?.[last]];
}

function checkEdges(batch: Batch, edges: number, { limits }: ArcSettings): void {
  if (edges > MOST_EDGES) {
    const reason = `An arc would take over ${MOST_EDGES} vertices. Mend its points, or raise --arc-tolerance.`;
    throw new GroundgridError("INVALID_GEOMETRY", reason);
  }
  const bytes = 16 * (batch.vertexCount + edges);
  if (bytes > limits.featureBytes && edges > 1)
    throw limitError("featureBytes", limits, `Arcs made into vertices take ${bytes} bytes`);
}
