// Well-known binary: OGC 06-103r4 with ISO 13249-3's curves and type codes, and PostGIS's flags for Z, M and an SRID.
import { type Batch, Kind, type Outline, Role } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import { type ArcSettings, addArc, type Position } from "../../geometry/arcs.js";
import { tidyRings } from "../../geometry/rings.js";

const Type = {
  Point: 1,
  LineString: 2,
  Polygon: 3,
  MultiPoint: 4,
  MultiLineString: 5,
  MultiPolygon: 6,
  GeometryCollection: 7,
  CircularString: 8,
  CompoundCurve: 9,
  CurvePolygon: 10,
  MultiCurve: 11,
  MultiSurface: 12,
  PolyhedralSurface: 15,
  Tin: 16,
  Triangle: 17,
} as const;

const [FLAG_Z, FLAG_M, FLAG_SRID] = [0x8000_0000, 0x4000_0000, 0x2000_0000];
const DEEPEST_COLLECTION = 500;
/** A byte order, a type and a count. */
const SMALLEST_GEOMETRY = 9;

export interface WkbStyle {
  /** x and y are longitude and latitude. */
  degrees: boolean;
  arcs: ArcSettings;
}

/** Reads geometries into batches. One serves any number of them. */
export class WkbReader {
  /** The SRID that the last geometry stated, or 0. */
  srid = 0;

  private view: DataView = new DataView(new ArrayBuffer(0));
  private at = 0;
  private end = 0;
  // Of the geometry whose header was read last.
  private little = true;
  private hasZ = false;
  private hasM = false;

  constructor(private readonly style: WkbStyle) {}

  /**
   * Adds the geometry that fills `view` from `start` to `end` as the next feature's paths, and returns its kind. An empty
   * one keeps its kind and has no paths. Throws BAD_WKB, after which the caller calls `batch.endRejected`.
   */
  read(batch: Batch, view: DataView, start: number, end: number): Kind {
    this.view = view;
    this.at = start;
    this.end = end;
    this.srid = 0;
    const type = this.header();
    const outline = type === Type.GeometryCollection ? this.outline(batch, type, 0) : undefined;
    const kind = outline ? outline.kind : this.simple(batch, type);
    // Zeros are padding. Anything else shows that a count is too low.
    while (this.at < end && view.getUint8(this.at) === 0) this.at++;
    if (this.at < end) throw damaged(`has ${end - this.at} bytes after its end`);
    if (outline) batch.outlines.set(batch.count, outline);
    return kind;
  }

  private outline(batch: Batch, type: number, depth: number): Outline {
    const first = batch.pathCount;
    if (type !== Type.GeometryCollection) return { kind: this.simple(batch, type), paths: batch.pathCount - first };
    if (depth > DEEPEST_COLLECTION) throw damaged("nests collections without end");
    const children: Outline[] = [];
    for (let left = this.count(SMALLEST_GEOMETRY); left > 0; left--)
      children.push(this.outline(batch, this.header(), depth + 1));
    return { kind: Kind.GeometryCollection, paths: batch.pathCount - first, children };
  }

  private simple(batch: Batch, type: number): Kind {
    switch (type) {
      case Type.Polygon:
      case Type.CurvePolygon:
      case Type.Triangle:
        return this.polygon(batch, type) > 1 ? Kind.MultiPolygon : Kind.Polygon;
      case Type.MultiPolygon:
      case Type.MultiSurface:
      case Type.PolyhedralSurface:
      case Type.Tin:
        if (type > Type.MultiSurface) {
          const message = "A TIN or a polyhedral surface has been read as the polygons of its faces.";
          batch.warn(batch.count, "FACES_AS_POLYGONS", message);
        }
        for (let left = this.count(SMALLEST_GEOMETRY); left > 0; left--) this.polygon(batch, this.header());
        return Kind.MultiPolygon;
      case Type.Point:
        this.point(batch, type);
        endPath(batch, Role.Points);
        return Kind.Point;
      case Type.MultiPoint:
        for (let left = this.count(SMALLEST_GEOMETRY); left > 0; left--) this.point(batch, this.header());
        endPath(batch, Role.Points);
        return Kind.MultiPoint;
      case Type.LineString:
      case Type.CircularString:
      case Type.CompoundCurve:
        this.curve(batch, type);
        endPath(batch, Role.Line);
        return Kind.LineString;
      case Type.MultiLineString:
      case Type.MultiCurve:
        for (let left = this.count(SMALLEST_GEOMETRY); left > 0; left--) {
          this.curve(batch, this.header());
          endPath(batch, Role.Line);
        }
        return Kind.MultiLineString;
      default:
        throw damaged(`has the type ${type}, which is no kind of geometry`);
    }
  }

  /** Returns how many shells it has. */
  private polygon(batch: Batch, type: number): number {
    if (type !== Type.Polygon && type !== Type.CurvePolygon && type !== Type.Triangle) throw misplaced(type, "polygon");
    const first = batch.pathCount;
    for (let left = this.count(4); left > 0; left--) {
      if (type === Type.CurvePolygon) this.curve(batch, this.header());
      else this.vertices(batch, this.count(16));
      endPath(batch, batch.pathCount === first ? Role.Shell : Role.Hole);
    }
    return tidyRings(batch, first, this.style.degrees);
  }

