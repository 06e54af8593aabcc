import type { Name } from "../xml/names.js";
import type { Tree } from "../xml/tree.js";

/** What an element of GML is. Those from `Point` on are geometries. */
export const Tag = {
  Other: 0,
  /** What a geometry is made of: its rings, members, segments and patches. */
  Part: 1,
  Pos: 2,
  PosList: 3,
  Coordinates: 4,
  Coord: 5,
  Point: 6,
  Curve: 7,
  Polygon: 8,
  Box: 9,
  /** Patches or surfaces that make one surface. */
  Surface: 10,
  Multi: 11,
  Collection: 12,
  Solid: 13,
} as const;
export type Tag = (typeof Tag)[keyof typeof Tag];

const WORDS: [Tag, string][] = [
  [Tag.Part, "exterior interior outerBoundaryIs innerBoundaryIs segments patches polygonPatches trianglePatches"],
  [Tag.Part, "pointMember lineStringMember curveMember polygonMember surfaceMember geometryMember solidMember element"],
  [Tag.Part, "pointMembers curveMembers surfaceMembers geometryMembers solidMembers baseCurve baseSurface"],
  [Tag.Part, "pointProperty pointRep lowerCorner"],
  [Tag.Pos, "pos"],
  [Tag.PosList, "posList"],
  [Tag.Coordinates, "coordinates"],
  [Tag.Coord, "coord"],
  [Tag.Point, "Point ElevatedPoint"],
  [Tag.Curve, "LineString LinearRing Ring Curve CompositeCurve OrientableCurve ElevatedCurve"],
  [Tag.Curve, "Arc ArcString Circle ArcByCenterPoint CircleByCenterPoint"],
  [Tag.Polygon, "Polygon PolygonPatch Triangle Rectangle SimplePolygon SimpleRectangle SimpleTriangle"],
  [Tag.Box, "Envelope Box"],
  [Tag.Surface, "Surface OrientableSurface CompositeSurface PolyhedralSurface TriangulatedSurface Tin ElevatedSurface"],
  [Tag.Multi, "MultiPoint MultiLineString MultiCurve MultiPolygon MultiSurface"],
  [Tag.Collection, "MultiGeometry GeometryCollection GeometricComplex"],
  [Tag.Solid, "Solid MultiSolid CompositeSolid"],
];
const TAGS = new Map(WORDS.flatMap(([tag, words]) => words.split(" ").map((word) => [word, tag] as const)));

export function tagOf(name: Name): Tag {
  if (name.meaning < 0) name.meaning = TAGS.get(name.local) ?? Tag.Other;
  return name.meaning as Tag;
}

/** By its name and what it holds, since files bind GML's namespace to any prefix, and a field may be called `Point`. */
export function isGeometry(tree: Tree, element: number): boolean {
  const { names, after } = tree;
  if (tagOf(names[element]) < Tag.Point) return false;
  if (names[element].key !== names[element].local) return true;
  for (let child = element + 1; child < after[element]; child = after[child]) {
    const tag = tagOf(names[child]);
    if (tag > Tag.Other && tag < Tag.Point) return true;
  }
  return false;
}

/** A `boundedBy` that holds a box, or nothing. CityGML's hold walls. */
export function isBounds(tree: Tree, element: number): boolean {
  if (tree.names[element].local !== "boundedBy") return false;
  return !tree.hasChildren(element) || /^(Envelope|Box$|null$)/i.test(tree.names[element + 1].local);
}
