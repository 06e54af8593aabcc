import { type Attributes, type Members, NO_ATTRIBUTES } from "./attributes.js";
import type { GroundgridError } from "./errors.js";
import { grown } from "./grown.js";
import { type Warning, Warnings } from "./warnings.js";

/** A feature's kind of geometry. */
export const Kind = {
  Null: 0,
  Point: 1,
  MultiPoint: 2,
  LineString: 3,
  MultiLineString: 4,
  Polygon: 5,
  MultiPolygon: 6,
  GeometryCollection: 7,
} as const;
export type Kind = (typeof Kind)[keyof typeof Kind];

/** GeoJSON's name for each {@link Kind}. */
export const KIND_NAMES: readonly string[] = Object.keys(Kind);

/** What a run of vertices is. A shell starts a polygon, and the holes that follow it are its own. */
export const Role = { Points: 0, Line: 1, Shell: 2, Hole: 3 } as const;
export type Role = (typeof Role)[keyof typeof Role];

/** The structure that flat paths cannot show: a collection's members, and a geometry's foreign members. */
export interface Outline {
  kind: Kind;
  /** How many paths it takes, its children's included. */
  paths: number;
  children?: Outline[];
  members?: Members;
}

/**
 * Some features as flat arrays. Feature `f` owns the paths from `firstPath[f]` up to `firstPath[f + 1]`, and path `p`
 * the vertices from `firstVertex[p]` up to `firstVertex[p + 1]`. Arrays are longer than their counts, and are reused.
 * Readers hand on rings that are closed and sorted into shells and holes, in either winding.
 */
export class Batch {
  /** How many of the layer's features came before this batch. */
  offset = 0;
  /** Each feature's position in its file, where that does not follow from `offset`. */
  numbers: number[] | null = null;
  /** Once a stage has divided the features: for each part, the index that its feature had. */
  parents: readonly number[] | null = null;
  count = 0;
  pathCount = 0;
  vertexCount = 0;

  kinds = new Uint8Array(16);
  firstPath = new Uint32Array(17);
  roles = new Uint8Array(16);
  firstVertex = new Uint32Array(17);
  /** x, y pairs in the layer's CRS. */
  xy = new Float64Array(128);
  /** Set while a decoder reads y, x pairs, which are turned round once it has done. */
  isNorthFirst = false;
  /** Set where only kinds, Z, M and attributes are asked of it. A decoder may then leave out vertices, and miss faults in them. */
  isSkimmed = false;
  /** One value a vertex, NaN where it has none. Null where no vertex has one. */
  z: Float64Array | null = null;
  m: Float64Array | null = null;
  /** By feature, and only for those that need one. */
  readonly outlines = new Map<number, Outline>();

  attributes: Attributes = NO_ATTRIBUTES;
  /** Longitude, latitude pairs in degrees from Greenwich on the layer's frame, once a stage has found them. */
  geodetic: Float64Array | null = null;
  /** The values of the layer's added fields, by feature. NaN is null, and a boolean is 0 or 1. */
  readonly columns = new Map<string, Float64Array>();

  /** The features that a reader or a stage has refused. Later stages pass them by. */
  readonly rejected = new Map<number, GroundgridError>();
  /** 1 for each feature that a filter has left out, once there is one. It keeps its place, with no geometry. */
  filtered: Uint8Array | null = null;
  /** By the stage that looks for fields which no schema declares: the names that it has met. */
  readonly fieldsMet = new Map<string, string[]>();
  readonly warnings = new Warnings();
  /** In a pipeline, the warnings of each stream that the batch has left. */
  handed: Warning[][] = [];

  private readonly spare = new Map<string, Float64Array>();

  /** Empties the batch and keeps its memory. */
  reset(offset: number): void {
    this.offset = offset;
    this.count = this.pathCount = this.vertexCount = 0;
    this.z = this.m = this.geodetic = this.numbers = this.filtered = this.parents = null;
    this.handed = [];
    this.attributes = NO_ATTRIBUTES;
    if (this.outlines.size > 0) this.outlines.clear();
    if (this.rejected.size > 0) this.rejected.clear();
    if (this.fieldsMet.size > 0) this.fieldsMet.clear();
    this.warnings.clear();
  }

