import type { Batch } from "../../../core/batch.js";
import type { Crs } from "../../../core/crs.js";
import { limitError } from "../../../core/limits.js";
import { type ArcSettings, addArc, addSweep, centralAngle, type Position } from "../../../geometry/arcs.js";
import { planeDistance } from "../../../geometry/plane.js";
import { badGml } from "../faults.js";
import type { Tree } from "../xml/tree.js";
import { type Axes, Positions } from "./positions.js";
import { notRead, requireRemark, type Shapes } from "./shapes.js";
import { Tag, tagOf } from "./vocabulary.js";

const STRAIGHT = new Set(["LineString", "LinearRing", "LineStringSegment", "GeodesicString", "Geodesic"]);
const JOINED = new Set(["Ring", "Curve", "CompositeCurve", "OrientableCurve", "ElevatedCurve"]);
const METRES: Readonly<Record<string, number>> = {
  m: 1,
  metre: 1,
  meter: 1,
  9001: 1,
  km: 1000,
  ft: 0.3048,
  9002: 0.3048,
};

/** Adds the vertices of points and curves to the path that is being read. */
export class Curves {
  private readonly positions: Positions;

  constructor(
    private readonly tree: Tree,
    private readonly shapes: Shapes,
    private readonly crs: Crs,
    private readonly arcs: ArcSettings,
    private readonly axesAt: (element: number) => Axes,
  ) {
    this.positions = new Positions(tree);
  }

  add(batch: Batch, curve: number, depth = 0): void {
    const { local } = this.tree.names[curve];
    if (STRAIGHT.has(local)) this.addPositions(batch, curve, depth);
    else if (JOINED.has(local)) this.join(batch, curve, depth);
    else if (local === "Arc" || local === "ArcString" || local === "Circle") this.addArcs(batch, curve, depth);
    else if (local === "ArcByCenterPoint" || local === "CircleByCenterPoint") this.addAround(batch, curve, depth);
    else throw notRead(this.tree, curve);
  }

  /** The positions that an element lists. It may hold `others` too. */
  addPositions(batch: Batch, owner: number, depth: number, others?: RegExp): void {
    const { tree } = this;
    for (let child = owner + 1; child < tree.after[owner]; child = tree.after[child]) {
      const tag = tagOf(tree.names[child]);
      const { local } = tree.names[child];
      if ((tag >= Tag.Pos && tag <= Tag.Coord) || local === "lowerCorner" || local === "upperCorner") {
        this.positions.read(batch, child, this.axesAt(child));
      } else if (local === "pointProperty" || local === "pointRep") {
        for (const point of this.shapes.heldBy(child, depth)) this.addPositions(batch, point, depth + 1);
      } else if (!others?.test(local)) requireRemark(tree, child);
    }
    const { limits } = this.arcs;
    // Links can use one long curve over and over.
    const bytes = depth > 0 ? 16 * (batch.vertexCount - batch.vertexOf(batch.count)) : 0;
    if (bytes > limits.featureBytes) throw limitError("featureBytes", limits, `The vertices take ${bytes} bytes`);
  }

  private join(batch: Batch, curve: number, depth: number): void {
    const { tree } = this;
    const first = batch.vertexCount;
    let pieces = 0;
    for (let part = curve + 1; part < tree.after[curve]; part = tree.after[part]) {
      if (tagOf(tree.names[part]) !== Tag.Part) requireRemark(tree, part);
      else {
        for (const piece of this.shapes.heldBy(part, depth)) {
          const start = batch.vertexCount;
          this.add(batch, piece, depth + 1);
          if (batch.vertexCount > start && pieces++ > 0) this.meet(batch, first, start, pieces === 2);
        }
      }
    }
    if (tree.value(curve, "orientation") === "-") reverse(batch, first, batch.vertexCount);
  }

