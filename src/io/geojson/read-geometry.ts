import { type Members, NumberText } from "../../core/attributes.js";
import { type Batch, KIND_NAMES, Kind, type Outline, Role } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import { tidyRings } from "../../geometry/rings.js";
import { membersFromPlain } from "../json/from-plain.js";

const OWN_MEMBERS = new Set(["type", "coordinates", "geometries", "bbox", "crs"]);
const DEEPEST_COLLECTION = 500;

/**
 * Adds a GeoJSON geometry to the batch as the paths of the next feature, and returns its kind. The geometry is a user's
 * plain object, or the general reader's Map. Throws BAD_GEOJSON if it is malformed.
 */
export function readGeometry(batch: Batch, geometry: unknown, degrees: boolean): Kind {
  if (geometry === null || geometry === undefined) return Kind.Null;
  if (isBare(geometry) && geometry.type === "Polygon" && readPlainRings(batch, geometry.coordinates))
    return tidyRings(batch, batch.firstPath[batch.count], degrees) > 1 ? Kind.MultiPolygon : Kind.Polygon;
  const outline = readOutline(batch, geometry, degrees, 0);
  if (outline.children || outline.members) batch.outlines.set(batch.count, outline);
  return outline.kind;
}

/** Whether it is a plain object with nothing but a type and coordinates. */
function isBare(geometry: unknown): geometry is { type: unknown; coordinates: unknown } {
  if (typeof geometry !== "object") return false;
  for (const name in geometry) if (name !== "type" && name !== "coordinates") return false;
  return true;
}

/** The commonest case on its own: rings of pairs. It adds nothing, and returns false, for all else. */
function readPlainRings(batch: Batch, rings: unknown): boolean {
  if (!Array.isArray(rings) || rings.length === 0) return false;
  for (let i = 0; i < rings.length; i++) {
    const ring = rings[i];
    if (!Array.isArray(ring) || readPairs(batch, ring) < ring.length) {
      batch.abandonFeature();
      return false;
    }
    batch.endPath(i === 0 ? Role.Shell : Role.Hole);
  }
  return true;
}

function readOutline(batch: Batch, geometry: unknown, degrees: boolean, depth: number): Outline {
  if (typeof geometry !== "object" || geometry === null || Array.isArray(geometry)) {
    throw malformed("A geometry is not a JSON object");
  }
  const member = (name: string): unknown =>
    geometry instanceof Map ? geometry.get(name) : (geometry as Record<string, unknown>)[name];
  const type = member("type");
  let kind = KIND_NAMES.indexOf(type as string) as Kind;
  if (kind <= Kind.Null) {
    const found = typeof type === "string" ? `the type "${type.slice(0, 40)}"` : "no type";
    throw malformed(`A geometry has ${found}, where GeoJSON has ${KIND_NAMES.slice(1).join(", ")}`);
  }

  const first = batch.pathCount;
  let children: Outline[] | undefined;
  if (kind === Kind.GeometryCollection) {
    if (depth > DEEPEST_COLLECTION) throw malformed("A GeometryCollection nests without end");
    const geometries = member("geometries");
    if (!Array.isArray(geometries)) throw malformed('A GeometryCollection has no "geometries" array');
    children = geometries.map((child) => readOutline(batch, child, degrees, depth + 1));
  } else {
    kind = readCoordinates(batch, kind, member("coordinates"), degrees);
  }
  return { kind, paths: batch.pathCount - first, children, members: foreignMembers(geometry) };
}

function readCoordinates(batch: Batch, kind: Kind, coordinates: unknown, degrees: boolean): Kind {
  const list = (value: unknown): unknown[] => {
    if (Array.isArray(value)) return value;
    throw malformed(`The "coordinates" of a ${KIND_NAMES[kind]} are missing, or not nested as its type needs`);
  };
  const path = (positions: unknown, role: Role): void => {
    const items = list(positions);
    for (let i = readPairs(batch, items); i < items.length; i++) readPosition(batch, list(items[i]));
    batch.endPath(role);
  };
  const polygon = (rings: unknown): number => {
    const first = batch.pathCount;
    for (const ring of list(rings)) path(ring, batch.pathCount === first ? Role.Shell : Role.Hole);
    return tidyRings(batch, first, degrees);
  };

  const items = list(coordinates);
  if (items.length === 0) return kind;
  if (kind === Kind.Point) path([items], Role.Points);
  else if (kind === Kind.MultiPoint) path(items, Role.Points);
  else if (kind === Kind.LineString) path(items, Role.Line);
  else if (kind === Kind.MultiLineString) for (const line of items) path(line, Role.Line);
  else if (kind === Kind.MultiPolygon) for (const rings of items) polygon(rings);
  else if (polygon(items) > 1) return Kind.MultiPolygon;
  return kind;
}

/** Adds the leading positions that are two finite numbers, as nearly all are. Returns how many. */
function readPairs(batch: Batch, positions: unknown[]): number {
  if (batch.z || batch.m) return 0;
  batch.reserve(positions.length);
  const { xy } = batch;
  let count = 0;
  for (let at = 2 * batch.vertexCount; count < positions.length; count++, at += 2) {
    const position = positions[count];
    if (!Array.isArray(position) || position.length !== 2) break;
    if (!Number.isFinite(position[0]) || !Number.isFinite(position[1])) break;
    xy[at] = position[0];
    xy[at + 1] = position[1];
  }
  batch.vertexCount += count;
  return count;
}

function readPosition(batch: Batch, position: unknown[]): void {
  const { length } = position;
  if (length < 2 || length > 4)
    throw malformed(`A position has ${length} items, where x, y and at most z and m belong`);
  // Some programs write null for a height or a measure that is not known.
  const z = length < 3 || position[2] === null ? Number.NaN : ordinate(position[2]);
  const m = length < 4 || position[3] === null ? Number.NaN : ordinate(position[3]);
  batch.addVertex(ordinate(position[0]), ordinate(position[1]), z, m);
}

function ordinate(item: unknown): number {
  const value = item instanceof NumberText ? Number(item.text) : item;
  if (Number.isFinite(value)) return value as number;
  if (Array.isArray(item)) throw malformed('The "coordinates" are nested deeper than the geometry\'s type allows');
  const found =
    typeof value === "string" ? `the text "${value.slice(0, 40)}"` : item instanceof Map ? "an object" : String(value);
  throw new GroundgridError("BAD_COORDINATE", `A coordinate is ${found}, not a finite number. Mend it at its source.`);
}

function foreignMembers(geometry: object): Members | undefined {
  const names = (geometry instanceof Map ? [...geometry.keys()] : Object.keys(geometry)).filter(
    (name) => !OWN_MEMBERS.has(name),
  );
  if (names.length === 0) return undefined;
  if (geometry instanceof Map) return new Map(names.map((name) => [name, geometry.get(name)]));
  return membersFromPlain(geometry, names);
}

export function malformed(found: string): GroundgridError {
  return new GroundgridError("BAD_GEOJSON", `${found}. Mend it to follow RFC 7946, or export it again.`);
}