  /** A working array of at least this length, with stale content, that is kept under its name for the next batch. */
  scratch(name: string, length: number): Float64Array {
    let array = this.spare.get(name);
    if (!array || array.length < length) {
      array = new Float64Array(Math.ceil(length * 1.25));
      this.spare.set(name, array);
    }
    return array;
  }

  /** Starts an added column, null for every feature. */
  column(name: string): Float64Array {
    let values = this.columns.get(name);
    if (!values || values.length < this.count) {
      values = new Float64Array(this.kinds.length);
      this.columns.set(name, values);
    }
    for (let feature = 0; feature < this.count; feature++) values[feature] = Number.NaN;
    return values;
  }

  /** Refuses a feature, or all the parts of one. The first reason stands. */
  reject(feature: number, error: GroundgridError): void {
    if (this.isRejected(feature)) return;
    const { parents } = this;
    const first = parents ? parents.indexOf(parents[feature]) : feature;
    const last = parents ? parents.lastIndexOf(parents[feature]) : feature;
    for (let part = first; part <= last; part++) {
      this.rejected.set(part, error.at({ feature: this.numberOf(feature) }));
      if (this.filtered) this.filtered[part] = 0;
    }
  }

  /** Says that the geometry is now that of parts, in order, each with its feature's index. Each feature has one or more. */
  divide(parents: readonly number[]): void {
    const { filtered } = this;
    const rejected = new Map(this.rejected);
    this.numbers = parents.map((feature) => this.numberOf(feature));
    this.filtered = filtered && Uint8Array.from(parents, (feature) => filtered[feature]);
    this.rejected.clear();
    for (const [feature, error] of rejected) this.rejected.set(parents.indexOf(feature), error);
    this.parents = parents;
  }

  /** The index that a part's feature had when it was read. */
  parentOf(feature: number): number {
    return this.parents ? this.parents[feature] : feature;
  }

  /** Whether a feature is to be passed by: refused, or left out by a filter. */
  isRejected(feature: number): boolean {
    if (this.filtered !== null && this.filtered[feature] === 1) return true;
    return this.rejected.size > 0 && this.rejected.has(feature);
  }

  get filteredCount(): number {
    let count = 0;
    for (let feature = 0; this.filtered && feature < this.count; feature++) count += this.filtered[feature];
    return count;
  }

  /** How many features are neither refused nor filtered. */
  get kept(): number {
    return this.count - this.rejected.size - this.filteredCount;
  }

  /** Leaves out the features that fail a test, which may also refuse one. Their vertices go, so no stage pays for them. */
  filter(keeps: (feature: number) => boolean): void {
    let isChanged = false;
    for (let feature = 0; feature < this.count; feature++) {
      if (this.isRejected(feature) || keeps(feature) || this.isRejected(feature)) continue;
      this.filtered ??= new Uint8Array(this.count);
      this.filtered[feature] = 1;
      isChanged = true;
    }
    if (isChanged) this.compact(this.filtered as Uint8Array);
  }

  warn(feature: number, code: string, message: string): void {
    this.warnings.add(code, message, this.numberOf(feature));
  }

  /** A feature's position in its layer, counted from 1. */
  numberOf(feature: number): number {
    return this.numbers ? this.numbers[feature] : this.offset + feature + 1;
  }

  /** Numbers the features on from `offset`, leaving out those that are rejected. */
  renumber(offset: number): void {
    let number = offset;
    this.offset = offset;
    this.numbers =
      this.rejected.size === 0 && !this.filtered
        ? null
        : Array.from({ length: this.count }, (_, feature) => (this.isRejected(feature) ? number : ++number));
  }

  /** The refused features, in order. The first part of a divided one stands for all. */
  refusals(): [feature: number, error: GroundgridError][] {
    const all = [...this.rejected].sort(([a], [b]) => a - b);
    return this.parents ? all.filter(([part]) => this.parentOf(part - 1) !== this.parentOf(part)) : all;
  }

  /** The index of a feature's first vertex. Its vertices end where the next feature's start. */
  vertexOf(feature: number): number {
    return this.firstVertex[this.firstPath[feature]];
  }

