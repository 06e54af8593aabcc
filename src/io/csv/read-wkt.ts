// Geometry as well-known text, the form in which GDAL and QGIS keep lines and polygons in a CSV.
import { type Batch, KIND_NAMES, Kind, type Outline, Role } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import { tidyRings } from "../../geometry/rings.js";
import { viewOf } from "../files/buffers.js";
import { readNumber } from "../json/read-number.js";
import { COMMA, matches } from "../json/scan.js";
import { shown } from "./cells.js";

const KINDS = new Map(KIND_NAMES.map((name, kind) => [name.toUpperCase(), kind as Kind]));
const HEAD = /^\s*((?:MULTI)?(?:POINT|LINESTRING|POLYGON)) ?(ZM|Z|M)?\s*(EMPTY\s*$)?/i;
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const COLLECTION = /^\s*GEOMETRYCOLLECTION ?(?:ZM|Z|M)?\s*(?:EMPTY|\((.*)\))\s*$/is;
const DEEPEST_COLLECTION = 50;
const MOST_HEADS = 8;
const [SPACE, OPEN, CLOSE] = [0x20, 0x28, 0x29];

/** All that stands before a geometry's first bracket, with that bracket, and what it says. */
interface Head {
  bytes: Buffer;
  kind: Kind;
  /** "", "Z", "M" or "ZM". */
  extra: string;
}

/** Adds geometries to a batch as its next feature's paths, and gives their kinds. */
export class WktReader {
  private readonly heads: Head[] = [];
  private readonly number = new Float64Array(1);
  private bytes: Buffer = Buffer.alloc(0);
  private view = viewOf(this.bytes);
  private at = 0;
  private end = 0;

  constructor(private readonly degrees: boolean) {}

  /** `prefix` is what stood before the text in its cell, and has been found to be sound. */
  read(text: string, batch: Batch, prefix = ""): Kind {
    if (!COLLECTION.test(text)) return this.simple(text, batch, prefix);
    const outline = this.outline(text, batch, 0);
    if (outline.children?.length === 0) return Kind.Null;
    batch.outlines.set(batch.count, outline);
    return outline.kind;
  }

  /** Reads a cell where it lies, if it starts as an earlier one did. The bytes must go on for four past it. */
  readLikeEarlier(bytes: Buffer, view: DataView, start: number, end: number, batch: Batch): Kind | undefined {
    for (const head of this.heads) {
      if (head.bytes.length > end - start || !matches(bytes, start, head.bytes)) continue;
      this.point(bytes, view, start + head.bytes.length - 1, end);
      return this.body(head.kind, head.extra, batch);
    }
    return undefined;
  }

  private point(bytes: Buffer, view: DataView, at: number, end: number): void {
    this.bytes = bytes;
    this.view = view;
    this.at = at;
    this.end = end;
  }

  private outline(text: string, batch: Batch, depth: number): Outline {
    const first = batch.pathCount;
    const [isCollection, inner = ""] = (depth < DEEPEST_COLLECTION && COLLECTION.exec(text)) || [];
    if (!isCollection) return { kind: this.simple(text, batch), paths: batch.pathCount - first };
    const children: Outline[] = [];
    for (let at = 0, start = 0, open = 0; inner !== "" && at <= inner.length; at++) {
      open += inner[at] === "(" ? 1 : inner[at] === ")" ? -1 : 0;
      if (at < inner.length && (inner[at] !== "," || open > 0)) continue;
      const child = this.outline(inner.slice(start, at), batch, depth + 1);
      if (child.kind !== Kind.Null) children.push(child);
      start = at + 1;
    }
    return { kind: Kind.GeometryCollection, paths: batch.pathCount - first, children };
  }

  private simple(text: string, batch: Batch, prefix?: string): Kind {
    const [head = "", name = "", dimensions = "", empty] = HEAD.exec(text) ?? [];
    const [kind, extra] = [KINDS.get(name.toUpperCase()), dimensions.toUpperCase()];
    const bytes = Buffer.from(`${text}\0\0\0\0`);
    this.point(bytes, viewOf(bytes), Buffer.byteLength(head), bytes.length - 4);
    if (kind === undefined) return this.refuse("POINT, LINESTRING, POLYGON or one of their MULTI forms");
    if (empty) return Kind.Null;
    const opening = Buffer.from(`${prefix}${head}(`);
    if (
      prefix !== undefined &&
      this.heads.length < MOST_HEADS &&
      !this.heads.some((each) => each.bytes.equals(opening))
    )
      this.heads.push({ bytes: opening, kind, extra });
    return this.body(kind, extra, batch);
  }