  /** Joins the piece from `start` on to what came before. Publishers do not always turn the pieces the same way. */
  private meet(batch: Batch, first: number, start: number, isSecond: boolean): void {
    const end = batch.vertexCount;
    const meets = (a: number, b: number): boolean => planeDistance(batch.xy, a, b) <= this.arcs.tolerance;
    if (isSecond && !meets(start - 1, start) && !meets(start - 1, end - 1)) {
      if (meets(first, start) || meets(first, end - 1)) reverse(batch, first, start);
    }
    if (!meets(start - 1, start) && meets(start - 1, end - 1)) reverse(batch, start, end);
    if (planeDistance(batch.xy, start - 1, start) === 0) {
      batch.xy.copyWithin(2 * start, 2 * start + 2, 2 * end);
      batch.z?.copyWithin(start, start + 1, end);
      batch.vertexCount--;
    } else if (!meets(start - 1, start)) {
      batch.warn(
        batch.count,
        "CURVE_JOINED",
        "The pieces of a curve did not meet, and were joined by a straight edge.",
      );
    }
  }

  private addArcs(batch: Batch, arc: number, depth: number): void {
    const points = this.take(batch, arc, depth);
    const { local, qualified } = this.tree.names[arc];
    if (points.length < 3 || points.length % 2 === 0 || (local === "Circle" && points.length > 3)) {
      throw badGml(`A <${qualified}> has ${points.length} positions, where an arc has 3, and each further one 2`);
    }
    const [a, b, c] = points;
    batch.addVertex(...a);
    for (let i = 1; i < points.length; i += 2) addArc(batch, points[i], points[i + 1], this.arcs);
    if (local === "Circle" && (a[0] !== c[0] || a[1] !== c[1])) addSweep(batch, a, centralAngle(c, a, b), this.arcs);
  }

  /** Angles run anticlockwise from the first axis, which leaves them in doubt wherever that is not east on a grid. */
  private addAround(batch: Batch, arc: number, depth: number): void {
    const { tree, crs } = this;
    const isCircle = tree.names[arc].local === "CircleByCenterPoint";
    if (!crs.projection || (!isCircle && this.axesAt(arc).isSwapped)) throw notRead(tree, arc);
    const centres = this.take(batch, arc, depth, /^(radius|startAngle|endAngle)$/);
    const measure = (name: string): [value: number, unit: string] => {
      const child = tree.child(arc, name);
      if (child < 0) return [Number.NaN, ""];
      return [Number(tree.text(child) || Number.NaN), /\w*(?=\W*$)/.exec(tree.value(child, "uom") ?? "")?.[0] ?? ""];
    };
    const angle = (name: string): number => {
      const [value, unit] = measure(name);
      return value * (/^(rad|9101)/.test(unit) ? 1 : /^(gon|grad|9105)/.test(unit) ? Math.PI / 200 : Math.PI / 180);
    };
    const [length, unit] = measure("radius");
    const radius = unit === "" ? length : (length * METRES[unit]) / crs.unit.size;
    const [from, to] = isCircle ? [0, 2 * Math.PI] : [angle("startAngle"), angle("endAngle")];
    if (centres.length !== 1 || !(radius > 0 && Math.abs(to - from) <= 2 * Math.PI + 1e-9)) {
      throw badGml(
        `A <${tree.names[arc].qualified}> needs a centre, a radius in m, km or ft, and an arc its two angles`,
      );
    }
    const [[x, y, z]] = centres;
    const at = (turn: number): Position => [x + radius * Math.cos(turn), y + radius * Math.sin(turn), z];
    batch.addVertex(...at(from));
    addSweep(batch, at((from + to) / 2), (to - from) / 2, this.arcs);
    addSweep(batch, at(Math.abs(to - from) > 2 * Math.PI - 1e-9 ? from : to), (to - from) / 2, this.arcs);
  }

  /** An element's positions, without adding them. */
  take(batch: Batch, owner: number, depth: number, others?: RegExp): Position[] {
    const first = batch.vertexCount;
    this.addPositions(batch, owner, depth, others);
    const { xy, z, vertexCount } = batch;
    batch.vertexCount = first;
    return Array.from({ length: vertexCount - first }, (_, i) => [
      xy[2 * (first + i)],
      xy[2 * (first + i) + 1],
      z?.[first + i],
    ]);
  }
}

function reverse({ xy, z }: Batch, start: number, end: number): void {
  xy.subarray(2 * start, 2 * end).reverse();
  for (let at = 2 * start; at < 2 * end; at += 2) [xy[at], xy[at + 1]] = [xy[at + 1], xy[at]];
  z?.subarray(start, end).reverse();
}
