import { type Batch, Kind, type Outline, Role } from "../../core/batch.js";
import type { ByteWriter } from "../files/byte-writer.js";
import { roundAll } from "../text/decimal.js";

/** WKB's number for each {@link Kind}. ISO adds 1000 for Z, and 2000 for M. */
export const WKB_TYPES: readonly number[] = [0, 1, 4, 2, 5, 3, 6, 7];

/** Writes geometries as little-endian ISO WKB, with their rings wound as they come. */
export class WkbWriter {
  /** West, south, east and north of the last geometry, as written. West is Infinity where it is empty. */
  readonly box = new Float64Array(4);
  /** Whether any vertex of the last geometry has a Z, or an M. Those of its vertices that have none are given NaN. */
  hasZ = false;
  hasM = false;
  /** If set, it gets the start, the end and the step of each run of vertices. */
  runs: number[] | undefined;

  private xy: Float64Array = new Float64Array(0);

  /** `decimals` are those of x and y. Null keeps them exactly. */
  constructor(
    private readonly out: ByteWriter,
    private readonly decimals: number | null,
  ) {}

  /** Comes before the features of each batch. */
  begin(batch: Batch): void {
    const length = 2 * batch.vertexCount;
    this.xy =
      this.decimals === null ? batch.xy : roundAll(batch.xy, batch.scratch("rounded", length), length, this.decimals);
  }

  /** Appends a feature's geometry, which is not null. `kind` may be the multiple form of its own. */
  write(batch: Batch, feature: number, kind: Kind = batch.kinds[feature] as Kind): void {
    const { box } = this;
    box[0] = box[1] = Number.POSITIVE_INFINITY;
    box[2] = box[3] = Number.NEGATIVE_INFINITY;
    this.hasZ = batch.z !== null && hasAny(batch.z, batch.vertexOf(feature), batch.vertexOf(feature + 1));
    this.hasM = batch.m !== null && hasAny(batch.m, batch.vertexOf(feature), batch.vertexOf(feature + 1));
    const outline = batch.outlines.size > 0 ? batch.outlines.get(feature) : undefined;
    if (outline && hasMembers(outline)) {
      const message = "WKB has no place for a geometry's foreign members. Write GeoJSON to keep them.";
      batch.warn(feature, "MEMBERS_DROPPED", message);
    }
    this.geometry(batch, kind, batch.firstPath[feature], batch.firstPath[feature + 1], outline?.children);
  }

  private geometry(batch: Batch, kind: Kind, first: number, end: number, children?: readonly Outline[]): void {
    const { firstVertex, roles } = batch;
    this.header(kind);
    if (kind === Kind.Polygon) {
      this.count(end - first);
      for (let path = first; path < end; path++) this.line(batch, firstVertex[path], firstVertex[path + 1]);
    } else if (kind === Kind.MultiPolygon) {
      let shells = 0;
      for (let path = first; path < end; path++) if (roles[path] === Role.Shell) shells++;
      this.count(shells);
      for (let shell = first, next = first; shell < end; shell = next) {
        do next++;
        while (next < end && roles[next] === Role.Hole);
        this.geometry(batch, Kind.Polygon, shell, next);
      }
    } else if (kind === Kind.Point) {
      if (firstVertex[end] > firstVertex[first]) this.vertices(batch, firstVertex[first], firstVertex[first] + 1);
      else this.noVertex();
    } else if (kind === Kind.MultiPoint) {
      this.count(firstVertex[end] - firstVertex[first]);
      for (let vertex = firstVertex[first]; vertex < firstVertex[end]; vertex++) {
        this.header(Kind.Point);
        this.vertices(batch, vertex, vertex + 1);
      }
    } else if (kind === Kind.LineString) this.line(batch, firstVertex[first], firstVertex[end]);
    else if (kind === Kind.MultiLineString) {
      this.count(end - first);
      for (let path = first; path < end; path++) this.geometry(batch, Kind.LineString, path, path + 1);
    } else {
      this.count(children?.length ?? 0);
      let path = first;
      for (const child of children ?? []) {
        this.geometry(batch, child.kind, path, path + child.paths, child.children);
        path += child.paths;
      }
    }
  }

  private header(kind: Kind): void {
    this.out.byte(1);
    this.count(WKB_TYPES[kind] + (this.hasZ ? 1000 : 0) + (this.hasM ? 2000 : 0));
  }

  private count(count: number): void {
    const { out } = this;
    out.reserve(4);
    out.view.setUint32(out.length, count, true);
    out.length += 4;
  }

  private line(batch: Batch, start: number, end: number): void {
    this.count(end - start);
    this.vertices(batch, start, end);
  }

  private vertices(batch: Batch, start: number, end: number): void {
    const { out, xy, box } = this;
    const z = this.hasZ ? batch.z : null;
    const m = this.hasM ? batch.m : null;
    const step = 16 + (z ? 8 : 0) + (m ? 8 : 0);
    out.reserve(step * (end - start));
    const { view } = out;
    let at = out.length;
    this.runs?.push(at, at + step * (end - start), step);
    for (let vertex = start; vertex < end; vertex++, at += step) {
      const x = xy[2 * vertex];
      const y = xy[2 * vertex + 1];
      view.setFloat64(at, x, true);
      view.setFloat64(at + 8, y, true);
      if (z !== null) view.setFloat64(at + 16, z[vertex], true);
      if (m !== null) view.setFloat64(at + step - 8, m[vertex], true);
      if (x < box[0]) box[0] = x;
      if (y < box[1]) box[1] = y;
      if (x > box[2]) box[2] = x;
      if (y > box[3]) box[3] = y;
    }
    out.length = at;
  }

  /** An empty point is one whose ordinates are all NaN. */
  private noVertex(): void {
    const { out } = this;
    out.reserve(32);
    for (let left = 2 + +this.hasZ + +this.hasM; left > 0; left--, out.length += 8)
      out.view.setFloat64(out.length, Number.NaN, true);
  }
}

function hasAny(values: Float64Array, start: number, end: number): boolean {
  for (let i = start; i < end; i++) if (!Number.isNaN(values[i])) return true;
  return false;
}

function hasMembers({ members, children }: Outline): boolean {
  return members !== undefined || (children?.some(hasMembers) ?? false);
}
