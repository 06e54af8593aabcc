import type { Geometry, Position } from "geojson";
import { type Members, NumberText, type Value } from "../../core/attributes.js";
import { type Batch, KIND_NAMES, Kind, type Outline, Role } from "../../core/batch.js";
import type { Layer } from "../../core/layer.js";
import { windingArea } from "../../geometry/ring-area.js";
import { setOwn, toPlain } from "../../io/json/stringify.js";
import { type Feature, LAYER, ORIGIN, type Origin } from "./carried.js";

/** A number of up to 15 digits that matches this is spelled as JavaScript spells it. */
const SHORTEST = /^(?!-0$|-?0\.0{6})-?\d+(\.\d*[1-9])?$/;

/** A batch's feature as an object. A table's rings are given RFC 7946's winding, and its M values travel unseen. */
export function toFeature(batch: Batch, index: number, layer: Layer): Feature {
  const properties = batch.attributes.properties(index);
  const members = batch.attributes.members(index);
  const origin: Origin = { number: batch.offset + index + 1 };
  if (properties && hasSpelling(properties)) origin.properties = properties;
  if (members && hasSpelling(members)) origin.members = members;

  const builder = new GeometryBuilder(batch, layer, layer.fields !== undefined);
  const feature: Feature = {
    type: "Feature",
    properties: toPlain(properties) as Feature["properties"],
    geometry: builder.geometry(index),
    [LAYER]: layer,
    [ORIGIN]: origin,
  };
  origin.measures = builder.measures();
  for (const [name, value] of members ?? []) setOwn(feature, name, toPlain(value));
  return feature;
}

function hasSpelling(value: Value): boolean {
  if (value instanceof NumberText) return value.text.length > 15 || !SHORTEST.test(value.text);
  if (Array.isArray(value)) return value.some(hasSpelling);
  if (!(value instanceof Map)) return false;
  for (const [name, item] of value as Members) if (name.charCodeAt(0) <= 0x39 || hasSpelling(item)) return true;
  return false;
}

export class GeometryBuilder {
  private readonly hidden: number[] | undefined;

  constructor(
    private readonly batch: Batch,
    private readonly layer: Layer,
    private readonly rewind: boolean,
  ) {
    if (batch.m && layer.fields) this.hidden = [];
  }

  geometry(feature: number): Geometry | null {
    const { kinds, firstPath, outlines } = this.batch;
    const kind = kinds[feature] as Kind;
    return kind === Kind.Null
      ? null
      : this.build(kind, firstPath[feature], firstPath[feature + 1], outlines.get(feature));
  }

  /** The M values of the geometry, in its order, where its positions do not hold them. */
  measures(): Float64Array | undefined {
    return this.hidden?.some((value) => !Number.isNaN(value)) ? Float64Array.from(this.hidden) : undefined;
  }

  private build(kind: Kind, first: number, end: number, outline?: Outline): Geometry {
    const type = KIND_NAMES[kind];
    let next = first;
    const child = (each: Outline): Geometry => {
      next += each.paths;
      return this.build(each.kind, next - each.paths, next, each);
    };
    const geometry = outline?.children
      ? { type, geometries: outline.children.map(child) }
      : { type, coordinates: this.coordinates(kind, first, end) };
    for (const [name, value] of outline?.members ?? []) setOwn(geometry, name, toPlain(value));
    return geometry as Geometry;
  }

  private coordinates(kind: Kind, first: number, end: number): unknown[] {
    if (end === first) return [];
    if (kind <= Kind.LineString) return kind === Kind.Point ? this.path(first)[0] : this.path(first);
    const paths: unknown[][] = [];
    for (let path = first; path < end; path++) {
      if (kind !== Kind.MultiPolygon) paths.push(this.path(path));
      else if (this.batch.roles[path] === Role.Shell) paths.push([this.path(path)]);
      else paths[paths.length - 1].push(this.path(path));
    }
    return paths;
  }

  private path(path: number): Position[] {
    const { xy, z, m, firstVertex, roles } = this.batch;
    const start = firstVertex[path];
    const count = firstVertex[path + 1] - start;
    const area =
      this.rewind && roles[path] >= Role.Shell ? windingArea(xy, start, start + count, !this.layer.crs.projection) : 0;
    const backwards = roles[path] === Role.Shell ? area < 0 : area > 0;
    const positions: Position[] = new Array(count);
    for (let i = 0; i < count; i++) {
      const vertex = backwards ? start + count - 1 - i : start + i;
      const position =
        z === null || Number.isNaN(z[vertex])
          ? [xy[2 * vertex], xy[2 * vertex + 1]]
          : [xy[2 * vertex], xy[2 * vertex + 1], z[vertex]];
      if (m && this.hidden) this.hidden.push(m[vertex]);
      else if (m && !Number.isNaN(m[vertex])) position.splice(2, 1, position[2] ?? null, m[vertex]);
      positions[i] = position;
    }
    return positions;
  }
}