  private point(batch: Batch, type: number): void {
    if (type !== Type.Point) throw misplaced(type, "point");
    this.vertices(batch, 1);
    const last = 2 * batch.vertexCount - 2;
    if (Number.isNaN(batch.xy[last]) && Number.isNaN(batch.xy[last + 1])) batch.vertexCount--;
  }

  private curve(batch: Batch, type: number): void {
    if (type !== Type.CompoundCurve) {
      this.stretch(batch, type, false);
      return;
    }
    const start = batch.vertexCount;
    for (let left = this.count(SMALLEST_GEOMETRY); left > 0; left--)
      this.stretch(batch, this.header(), batch.vertexCount > start);
  }

  /** A run of straight edges or of arcs. One that `continues` the last does not repeat the vertex that they share. */
  private stretch(batch: Batch, type: number, continues: boolean): void {
    if (type !== Type.LineString && type !== Type.CircularString) throw misplaced(type, "line");
    const count = this.count(16);
    if (count === 0) return;
    if (type === Type.CircularString && (count < 3 || count % 2 === 0))
      throw damaged(`has a string of arcs with ${count} points, where it needs an odd number from 3 up`);
    const last = 2 * batch.vertexCount - 2;
    const { view, at, little } = this;
    if (
      continues &&
      view.getFloat64(at, little) === batch.xy[last] &&
      view.getFloat64(at + 8, little) === batch.xy[last + 1]
    )
      batch.vertexCount--;
    const start = batch.vertexCount;
    this.vertices(batch, count);
    if (type === Type.CircularString) this.followArcs(batch, start);
  }

  /** Replaces the points that define a string of arcs with vertices along it. */
  private followArcs(batch: Batch, start: number): void {
    const { xy, z, m } = batch;
    const points: Position[] = [];
    for (let i = start + 1; i < batch.vertexCount; i++) points.push([xy[2 * i], xy[2 * i + 1], z?.[i], m?.[i]]);
    batch.vertexCount = start + 1;
    for (let i = 0; i < points.length; i += 2) addArc(batch, points[i], points[i + 1], this.style.arcs);
  }

  private vertices(batch: Batch, count: number): void {
    const { view, at, little, hasZ, hasM } = this;
    const step = 16 + (hasZ ? 8 : 0) + (hasM ? 8 : 0);
    this.skip(count * step);
    batch.reserve(count);
    const base = batch.vertexCount;
    const { xy } = batch;
    for (let i = 2 * base, from = at; from < this.at; i += 2, from += step) {
      xy[i] = view.getFloat64(from, little);
      xy[i + 1] = view.getFloat64(from + 8, little);
    }
    if (hasZ) this.ordinates(batch.needZ(), base, at + 16, step);
    else batch.z?.fill(Number.NaN, base, base + count);
    if (hasM) this.ordinates(batch.needM(), base, at + step - 8, step);
    else batch.m?.fill(Number.NaN, base, base + count);
    batch.vertexCount += count;
  }

  private ordinates(values: Float64Array, base: number, start: number, step: number): void {
    for (let i = base, from = start; from < this.at; i++, from += step) {
      values[i] = this.view.getFloat64(from, this.little);
      if (Math.abs(values[i]) === Number.POSITIVE_INFINITY)
        throw new GroundgridError("BAD_COORDINATE", "A Z or an M is infinite. Mend it at its source.");
    }
  }

  /** Returns the type, without its dimensions. */
  private header(): number {
    const at = this.skip(5);
    const order = this.view.getUint8(at);
    if (order > 1) throw damaged(`has ${order} for its byte order, which is 0 or 1`);
    this.little = order === 1;
    const code = this.view.getInt32(at + 1, this.little);
    const iso = code & 0x1fff_ffff;
    const dimensions = (iso / 1000) | 0;
    this.hasZ = (code & FLAG_Z) !== 0 || (dimensions & 1) !== 0;
    this.hasM = (code & FLAG_M) !== 0 || (dimensions & 2) !== 0;
    if (code & FLAG_SRID) this.srid = this.view.getInt32(this.skip(4), this.little);
    return dimensions > 3 ? iso : iso - 1000 * dimensions;
  }

  /** A number of items, each of at least so many bytes. */
  private count(bytesEach: number): number {
    const count = this.view.getUint32(this.skip(4), this.little);
    if (count * bytesEach > this.end - this.at)
      throw damaged(`claims ${count} parts or points, which its last ${this.end - this.at} bytes cannot hold`);
    return count;
  }

  /** Returns where those bytes start. */
  private skip(bytes: number): number {
    if (bytes > this.end - this.at) throw damaged("ends early");
    this.at += bytes;
    return this.at - bytes;
  }
}

/** An empty part is no path. */
function endPath(batch: Batch, role: Role): void {
  if (batch.vertexCount > batch.firstVertex[batch.pathCount]) batch.endPath(role);
}

function misplaced(type: number, needed: string): GroundgridError {
  return damaged(`has a part of type ${type} where it needs a ${needed}`);
}

function damaged(found: string): GroundgridError {
  return new GroundgridError("BAD_WKB", `The geometry's WKB ${found}. It is damaged: export it again.`);
}