  /** Makes room for this many more vertices. `xy`, `z` and `m` may be new arrays afterwards. */
  reserve(vertices: number): void {
    const needed = this.vertexCount + vertices;
    if (2 * needed <= this.xy.length) return;
    const capacity = Math.max(needed, Math.ceil(this.xy.length * 0.75));
    this.xy = grown(this.xy, 2 * capacity);
    if (this.z) this.z = this.ordinate("z", this.z);
    if (this.m) this.m = this.ordinate("m", this.m);
  }

  /** The Z array, started if there was none. */
  needZ(): Float64Array {
    this.z ??= this.ordinate("z");
    return this.z;
  }

  /** The M array, started if there was none. */
  needM(): Float64Array {
    this.m ??= this.ordinate("m");
    return this.m;
  }

  addVertex(x: number, y: number, z: number = Number.NaN, m: number = Number.NaN): void {
    this.reserve(1);
    const vertex = this.vertexCount;
    this.xy[2 * vertex] = x;
    this.xy[2 * vertex + 1] = y;
    if (this.z || !Number.isNaN(z)) this.needZ()[vertex] = z;
    if (this.m || !Number.isNaN(m)) this.needM()[vertex] = m;
    this.vertexCount++;
  }

  /** Makes a path of the vertices added since the last one. */
  endPath(role: Role): void {
    if (this.pathCount === this.roles.length) {
      this.roles = grown(this.roles, 2 * this.pathCount);
      this.firstVertex = grown(this.firstVertex, 2 * this.pathCount + 1);
    }
    this.roles[this.pathCount++] = role;
    this.firstVertex[this.pathCount] = this.vertexCount;
  }

  /** Makes a feature of the paths ended since the last one, and returns its index. */
  endFeature(kind: Kind): number {
    if (this.count === this.kinds.length) {
      this.kinds = grown(this.kinds, 2 * this.count);
      this.firstPath = grown(this.firstPath, 2 * this.count + 1);
    }
    this.kinds[this.count] = kind;
    this.firstPath[this.count + 1] = this.pathCount;
    return this.count++;
  }

  /** Forgets the paths and vertices added since the last feature ended. */
  abandonFeature(): void {
    this.pathCount = this.firstPath[this.count];
    this.vertexCount = this.firstVertex[this.pathCount];
  }

  /** Forgets this feature and all that follow it. */
  truncate(count: number): void {
    this.count = count;
    this.abandonFeature();
    this.filtered?.fill(0, count);
    for (const feature of this.rejected.keys()) if (feature >= count) this.rejected.delete(feature);
  }

  /** Ends a feature that could not be read. It keeps its place, with no geometry. */
  endRejected(error: GroundgridError): void {
    this.abandonFeature();
    this.reject(this.endFeature(Kind.Null), error);
  }

  private compact(filtered: Uint8Array): void {
    const { xy, z, m, roles, firstPath, firstVertex } = this;
    const geodetic = this.geodetic === xy ? null : this.geodetic;
    let [paths, vertices] = [0, 0];
    for (let feature = 0, path = 0, start = 0; feature < this.count; feature++) {
      const endPath = firstPath[feature + 1];
      const end = endPath > path ? firstVertex[endPath] : start;
      if (filtered[feature] === 1) {
        this.kinds[feature] = Kind.Null;
        if (this.outlines.size > 0) this.outlines.delete(feature);
      } else {
        for (; path < endPath; path++) {
          roles[paths++] = roles[path];
          firstVertex[paths] = firstVertex[path + 1] - start + vertices;
        }
        if (vertices < start) {
          xy.copyWithin(2 * vertices, 2 * start, 2 * end);
          geodetic?.copyWithin(2 * vertices, 2 * start, 2 * end);
          z?.copyWithin(vertices, start, end);
          m?.copyWithin(vertices, start, end);
        }
        vertices += end - start;
      }
      firstPath[feature + 1] = paths;
      path = endPath;
      start = end;
    }
    [this.pathCount, this.vertexCount] = [paths, vertices];
  }

  private ordinate(name: string, old?: Float64Array): Float64Array {
    const values = this.scratch(name, this.xy.length / 2);
    if (!old) values.fill(Number.NaN, 0, this.vertexCount);
    else if (values !== old) values.set(old.subarray(0, this.vertexCount));
    return values;
  }
}
