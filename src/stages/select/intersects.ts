import { booleanIntersects, booleanPointInPolygon } from "@turf/turf";
import Flatbush from "flatbush";
import type { Geometry, Position } from "geojson";
import { type Batch, Role } from "../../core/batch.js";
import type { Layer } from "../../core/layer.js";
import { exactOrientation } from "../../geometry/crossings.js";
import type { Stage } from "../stage.js";
import { passesEastOf } from "./box.js";

const orient2d = exactOrientation();

/** Polygons in the CRS of the layer that they choose from: each a list of closed rings of x, y pairs. Plain data. */
export type Mask = number[][][];

/** Keeps the features that meet a polygon of the mask. Touching counts. */
export function intersectsStage({ mask }: { mask: Mask }, layer: Layer): Stage {
  const edges = new Edges(mask);
  return { layer, run: (batch) => batch.filter((feature) => meets(batch, feature, edges)) };
}

/**
 * turf takes time with the size of both shapes, so it gets one part of a feature and only the edges near it. A part
 * that meets no edge is wholly inside or outside, as its first vertex is.
 */
function meets(batch: Batch, feature: number, edges: Edges): boolean {
  const { xy, roles, firstPath, firstVertex } = batch;
  for (let path = firstPath[feature], next = path + 1; path < firstPath[feature + 1]; path = next++) {
    while (next < firstPath[feature + 1] && roles[next] === Role.Hole) next++;
    const [start, end] = [2 * firstVertex[path], 2 * firstVertex[next]];
    const near = roles[path] === Role.Points ? [] : edges.near(xy, start, end);
    const tested = roles[path] === Role.Points || near.length > 0 ? end : Math.min(end, start + 2);
    for (let at = start; at < tested; at += 2) if (edges.cover(xy[at], xy[at + 1])) return true;
    if (near.length === 0 || end - start < 4) continue;

    const paths = Array.from({ length: next - path }, (_, i) => positionsOf(batch, path + i));
    const isPolygon = roles[path] === Role.Shell && paths.every((ring) => ring.length >= 4);
    if (isPolygon && near.some(([point]) => booleanPointInPolygon(point, { type: "Polygon", coordinates: paths })))
      return true;
    if (booleanIntersects(linesOf(paths), linesOf(near))) return true;
  }
  return false;
}

/** Without repeated vertices: turf takes an edge of no length to hold every point with its x. */
function linesOf(paths: Position[][]): Geometry {
  const lines = paths.map((path) => path.filter(([x, y], i) => x !== path[i - 1]?.[0] || y !== path[i - 1][1]));
  return { type: "MultiLineString", coordinates: lines.filter((line) => line.length > 1) };
}

function isOnEdge(x0: number, y0: number, x1: number, y1: number, x: number, y: number): boolean {
  return (x - x0) * (x - x1) <= 0 && (y - y0) * (y - y1) <= 0 && orient2d(x0, y0, x1, y1, x, y) === 0;
}

function positionsOf({ xy, firstVertex }: Batch, path: number): Position[] {
  const first = firstVertex[path];
  return Array.from({ length: firstVertex[path + 1] - first }, (_, i) => [
    xy[2 * (first + i)],
    xy[2 * (first + i) + 1],
  ]);
}

/** The edges of a mask, by their bounds. */
class Edges {
  /** x, y, x, y for each. */
  private readonly xy: number[] = [];
  private readonly polygonOf: number[] = [];
  private readonly index: Flatbush;
  private readonly polygons: Flatbush;
  /** How far east each polygon reaches. */
  private readonly easts: number[] = [];

  constructor(mask: Mask) {
    const { xy } = this;
    this.polygons = new Flatbush(mask.length);
    for (const [polygon, rings] of mask.entries()) {
      const first = xy.length;
      for (const ring of rings) {
        for (let at = 2; at < ring.length; at += 2) {
          xy.push(ring[at - 2], ring[at - 1], ring[at], ring[at + 1]);
          this.polygonOf.push(polygon);
        }
      }
      const bounds = boundsOf(xy, first, xy.length);
      this.polygons.add(...bounds);
      this.easts.push(bounds[2]);
    }
    this.index = new Flatbush(xy.length / 4);
    for (let at = 0; at < xy.length; at += 4) this.index.add(...boundsOf(xy, at, at + 4));
    this.index.finish();
    this.polygons.finish();
  }

  /** Those that reach into the bounds of some vertices. */
  near(vertices: Float64Array, start: number, end: number): Position[][] {
    const { xy } = this;
    return this.index
      .search(...boundsOf(vertices, start, end))
      .map((edge) => [xy.slice(4 * edge, 4 * edge + 2), xy.slice(4 * edge + 2, 4 * edge + 4)]);
  }

  /** Whether a point is in a polygon or on its edge. */
  cover(x: number, y: number): boolean {
    const { xy } = this;
    return this.polygons.search(x, y, x, y).some((polygon) => {
      let isInside = false;
      for (const edge of this.index.search(x, y, this.easts[polygon], y)) {
        const at = 4 * edge;
        if (isOnEdge(xy[at], xy[at + 1], xy[at + 2], xy[at + 3], x, y)) return true;
        if (this.polygonOf[edge] === polygon && passesEastOf(xy, at, at + 2, x, y)) isInside = !isInside;
      }
      return isInside;
    });
  }
}

function boundsOf(xy: ArrayLike<number>, start: number, end: number): [number, number, number, number] {
  let [west, south, east, north] = [xy[start], xy[start + 1], xy[start], xy[start + 1]];
  for (let at = start + 2; at < end; at += 2) {
    west = Math.min(west, xy[at]);
    east = Math.max(east, xy[at]);
    south = Math.min(south, xy[at + 1]);
    north = Math.max(north, xy[at + 1]);
  }
  return [west, south, east, north];
}
