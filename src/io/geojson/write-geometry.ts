import { type Batch, KIND_NAMES, Kind, type Outline, Role } from "../../core/batch.js";
import { windingArea } from "../../geometry/ring-area.js";
import type { ByteWriter } from "../files/byte-writer.js";
import { Literal } from "../json/literal.js";
import { CLOSE_BRACE, CLOSE_BRACKET, COMMA, OPEN_BRACKET } from "../json/scan.js";
import { stringifyMember } from "../json/stringify.js";
import { NUMBER_BYTES, writeExact, writeGridValue, writeRounded } from "../text/decimal.js";

const OPENINGS = KIND_NAMES.map((name, kind) => {
  return new Literal(`{"type":"${name}","${kind === Kind.GeometryCollection ? "geometries" : "coordinates"}":`);
});
const NULL = new Literal("null");
const POSITION_BYTES = 4 * NUMBER_BYTES + 16;
const GRID_POSITION_BYTES = 30;

export interface GeometryStyle {
  /** Of x and y. Null keeps them exactly. */
  decimals: number | null;
  degrees: boolean;
  /** Write M as a fourth number. */
  measures: boolean;
}

/** Writes geometries as GeoJSON, with shells anticlockwise and holes clockwise as RFC 7946 has them. */
export class GeometryWriter {
  constructor(
    private readonly out: ByteWriter,
    private readonly style: GeometryStyle,
  ) {}

  write(batch: Batch, feature: number): void {
    const kind = batch.kinds[feature] as Kind;
    const outline = batch.outlines.size > 0 ? batch.outlines.get(feature) : undefined;
    if (kind === Kind.Null) NULL.writeTo(this.out);
    else this.geometry(batch, kind, batch.firstPath[feature], batch.firstPath[feature + 1], outline);
  }

  private geometry(batch: Batch, kind: Kind, first: number, end: number, outline?: Outline): void {
    const { out } = this;
    OPENINGS[kind].writeTo(out);
    if (kind <= Kind.LineString && end > first) this.path(batch, first, kind !== Kind.Point);
    else {
      out.byte(OPEN_BRACKET);
      if (outline?.children) this.children(batch, first, outline.children);
      else this.paths(batch, first, end, kind === Kind.MultiPolygon);
      out.byte(CLOSE_BRACKET);
    }
    if (outline?.members) for (const [name, value] of outline.members) out.text(`,${stringifyMember(name, value)}`);
    out.byte(CLOSE_BRACE);
  }

  private children(batch: Batch, first: number, children: readonly Outline[]): void {
    let path = first;
    for (const child of children) {
      if (child !== children[0]) this.out.byte(COMMA);
      this.geometry(batch, child.kind, path, path + child.paths, child);
      path += child.paths;
    }
  }

  private paths(batch: Batch, first: number, end: number, grouped: boolean): void {
    const { out } = this;
    for (let path = first; path < end; path++) {
      if (path > first) out.byte(COMMA);
      if (grouped && batch.roles[path] === Role.Shell) out.byte(OPEN_BRACKET);
      this.path(batch, path, true);
      if (grouped && (path + 1 === end || batch.roles[path + 1] === Role.Shell)) out.byte(CLOSE_BRACKET);
    }
  }

  private path(batch: Batch, path: number, listed: boolean): void {
    const { out } = this;
    const { xy, z } = batch;
    const { decimals, degrees, measures } = this.style;
    const m = measures ? batch.m : null;
    const role = batch.roles[path];
    const start = batch.firstVertex[path];
    const end = batch.firstVertex[path + 1];
    const area = role >= Role.Shell && end - start > 3 ? windingArea(xy, start, end, degrees) : 0;
    const step = (role === Role.Shell ? area < 0 : area > 0) ? -1 : 1;

    if (listed) out.byte(OPEN_BRACKET);
    const first = step > 0 ? start : end - 1;
    const done = decimals === 4 && z === null && m === null ? writeGridPositions(out, xy, first, step, end - start) : 0;
    for (let left = end - start - done, vertex = first + done * step; left > 0; left--, vertex += step) {
      out.reserve(POSITION_BYTES);
      const { view } = out;
      let at = out.length;
      for (let axis = 0; axis < 2; axis++) {
        view.setUint8(at, axis === 0 ? OPEN_BRACKET : COMMA);
        const index = 2 * vertex + axis;
        at = decimals === null ? writeExact(view, at + 1, xy, index) : writeRounded(view, at + 1, xy, index, decimals);
      }
      if (z !== null || m !== null) at = writeExtras(view, at, z, m, vertex);
      view.setUint16(at, (CLOSE_BRACKET << 8) | COMMA);
      out.length = at + 2;
    }
    if (end > start) out.length--; // The last comma.
    if (listed) out.byte(CLOSE_BRACKET);
  }
}

/** The commonest case on its own: writes positions, each with a comma after it, for as long as they are plain ones. */
function writeGridPositions(out: ByteWriter, xy: Float64Array, first: number, step: number, count: number): number {
  out.reserve(GRID_POSITION_BYTES * count);
  const { view } = out;
  let at = out.length;
  let done = 0;
  for (let i = 2 * first; done < count; done++, i += 2 * step) {
    const x = xy[i];
    const y = xy[i + 1];
    if (!(x >= 1e4 && x < 99_999_999 && y >= 1e4 && y < 99_999_999)) break;
    view.setUint8(at, OPEN_BRACKET);
    at = writeGridValue(view, at + 1, x);
    view.setUint8(at, COMMA);
    at = writeGridValue(view, at + 1, y);
    view.setUint16(at, (CLOSE_BRACKET << 8) | COMMA);
    at += 2;
  }
  out.length = at;
  return done;
}

function writeExtras(
  view: DataView,
  start: number,
  z: Float64Array | null,
  m: Float64Array | null,
  vertex: number,
): number {
  const hasM = m !== null && !Number.isNaN(m[vertex]);
  let at = start;
  if (z !== null && !Number.isNaN(z[vertex])) {
    view.setUint8(at, COMMA);
    at = writeExact(view, at + 1, z, vertex);
  } else if (hasM) {
    for (const character of ",null") view.setUint8(at++, character.charCodeAt(0));
  }
  if (!hasM) return at;
  view.setUint8(at, COMMA);
  return writeExact(view, at + 1, m, vertex);
}
