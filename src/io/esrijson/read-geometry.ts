import { type Batch, Kind, Role } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import { type ArcSettings, addArc, addSweep, centralAngle, lastVertex, type Position } from "../../geometry/arcs.js";
import { addBezier, addEllipse, sweepBetween } from "../../geometry/curves.js";
import { windingArea } from "../../geometry/ring-area.js";
import { tidyRings } from "../../geometry/rings.js";
import { badEsriJson, isPlain, type Plain } from "./plain.js";

/** What holds for geometries that do not say otherwise. */
export interface GeometrySettings {
  hasZ: boolean;
  hasM: boolean;
  arcs: ArcSettings;
}

const SHAPES = ["curveRings", "rings", "curvePaths", "paths", "points", "x", "xmin"];

/** An object that is a geometry itself, where a feature was expected. */
export function isBareGeometry(object: Plain): boolean {
  return SHAPES.some((name) => name in object);
}

/** Adds a geometry as the paths of the next feature, and returns its kind. */
export function readGeometry(batch: Batch, geometry: Plain, settings: GeometrySettings, degrees: boolean): Kind {
  const shape = SHAPES.find((name) => geometry[name] !== undefined && geometry[name] !== null);
  if (shape === undefined) {
    if (isBareGeometry(geometry) || Object.keys(geometry).every((name) => /^(spatialReference|has[ZM])$/.test(name)))
      return Kind.Null;
    throw badEsriJson("A geometry has no rings, paths, points or x");
  }
  if (geometry[shape] === "NaN") return Kind.Null;
  if (shape === "x") {
    batch.addVertex(ordinate(geometry.x), ordinate(geometry.y), optional(geometry.z), optional(geometry.m));
    batch.endPath(Role.Points);
    return Kind.Point;
  }
  if (shape === "xmin") {
    const { xmin, ymin, xmax, ymax } = geometry;
    for (const corner of [0, 1, 3, 2, 0])
      batch.addVertex(ordinate(corner & 1 ? xmax : xmin), ordinate(corner & 2 ? ymax : ymin));
    batch.endPath(Role.Shell);
    return Kind.Polygon;
  }

  const thirdIsM = (geometry.hasM ?? settings.hasM) === true && (geometry.hasZ ?? settings.hasZ) !== true;
  const parts = shape === "points" ? [geometry.points] : list(geometry[shape]);
  const isPolygon = /rings/i.test(shape);
  const first = batch.pathCount;
  for (const part of parts) {
    const start = batch.vertexCount;
    for (const item of list(part)) {
      if (isPlain(item) && shape !== "points" && batch.vertexCount > start)
        addCurve(batch, item, thirdIsM, settings.arcs);
      else batch.addVertex(...positionOf(item, thirdIsM));
    }
    if (batch.vertexCount === start) continue;
    // Shells run clockwise. That is only a hint: containment decides.
    const isHole = isPolygon && parts.length > 1 && windingArea(batch.xy, start, batch.vertexCount, degrees) > 0;
    batch.endPath(shape === "points" ? Role.Points : !isPolygon ? Role.Line : isHole ? Role.Hole : Role.Shell);
  }
  if (batch.pathCount === first) return Kind.Null;
  if (shape === "points") return Kind.MultiPoint;
  if (isPolygon) return tidyRings(batch, first, degrees) > 1 ? Kind.MultiPolygon : Kind.Polygon;
  return batch.pathCount - first > 1 ? Kind.MultiLineString : Kind.LineString;
}

/** From the last vertex: `c` through a point, `a` around a centre, and `b` as a cubic Bézier curve. Each gives its end first. */
function addCurve(batch: Batch, { a, b, c }: Plain, thirdIsM: boolean, arcs: ArcSettings): void {
  const [to, second, ...rest] = list(c ?? a ?? b);
  const start = lastVertex(batch);
  const end = positionOf(to, thirdIsM);
  const [x, y] = positionOf(second, false);
  if (c) {
    const [before, after] = [centralAngle(start, [x, y], end), centralAngle([x, y], end, start)];
    const [toStart, toEnd] = before + after === 0 ? [0.5, 0.5] : [after / (before + after), before / (before + after)];
    const between = (i: 2 | 3): number =>
      start[i] === end[i] ? (end[i] as number) : toStart * (start[i] ?? Number.NaN) + toEnd * (end[i] ?? Number.NaN);
    addArc(batch, [x, y, between(2), between(3)], end, arcs);
  } else if (a) {
    const [isMinor, isClockwise] = rest
      .slice(0, 2)
      .map((flag) => (typeof flag === "boolean" ? flag : ordinate(flag) !== 0));
    const [rotation, axis, ratio] = rest.length > 2 ? [2, 3, 4].map((i) => ordinate(rest[i])) : [0, 0, 1];
    if (isClockwise === undefined || !(ratio > 0)) throw badEsriJson('An arc "a" lacks its sense, or has no width');
    const isClosed = start[0] === end[0] && start[1] === end[1];
    if (isClosed && isMinor) batch.addVertex(...end);
    else if (ratio !== 1) addEllipse(batch, end, { x, y, rotation, axis, ratio }, isClockwise, arcs);
    else if (!isClosed)
      addSweep(batch, end, sweepBetween([start[0] - x, start[1] - y], [end[0] - x, end[1] - y], isClockwise), arcs);
    else {
      const half = isClockwise ? -Math.PI : Math.PI;
      addSweep(batch, [2 * x - end[0], 2 * y - end[1], end[2], end[3]], half, arcs);
      addSweep(batch, end, half, arcs);
    }
  } else addBezier(batch, [x, y], positionOf(rest[0], false), end, arcs);
}

function positionOf(item: unknown, thirdIsM: boolean): Position {
  const numbers = list(item);
  if (numbers.length < 2 || numbers.length > 4)
    throw badEsriJson(`A position has ${numbers.length} items, where x, y and at most z and m belong`);
  const [x, y, third, fourth] = [
    ordinate(numbers[0]),
    ordinate(numbers[1]),
    optional(numbers[2]),
    optional(numbers[3]),
  ];
  return thirdIsM && numbers.length === 3 ? [x, y, Number.NaN, third] : [x, y, third, fourth];
}

function list(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  throw badEsriJson("A geometry's positions are missing, or not nested as its type needs");
}

function optional(value: unknown): number {
  return value === undefined || value === null || value === "NaN" ? Number.NaN : ordinate(value);
}

function ordinate(value: unknown): number {
  if (Number.isFinite(value)) return value as number;
  const found = typeof value === "number" ? String(value) : (JSON.stringify(value)?.slice(0, 40) ?? "missing");
  throw new GroundgridError("BAD_COORDINATE", `A coordinate is ${found}, not a finite number. Mend it at its source.`);
}
