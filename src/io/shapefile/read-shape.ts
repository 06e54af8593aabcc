import { type Batch, Kind, Role } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import { windingArea } from "../../geometry/ring-area.js";
import { tidyRings } from "../../geometry/rings.js";
import {
  Family,
  familyOf,
  KIND_OF_FAMILY,
  MULTIPATCH,
  NO_MEASURE,
  pointsOffset,
  rangeBytes,
  typeHasZ,
} from "./layout.js";

/** Adds the shape whose record content lies between `start` and `end` as the next feature's paths, and returns its kind. */
export function readShape(batch: Batch, view: DataView, start: number, end: number, degrees: boolean): Kind {
  if (end - start < 4) throw damaged(`has only ${end - start} bytes`);
  const type = view.getInt32(start, true);
  const family = familyOf(type);
  if (family === undefined) throw unknownType(type);
  if (family === Family.Null) return Kind.Null;
  if (end - start < pointsOffset(family, 0)) throw damaged(`has only ${end - start} bytes`);

  const hasParts = family === Family.Line || family === Family.Polygon;
  const parts = hasParts ? view.getInt32(start + 36, true) : 1;
  const count = family === Family.Point ? 1 : view.getInt32(start + (hasParts ? 40 : 36), true);
  const points = start + pointsOffset(family, parts);
  const block = rangeBytes(family) + 8 * count;
  const zAt = points + 16 * count;
  const mAt = zAt + (typeHasZ(type) ? block : 0);
  if (count === 0 && parts >= 0 && parts <= 1) return Kind.Null;
  if (parts < 1 || count < 0 || mAt > end) {
    throw damaged(`claims ${parts} parts and ${count} points, which its ${end - start} bytes cannot hold`);
  }

  batch.reserve(count);
  const base = batch.vertexCount;
  const { xy } = batch;
  for (let i = 0; i < 2 * count; i++) xy[2 * base + i] = view.getFloat64(points + 8 * i, true);
  if (typeHasZ(type)) readBlock(view, mAt - 8 * count, batch.needZ(), base, count);
  else batch.z?.fill(Number.NaN, base, base + count);
  if (type > 10 && mAt + block <= end) readBlock(view, mAt + block - 8 * count, batch.needM(), base, count);
  else batch.m?.fill(Number.NaN, base, base + count);

  if (!hasParts) {
    batch.vertexCount += count;
    batch.endPath(Role.Points);
    return KIND_OF_FAMILY[family];
  }
  const first = batch.pathCount;
  const origin = view.getInt32(start + 44, true);
  const shift = origin === 1 ? partShift(view, start) : 0;
  if (origin === 1)
    batch.warn(
      batch.count,
      "PARTS_FROM_ONE",
      "A shape's first part claims to start at its second vertex. It was read from its first.",
    );
  for (let part = 0, from = 0; part < parts; part++) {
    const to = part + 1 < parts ? view.getInt32(start + 48 + 4 * part, true) - shift : count;
    if (to < from || to > count || origin < 0 || origin > 1) throw damaged("lists its parts out of order");
    batch.vertexCount = base + to;
    if (to === from) continue;
    // Shells run clockwise here. That is only a hint: containment decides.
    const isHole = family === Family.Polygon && parts > 1 && windingArea(xy, base + from, base + to, degrees) > 0;
    batch.endPath(family === Family.Line ? Role.Line : isHole ? Role.Hole : Role.Shell);
    from = to;
  }
  if (family === Family.Line) return batch.pathCount - first > 1 ? Kind.MultiLineString : Kind.LineString;
  return tidyRings(batch, first, degrees) > 1 ? Kind.MultiPolygon : Kind.Polygon;
}

/**
 * For a record whose first part starts at 1: whether the later ones are counted from 1 too, as 1 or 0. A polygon shows
 * that by where its first ring closes. Lines cannot, and are taken as they stand.
 */
export function partShift(view: DataView, start: number): number {
  const parts = view.getInt32(start + 36, true);
  if (parts < 2 || familyOf(view.getInt32(start, true)) !== Family.Polygon) return 0;
  const points = start + pointsOffset(Family.Polygon, parts);
  const second = view.getInt32(start + 48, true);
  if (second < 3 || second > view.getInt32(start + 40, true)) return 0;
  const closes = (vertex: number): boolean =>
    [0, 8].every((axis) => view.getFloat64(points + 16 * vertex + axis, true) === view.getFloat64(points + axis, true));
  return !closes(second - 1) && closes(second - 2) ? 1 : 0;
}

function readBlock(view: DataView, start: number, values: Float64Array, base: number, count: number): void {
  for (let i = 0; i < count; i++) {
    const value = view.getFloat64(start + 8 * i, true);
    values[base + i] = value > NO_MEASURE && value < Number.POSITIVE_INFINITY ? value : Number.NaN;
  }
}

export function unknownType(type: number): GroundgridError {
  if (type !== MULTIPATCH) return damaged(`has the type ${type}, which is no kind of shape`);
  const reason = "MultiPatch shapes are 3D surfaces, which groundgrid does not read. Convert them to polygons first.";
  return new GroundgridError("BAD_SHAPEFILE", reason);
}

function damaged(found: string): GroundgridError {
  return new GroundgridError(
    "BAD_SHAPEFILE",
    `The shape ${found}. The .shp is damaged, or the .shx is not its own: get a sound copy.`,
  );
}
