import { type Batch, KIND_NAMES, Kind, Role } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import type { ByteWriter } from "../files/byte-writer.js";
import { COMMA } from "../json/scan.js";
import { NUMBER_BYTES, writeExact, writeFixed } from "../text/decimal.js";

const NAMES = KIND_NAMES.map((name) => name.toUpperCase());
const [SPACE, OPEN, CLOSE] = [0x20, 0x28, 0x29];

/** Writes a number to so many decimals, or exactly for null. One that is not finite is nothing. */
export function writeValue(out: ByteWriter, values: Float64Array, index: number, decimals: number | null): void {
  if (!Number.isFinite(values[index])) return;
  out.reserve(2 * NUMBER_BYTES);
  const { view, length } = out;
  out.length =
    decimals === null ? writeExact(view, length, values, index) : writeFixed(view, length, values, index, decimals);
}

/** Writes a feature's geometry as well-known text. `decimals` are those of x and y. */
export function writeWkt(out: ByteWriter, batch: Batch, feature: number, decimals: number | null): void {
  const kind = batch.kinds[feature];
  if (kind === Kind.GeometryCollection) throw notStorable("a GeometryCollection");
  const first = batch.vertexOf(feature);
  const end = batch.vertexOf(feature + 1);
  if (first === end) {
    out.text(`${NAMES[kind || Kind.Point]} EMPTY`);
    return;
  }
  const z = batch.z && whereWhole(batch.z, first, end);
  const m = batch.m && whereWhole(batch.m, first, end);
  out.text(NAMES[kind]);
  out.text(z ? (m ? " ZM " : " Z ") : m ? " M " : " ");

  const isArea = kind === Kind.Polygon || kind === Kind.MultiPolygon;
  const isMulti = kind === Kind.MultiPoint || kind === Kind.MultiLineString || kind === Kind.MultiPolygon;
  if (isMulti) out.byte(OPEN);
  if (isArea) out.byte(OPEN);
  for (let path = batch.firstPath[feature]; path < batch.firstPath[feature + 1]; path++) {
    const start = batch.firstVertex[path];
    const stop = batch.firstVertex[path + 1];
    if (start === stop) continue;
    if (start > first) out.text(isArea && batch.roles[path] !== Role.Hole ? "),(" : ",");
    out.byte(OPEN);
    if (z || m || kind === Kind.MultiPoint || !writePlainVertices(out, batch.xy, start, stop, decimals)) {
      for (let vertex = start; vertex < stop; vertex++) {
        if (vertex > start) out.text(kind === Kind.MultiPoint ? "),(" : ",");
        writeValue(out, batch.xy, 2 * vertex, decimals);
        out.byte(SPACE);
        writeValue(out, batch.xy, 2 * vertex + 1, decimals);
        if (z) writeExtra(out, z, vertex);
        if (m) writeExtra(out, m, vertex);
      }
    }
    out.byte(CLOSE);
  }
  if (isArea) out.byte(CLOSE);
  if (isMulti) out.byte(CLOSE);
}

/** The commonest case on its own: `x y` to a fixed count of decimals. It declines, having written nothing, for all else. */
function writePlainVertices(
  out: ByteWriter,
  xy: Float64Array,
  start: number,
  end: number,
  decimals: number | null,
): boolean {
  if (decimals === null) return false;
  out.reserve(2 * (NUMBER_BYTES + 1) * (end - start + 1));
  const { view } = out;
  let at = out.length;
  for (let i = 2 * start; i < 2 * end; i++) {
    if (!(Math.abs(xy[i]) < 1e15)) return false;
    at = writeFixed(view, at, xy, i, decimals);
    view.setUint8(at++, i & 1 ? COMMA : SPACE);
  }
  out.length = at - 1;
  return true;
}

function writeExtra(out: ByteWriter, values: Float64Array, vertex: number): void {
  out.byte(SPACE);
  writeValue(out, values, vertex, null);
}

/** The values, if all of these vertices have one, and null if none has. */
function whereWhole(values: Float64Array, first: number, end: number): Float64Array | null {
  let absent = 0;
  for (let vertex = first; vertex < end; vertex++) if (Number.isNaN(values[vertex])) absent++;
  if (absent > 0 && absent < end - first) throw notStorable("a Z or an M on only some of a feature's vertices");
  return absent === 0 ? values : null;
}

function notStorable(what: string): GroundgridError {
  return new GroundgridError("GEOMETRY_NOT_STORABLE", `A CSV cannot hold ${what}. Write GeoJSON instead.`);
}
