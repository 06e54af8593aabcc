import type { Geometry, Position } from "geojson";
import { type Batch, KIND_NAMES, Kind, type Outline, Role } from "../../core/batch.js";
import type { Field, Layer } from "../../core/layer.js";
import { setOwn, toPlain } from "../../io/json/stringify.js";
import { type Feature, LAYER, ORIGIN, type Origin } from "./carried.js";
import { PropertyMaker } from "./to-properties.js";
import { Stamp } from "./traces.js";

/** Makes Features of a packed batch, in order. A table's M values travel unseen. `added` are still columns of the batch. */
export function featureMaker(batch: Batch, layer: Layer, added: readonly Field[] = []): (index: number) => Feature {
  const builder = new GeometryBuilder(batch);
  let maker: PropertyMaker | undefined;
  return (index) => {
    maker ??= new PropertyMaker(batch, index, layer, added);
    const origin: Origin = { number: batch.numberOf(index), digits: undefined };
    const properties = maker.properties(index, origin);
    const feature: Feature = { type: "Feature", properties, geometry: builder.geometry(index, layer) };
    feature[LAYER] = layer;
    feature[ORIGIN] = origin;
    if (batch.m) origin.measures = builder.measures();
    const { members } = maker;
    if (members) for (const name in members) setOwn(feature, name, members[name]);
    return feature;
  };
}

export class GeometryBuilder {
  private hidden: number[] | undefined;

  constructor(private readonly batch: Batch) {}

  geometry(feature: number, layer: Layer): Geometry | null {
    this.hidden = this.batch.m && layer.fields ? [] : undefined;
    const { kinds, firstPath, outlines } = this.batch;
    const kind = kinds[feature] as Kind;
    if (kind === Kind.Null) return null;
    const outline = outlines.size > 0 ? outlines.get(feature) : undefined;
    const geometry = this.build(kind, firstPath[feature], firstPath[feature + 1], outline);
    new Stamp(geometry, layer);
    return geometry;
  }

  /** The M values of the latest geometry, in its order, where its positions do not hold them. */
  measures(): Float64Array | undefined {
    return this.hidden?.some((value) => !Number.isNaN(value)) ? Float64Array.from(this.hidden) : undefined;
  }

  private build(kind: Kind, first: number, end: number, outline?: Outline): Geometry {
    const type = KIND_NAMES[kind];
    if (!outline) return { type, coordinates: this.coordinates(kind, first, end) } as Geometry;
    let next = first;
    const child = (each: Outline): Geometry => {
      next += each.paths;
      return this.build(each.kind, next - each.paths, next, each);
    };
    const geometry = outline.children
      ? { type, geometries: outline.children.map(child) }
      : { type, coordinates: this.coordinates(kind, first, end) };
    for (const [name, value] of outline.members ?? []) setOwn(geometry, name, toPlain(value));
    return geometry as Geometry;
  }

  private coordinates(kind: Kind, first: number, end: number): unknown[] {
    if (end === first) return [];
    if (kind <= Kind.LineString) return kind === Kind.Point ? this.path(first)[0] : this.path(first);
    if (kind === Kind.Polygon && end === first + 1) return [this.path(first)];
    const paths: unknown[][] = [];
    for (let path = first; path < end; path++) {
      if (kind !== Kind.MultiPolygon) paths.push(this.path(path));
      else if (this.batch.roles[path] === Role.Shell) paths.push([this.path(path)]);
      else paths[paths.length - 1].push(this.path(path));
    }
    return paths;
  }

  private path(path: number): Position[] {
    const { xy, z, m, firstVertex } = this.batch;
    const start = firstVertex[path];
    const count = firstVertex[path + 1] - start;
    const positions: Position[] = new Array(count);
    for (let i = 0; i < count; i++) {
      const vertex = start + i;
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
