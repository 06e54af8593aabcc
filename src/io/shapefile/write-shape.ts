import { type Batch, KIND_NAMES, Role } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import { windingArea } from "../../geometry/ring-area.js";
import type { ByteWriter } from "../files/byte-writer.js";
import { roundAll } from "../text/decimal.js";
import { FAMILY_OF_KIND, Family, familyOf, pointsOffset, RECORD_HEADER_BYTES, rangeBytes, typeHasZ } from "./layout.js";

const NO_DATA = -Number.MAX_VALUE;
const HOLDS = {
  [Family.Null]: "no shapes",
  [Family.Point]: "points",
  [Family.MultiPoint]: "points",
  [Family.Line]: "lines",
  [Family.Polygon]: "polygons",
};

/** Writes records of one type, with shells clockwise and holes anticlockwise. The sink gives them their numbers. */
export class ShapeWriter {
  private readonly family: Family;
  private xy: Float64Array = new Float64Array(0);
  /** By path of the current feature, whether it is written backwards. */
  private readonly reversed: boolean[] = [];

  constructor(
    private readonly out: ByteWriter,
    private readonly type: number,
    private readonly decimals: number | null,
    private readonly degrees: boolean,
  ) {
    this.family = familyOf(type) ?? Family.Null;
  }

  begin(batch: Batch): void {
    const length = 2 * batch.vertexCount;
    this.xy =
      this.decimals === null ? batch.xy : roundAll(batch.xy, batch.scratch("rounded", length), length, this.decimals);
  }

  /** Why the feature cannot go into this file, if it cannot. */
  refusal(batch: Batch, feature: number): GroundgridError | undefined {
    const kind = batch.kinds[feature];
    const family = FAMILY_OF_KIND[kind];
    const fits = family === this.family || (family === Family.Point && this.family === Family.MultiPoint);
    if (fits || batch.vertexOf(feature) === batch.vertexOf(feature + 1)) return undefined;
    const found =
      family === undefined
        ? "which a shapefile cannot hold"
        : `but a shapefile holds one type of shape, and this one holds ${HOLDS[this.family]}`;
    const wayOut = "Write GeoJSON, or pass --on-error skip --rejects FILE to set such features aside.";
    return new GroundgridError("GEOMETRY_NOT_STORABLE", `The geometry is a ${KIND_NAMES[kind]}, ${found}. ${wayOut}`);
  }

  write(batch: Batch, feature: number): void {
    const { out, family, type } = this;
    const { firstVertex } = batch;
    const first = batch.firstPath[feature];
    const end = batch.firstPath[feature + 1];
    const count = firstVertex[end] - firstVertex[first];
    out.reserve(RECORD_HEADER_BYTES + pointsOffset(family, end - first) + 32 * count + 32);
    const { view } = out;
    const content = out.length + RECORD_HEADER_BYTES;
    let at = content + 4;
    view.setInt32(content, count > 0 ? type : Family.Null, true);

    if (count > 0) {
      const hasParts = family === Family.Line || family === Family.Polygon;
      let parts = 0;
      for (let path = first; path < end; path++) {
        const role = batch.roles[path];
        const size = firstVertex[path + 1] - firstVertex[path];
        const area =
          role >= Role.Shell && size > 3
            ? windingArea(this.xy, firstVertex[path], firstVertex[path + 1], this.degrees)
            : 0;
        this.reversed[path - first] = role === Role.Shell ? area > 0 : area < 0;
        if (hasParts && size > 0)
          view.setInt32(content + 44 + 4 * parts++, firstVertex[path] - firstVertex[first], true);
      }
      if (hasParts) view.setInt32(content + 36, parts, true);
      if (family !== Family.Point) view.setInt32(content + (hasParts ? 40 : 36), count, true);
      at = this.points(batch, first, end, content, content + pointsOffset(family, parts));
      if (type > 10) at = this.extras(batch, feature, at);
    }
    if (batch.outlines.size > 0 && batch.outlines.get(feature)?.members) {
      batch.warn(
        feature,
        "MEMBERS_DROPPED",
        "A shapefile has no place for a geometry's foreign members. Write GeoJSON to keep them.",
      );
    }
    view.setInt32(content - 4, (at - content) / 2);
    out.length = at;
  }

  private points({ firstVertex }: Batch, first: number, end: number, content: number, start: number): number {
    const { xy } = this;
    const { view } = this.out;
    let west = Number.POSITIVE_INFINITY;
    let south = west;
    let east = -west;
    let north = east;
    let at = start;
    for (let path = first; path < end; path++) {
      const step = this.reversed[path - first] ? -2 : 2;
      let i = step > 0 ? 2 * firstVertex[path] : 2 * firstVertex[path + 1] - 2;
      for (let left = firstVertex[path + 1] - firstVertex[path]; left > 0; left--, i += step, at += 16) {
        const x = xy[i];
        const y = xy[i + 1];
        view.setFloat64(at, x, true);
        view.setFloat64(at + 8, y, true);
        if (x < west) west = x;
        if (x > east) east = x;
        if (y < south) south = y;
        if (y > north) north = y;
      }
    }
    if (this.family !== Family.Point) {
      view.setFloat64(content + 4, west, true);
      view.setFloat64(content + 12, south, true);
      view.setFloat64(content + 20, east, true);
      view.setFloat64(content + 28, north, true);
    }
    return at;
  }

  /** The Z block, and the M block, which a record with Z may go without. */
  private extras(batch: Batch, feature: number, start: number): number {
    const own = (values: Float64Array | null): Float64Array | undefined =>
      values?.subarray(batch.vertexOf(feature), batch.vertexOf(feature + 1));
    if (!typeHasZ(this.type)) return this.block(batch, feature, batch.m, NO_DATA, start);
    if (own(batch.z)?.some(Number.isNaN) ?? true) {
      batch.warn(
        feature,
        "Z_FILLED",
        "Some vertices have no Z where others have. A shapefile needs one for all, so those are given 0.",
      );
    }
    const at = this.block(batch, feature, batch.z, 0, start);
    return (own(batch.m)?.every(Number.isNaN) ?? true) ? at : this.block(batch, feature, batch.m, NO_DATA, at);
  }

  private block(
    { firstPath, firstVertex }: Batch,
    feature: number,
    values: Float64Array | null,
    missing: number,
    start: number,
  ): number {
    const { view } = this.out;
    let least = Number.POSITIVE_INFINITY;
    let most = missing === 0 ? Number.NEGATIVE_INFINITY : missing;
    let at = start + rangeBytes(this.family);
    for (let path = firstPath[feature]; path < firstPath[feature + 1]; path++) {
      const backwards = this.reversed[path - firstPath[feature]];
      for (let vertex = firstVertex[path]; vertex < firstVertex[path + 1]; vertex++, at += 8) {
        const given =
          values?.[backwards ? firstVertex[path] + firstVertex[path + 1] - 1 - vertex : vertex] ?? Number.NaN;
        const value = Number.isNaN(given) ? missing : given;
        view.setFloat64(at, value, true);
        if (value !== NO_DATA) least = Math.min(least, value);
        most = Math.max(most, value);
      }
    }
    if (this.family !== Family.Point) {
      view.setFloat64(start, Math.min(least, most), true);
      view.setFloat64(start + 8, most, true);
    }
    return at;
  }
}
