import type { Members } from "../../core/attributes.js";
import { type Batch, Role } from "../../core/batch.js";

/** A feature as its file holds it: no ring is closed, turned or sorted. */
export interface Item {
  /** Its position in the layer, counted from 1. */
  number: number;
  properties: Members;
  /** A GeoJSON feature's `id` and foreign members. */
  members: Members;
  /** GeoJSON's name for the geometry. Absent where the format does not tell one part from a list of one. */
  type?: string;
  paths: Path[];
  /** Why it could not be read. */
  fault?: string;
}

export type Unnumbered = Omit<Item, "number">;

/** A run of one vertex or more. */
export interface Path {
  /** For a ring, as the file declares it, by order or by winding. Null for a ring that has no winding. */
  role: Role | null;
  /** Which GeoJSON polygon of the feature a ring belongs to. A shapefile does not say. */
  polygon?: number;
  xy: Float64Array;
  /** NaN where a vertex has none. */
  z?: Float64Array;
  m?: Float64Array;
}

const SLAB_DOUBLES = 4096;
let slab = new Float64Array(0);
let used = 0;

/** A new array. Small ones are cut from a slab, since memory of their own costs more than all that is done with them. */
export function doubles(length: number): Float64Array {
  if (length > SLAB_DOUBLES / 4) return new Float64Array(length);
  if (used + length > slab.length) [slab, used] = [new Float64Array(SLAB_DOUBLES), 0];
  used += length;
  return new Float64Array(slab.buffer, 8 * (used - length), length);
}

export function copyOf(values: Float64Array, start: number, end: number): Float64Array {
  const copy = doubles(end - start);
  for (let i = start; i < end; i++) copy[i - start] = values[i];
  return copy;
}

export function unreadable(fault: string): Unnumbered {
  return { properties: new Map(), members: new Map(), paths: [], fault };
}

/** As the converter's own reader has left them. */
export function pathsOfFeature(batch: Batch, feature: number): Path[] {
  const { firstPath, firstVertex, roles } = batch;
  const paths: Path[] = [];
  for (let path = firstPath[feature], polygon = 0; path < firstPath[feature + 1]; path++) {
    const [start, end, role] = [firstVertex[path], firstVertex[path + 1], roles[path] as Role];
    if (role === Role.Shell) polygon++;
    const [z, m] = [batch.z?.slice(start, end), batch.m?.slice(start, end)];
    if (end > start) paths.push({ role, polygon, xy: copyOf(batch.xy, 2 * start, 2 * end), z, m });
  }
  return paths;
}

export function isRing({ role }: Path): boolean {
  return role === null || role >= Role.Shell;
}

export function sizeOf({ xy }: Path): number {
  return xy.length / 2;
}

/** The path through these of its vertices. */
export function reordered(path: Path, count: number, vertexAt: (index: number) => number): Path {
  const take = (values: Float64Array | undefined): Float64Array | undefined =>
    values && Float64Array.from({ length: count }, (_, i) => values[vertexAt(i)]);
  const xy = doubles(2 * count);
  for (let i = 0; i < count; i++) {
    xy[2 * i] = path.xy[2 * vertexAt(i)];
    xy[2 * i + 1] = path.xy[2 * vertexAt(i) + 1];
  }
  return { role: path.role, polygon: path.polygon, xy, z: take(path.z), m: take(path.m) };
}

/** A ring with its first vertex repeated at the end, if it was not. */
export function closed(path: Path): Path {
  const { xy } = path;
  const size = sizeOf(path);
  const isOpen = isRing(path) && (xy[0] !== xy[2 * size - 2] || xy[1] !== xy[2 * size - 1]);
  return isOpen ? reordered(path, size + 1, (i) => i % size) : path;
}
