// Curves that are no circles, made into vertices as arcs are. An edge that spans the share h of a curve P(t) lies
// within h² max|P″| / 8 of it.
import type { Batch } from "../core/batch.js";
import { type ArcSettings, addAlong, lastVertex, type Position } from "./arcs.js";

export interface Ellipse {
  /** The centre. */
  x: number;
  y: number;
  /** Of the major axis, in radians anticlockwise from x. */
  rotation: number;
  /** Half the major axis, and the minor one's share of that. */
  axis: number;
  ratio: number;
}

/** Continues the path that is being read along a cubic Bézier curve. */
export function addBezier(batch: Batch, b: Position, c: Position, end: Position, settings: ArcSettings): void {
  const start = lastVertex(batch);
  const bend = (p: Position, q: Position, r: Position): number =>
    Math.hypot(p[0] + r[0] - 2 * q[0], p[1] + r[1] - 2 * q[1]);
  const most = 6 * Math.max(bend(start, b, c), bend(b, c, end));
  addAlong(batch, end, Math.sqrt(most / (8 * settings.tolerance)), settings, (from, to, isForward) => {
    const [p, q] = isForward ? [b, c] : [c, b];
    const at = (t: number, i: 0 | 1): number =>
      from[i] + t * (3 * (1 - t) * ((1 - t) * (p[i] - from[i]) + t * (q[i] - from[i])) + t * t * (to[i] - from[i]));
    return (t) => [at(t, 0), at(t, 1)];
  });
}

/** The same along an ellipse. One that ends where it starts is whole. */
export function addEllipse(
  batch: Batch,
  end: Position,
  ellipse: Ellipse,
  isClockwise: boolean,
  settings: ArcSettings,
): void {
  const { x, y, rotation, axis, ratio } = ellipse;
  const [cos, sin] = [Math.cos(rotation), Math.sin(rotation)];
  const onCircle = (p: Position): Position => [
    cos * (p[0] - x) + sin * (p[1] - y),
    (cos * (p[1] - y) - sin * (p[0] - x)) / ratio,
  ];
  const sweep = sweepBetween(onCircle(lastVertex(batch)), onCircle(end), isClockwise);
  const edges =
    Math.abs(sweep) * Math.max(1, Math.sqrt(Math.abs(axis * Math.max(1, ratio)) / (8 * settings.tolerance)));
  addAlong(batch, end, edges, settings, (from, _to, isForward) => {
    const [u, v] = onCircle(from);
    return (t) => {
      const angle = Math.atan2(v, u) + t * (isForward ? sweep : -sweep);
      const [along, across] = [axis * Math.cos(angle), axis * ratio * Math.sin(angle)];
      return [x + cos * along - sin * across, y + sin * along + cos * across];
    };
  });
}

/** How far one direction turns to the other in the given sense, in radians: anticlockwise is positive. */
export function sweepBetween([ax, ay]: Position, [bx, by]: Position, isClockwise: boolean): number {
  const least = Math.atan2(ax * by - ay * bx, ax * bx + ay * by);
  return isClockwise ? (least < 0 ? least : least - 2 * Math.PI) : least > 0 ? least : least + 2 * Math.PI;
}