  private body(kind: Kind, extra: string, batch: Batch): Kind {
    let shells = 0;
    if (kind === Kind.LineString) this.path(Role.Line, extra, batch);
    else if (kind === Kind.Polygon) shells = this.polygon(extra, batch);
    else {
      this.expect(OPEN);
      do {
        if (kind === Kind.MultiPolygon) shells += this.polygon(extra, batch);
        else if (kind === Kind.MultiLineString) this.path(Role.Line, extra, batch);
        else {
          const isBracketed = this.take(OPEN);
          this.vertex(extra, batch);
          if (isBracketed) this.expect(CLOSE);
        }
      } while (kind !== Kind.Point && this.take(COMMA));
      this.expect(CLOSE);
      if (kind <= Kind.MultiPoint) batch.endPath(Role.Points);
    }
    this.skipBlanks();
    if (this.at < this.end) this.refuse("nothing more");
    return shells > 1 ? Kind.MultiPolygon : kind;
  }

  /** Returns how many shells its rings turn out to be. */
  private polygon(extra: string, batch: Batch): number {
    const first = batch.pathCount;
    this.expect(OPEN);
    do this.path(batch.pathCount === first ? Role.Shell : Role.Hole, extra, batch);
    while (this.take(COMMA));
    this.expect(CLOSE);
    return tidyRings(batch, first, this.degrees);
  }

  private path(role: Role, extra: string, batch: Batch): void {
    this.expect(OPEN);
    do
      if (extra !== "" || batch.z !== null || batch.m !== null || !this.plainVertices(batch)) this.vertex(extra, batch);
    while (this.take(COMMA));
    this.expect(CLOSE);
    batch.endPath(role);
  }

  /** Reads vertices for as long as they are `x y`, as most are. Says whether the list's last was one of them. */
  private plainVertices(batch: Batch): boolean {
    const { bytes, view, end } = this;
    for (let start = this.at; ; ) {
      if (bytes[start] === SPACE) start++;
      batch.reserve(1);
      const index = 2 * batch.vertexCount;
      let at = readNumber(bytes, view, start, batch.xy, index);
      at = at > 0 && at < end && bytes[at] === SPACE ? readNumber(bytes, view, at + 1, batch.xy, index + 1) : -1;
      if (at < 0 || at >= end || (bytes[at] !== COMMA && bytes[at] !== CLOSE)) return false;
      batch.vertexCount++;
      this.at = at;
      if (bytes[at] === CLOSE) return true;
      start = ++this.at;
    }
  }

  private vertex(extra: string, batch: Batch): void {
    const x = this.ordinate(true);
    const y = this.ordinate(true);
    const z = extra === "M" ? Number.NaN : this.ordinate(extra !== "");
    batch.addVertex(x, y, z, this.ordinate(extra === "M" || extra === "ZM"));
  }

  /** NaN where there is none, and none is needed. */
  private ordinate(isNeeded: boolean): number {
    this.skipBlanks();
    const { bytes, at, end, number } = this;
    let next = at;
    while (next < end && bytes[next] > SPACE && bytes[next] !== COMMA && bytes[next] !== CLOSE) next++;
    if (next === at || next === end) number[0] = Number.NaN;
    else if (readNumber(bytes, this.view, at, number, 0) !== next) {
      const text = bytes.toString("latin1", at, next);
      number[0] = NUMBER.test(text) ? Number(text) : Number.NaN;
    }
    if (Number.isFinite(number[0])) this.at = next;
    else if (isNeeded || !Number.isNaN(number[0])) this.refuse("a number");
    return number[0];
  }

  private skipBlanks(): void {
    while (this.at < this.end && this.bytes[this.at] <= SPACE) this.at++;
  }

  private take(mark: number): boolean {
    this.skipBlanks();
    const found = this.at < this.end && this.bytes[this.at] === mark;
    if (found) this.at++;
    return found;
  }

  private expect(mark: number): void {
    if (!this.take(mark)) this.refuse(`"${String.fromCharCode(mark)}"`);
  }

  private refuse(needed: string): never {
    const { bytes, at, end } = this;
    const rest = at < end ? shown(bytes.toString("utf8", at, Math.min(end, at + 164))) : "its end";
    throw new GroundgridError("BAD_CSV", `The WKT has ${rest} where it needs ${needed}. Correct the cell.`);
  }
}
