// Geometry as well-known text, the form in which GDAL and QGIS keep lines and polygons in a CSV.
import { type Batch, KIND_NAMES, Kind, type Outline, Role } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import { tidyRings } from "../../geometry/rings.js";
import { shown } from "./cells.js";

const KINDS = new Map(KIND_NAMES.map((name, kind) => [name.toUpperCase(), kind as Kind]));
const HEAD = /^\s*((?:MULTI)?(?:POINT|LINESTRING|POLYGON)) ?(ZM|Z|M)?\s*(EMPTY\s*$)?/i;
const NUMBER = /[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?(?=[\s,)])/iy;

const COLLECTION = /^\s*GEOMETRYCOLLECTION ?(?:ZM|Z|M)?\s*(?:EMPTY|\((.*)\))\s*$/is;
const DEEPEST_COLLECTION = 50;

/** Adds a feature's paths to the batch, and returns its kind. */
export function readWkt(text: string, batch: Batch, degrees: boolean): Kind {
  if (!COLLECTION.test(text)) return readSimple(text, batch, degrees);
  const outline = readOutline(text, batch, degrees, 0);
  if (outline.children?.length === 0) return Kind.Null;
  batch.outlines.set(batch.count, outline);
  return outline.kind;
}

function readOutline(text: string, batch: Batch, degrees: boolean, depth: number): Outline {
  const first = batch.pathCount;
  const [isCollection, inner = ""] = (depth < DEEPEST_COLLECTION && COLLECTION.exec(text)) || [];
  if (!isCollection) return { kind: readSimple(text, batch, degrees), paths: batch.pathCount - first };
  const children: Outline[] = [];
  for (let at = 0, start = 0, open = 0; inner !== "" && at <= inner.length; at++) {
    open += inner[at] === "(" ? 1 : inner[at] === ")" ? -1 : 0;
    if (at < inner.length && (inner[at] !== "," || open > 0)) continue;
    const child = readOutline(inner.slice(start, at), batch, degrees, depth + 1);
    if (child.kind !== Kind.Null) children.push(child);
    start = at + 1;
  }
  return { kind: Kind.GeometryCollection, paths: batch.pathCount - first, children };
}

function readSimple(text: string, batch: Batch, degrees: boolean): Kind {
  const [head = "", name = "", extra = "", empty] = HEAD.exec(text) ?? [];
  const kind = KINDS.get(name.toUpperCase());
  let at = head.length;
  const refuse = (needed: string): never => {
    const found = `The WKT has ${at < text.length ? shown(text.slice(at, at + 41)) : "its end"} where it needs ${needed}.`;
    throw new GroundgridError("BAD_CSV", `${found} Correct the cell.`);
  };
  if (kind === undefined) return refuse("POINT, LINESTRING, POLYGON or one of their MULTI forms");
  if (empty) return Kind.Null;

  const skipBlanks = (): void => {
    while (text.charCodeAt(at) <= 0x20) at++;
  };
  const take = (mark: string): boolean => {
    skipBlanks();
    const found = text[at] === mark;
    if (found) at++;
    return found;
  };
  const list = (item: (position: number) => void, single = false): void => {
    if (!take("(")) refuse('"("');
    let position = 0;
    do item(position++);
    while (!single && take(","));
    if (!take(")")) refuse('")"');
  };
  const number = (needed: boolean): number => {
    skipBlanks();
    NUMBER.lastIndex = at;
    const value = Number(NUMBER.exec(text)?.[0]);
    if (Number.isFinite(value)) at = NUMBER.lastIndex;
    else if (needed || !Number.isNaN(value)) refuse("a number");
    return value;
  };
  const measured = extra.toUpperCase() === "M";
  const vertex = (): void => {
    const [x, y] = [number(true), number(true)];
    const z = measured ? Number.NaN : number(extra !== "");
    batch.addVertex(x, y, z, number(measured || extra.length === 2));
  };
  const path = (role: Role): void => {
    list(vertex);
    batch.endPath(role);
  };
  let shells = 0;
  const polygon = (): void => {
    const first = batch.pathCount;
    list((ring) => path(ring === 0 ? Role.Shell : Role.Hole));
    shells += tidyRings(batch, first, degrees);
  };

  if (kind === Kind.Point || kind === Kind.MultiPoint) {
    const member = (): void => {
      skipBlanks();
      if (text[at] === "(") list(vertex, true);
      else vertex();
    };
    list(member, kind === Kind.Point);
    batch.endPath(Role.Points);
  } else if (kind === Kind.LineString) path(Role.Line);
  else if (kind === Kind.MultiLineString) list(() => path(Role.Line));
  else if (kind === Kind.Polygon) polygon();
  else list(polygon);
  skipBlanks();
  if (at < text.length) refuse("nothing more");
  return shells > 1 ? Kind.MultiPolygon : kind;
}

/** A feature's geometry. `ordinate` writes one value of an array, and is told whether that is an x or a y. */
export function writeWkt(
  batch: Batch,
  feature: number,
  ordinate: (values: Float64Array, index: number, horizontal: boolean) => string,
): string {
  const kind = batch.kinds[feature];
  if (kind === Kind.Null) return "";
  if (kind === Kind.GeometryCollection) throw notStorable("a GeometryCollection");
  const [first, end] = [batch.vertexOf(feature), batch.vertexOf(feature + 1)];
  const name = KIND_NAMES[kind].toUpperCase();
  if (first === end) return `${name} EMPTY`;
  const [z, m] = [batch.z, batch.m].map((values) => {
    const absent = values?.subarray(first, end).filter(Number.isNaN).length ?? end - first;
    if (absent > 0 && absent < end - first) throw notStorable("a Z or an M on only some of a feature's vertices");
    return absent === 0 ? values : null;
  });

  const parts: string[][] = [];
  for (let path = batch.firstPath[feature]; path < batch.firstPath[feature + 1]; path++) {
    const vertices: string[] = [];
    for (let v = batch.firstVertex[path]; v < batch.firstVertex[path + 1]; v++) {
      const xy = `${ordinate(batch.xy, 2 * v, true)} ${ordinate(batch.xy, 2 * v + 1, true)}`;
      vertices.push(`${xy}${z ? ` ${ordinate(z, v, false)}` : ""}${m ? ` ${ordinate(m, v, false)}` : ""}`);
    }
    if (vertices.length === 0) continue;
    if (batch.roles[path] !== Role.Hole || parts.length === 0) parts.push([]);
    parts[parts.length - 1].push(`(${vertices.join(kind === Kind.MultiPoint ? "),(" : ",")})`);
  }
  const isArea = kind === Kind.Polygon || kind === Kind.MultiPolygon;
  const members = parts.map((paths) => (isArea ? `(${paths.join(",")})` : paths[0])).join(",");
  const dimensions = `${z ? "Z" : ""}${m ? "M" : ""}`;
  return `${name} ${dimensions && `${dimensions} `}${name.startsWith("MULTI") ? `(${members})` : members}`;
}

function notStorable(what: string): GroundgridError {
  return new GroundgridError("GEOMETRY_NOT_STORABLE", `A CSV cannot hold ${what}. Write GeoJSON instead.`);
}
