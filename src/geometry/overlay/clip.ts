// Boolean operations by Clipper2, on rings whose inside is wherever their winding number is above zero.
import { Clipper64, ClipType, EndType, FillRule, inflatePaths, JoinType, type Path64 } from "clipper2-ts";
import { GroundgridError } from "../../core/errors.js";
import { findParents } from "../ring-nesting.js";
import { outlineOf } from "./outline.js";
import { areaOf, boxOf, type Polygon, Region, type Ring } from "./region.js";

export function intersection(subject: readonly Ring[], clip: readonly Ring[]): Ring[] {
  return combine(ClipType.Intersection, subject, clip);
}

export function difference(subject: readonly Ring[], clip: readonly Ring[]): Ring[] {
  return combine(ClipType.Difference, subject, clip);
}

export function union(rings: readonly Ring[]): Ring[] {
  return combine(ClipType.Union, rings, []);
}

/** The ground that polygons with crossing rings enclose: in each, what an odd number of its rings go round. */
export function mended(polygons: readonly Polygon[]): Ring[] {
  return tidied(union(polygons.flatMap((rings) => combine(ClipType.Union, rings, [], FillRule.EvenOdd))));
}

/** Whether a circle of this radius fits somewhere. */
export function holdsCircle(rings: readonly Ring[], radius: number): boolean {
  const [x, y] = rings[0];
  const paths = rings.map((ring) => pathOf(ring, x, y));
  // A round join would spend dozens of vertices on each corner.
  const left = inflatePaths(paths, -radius, JoinType.Square, EndType.Polygon).map((path) => ringOf(path, x, y));
  return areaOf(left) > (radius * radius) / 100;
}

/** The result of an operation as valid polygons. `more` are rings that touch none of its own. */
export function polygonsOf(result: readonly Ring[], more: readonly Ring[] = []): Polygon[] {
  const rings = [...tidied(result), ...more];
  const isHole = rings.map((ring) => areaOf([ring]) < 0);
  if (!isHole.includes(true)) return rings.map((ring) => [ring]);
  const polygons = rings.map((ring) => [ring]);
  const shells = isHole.flatMap((hole, i) => (hole ? [] : [i]));
  const parents =
    shells.length > 1
      ? findParents(
          rings.map((xy, i) => ({ xy, hole: isHole[i] })),
          false,
        )
      : [];
  for (let i = 0; i < rings.length; i++) if (isHole[i]) polygons[parents[i] ?? shells[0]]?.push(rings[i]);
  return shells.map((i) => polygons[i]);
}

/** Clipper2 may leave a ring that touches itself, or two polygons side by side. */
function tidied(rings: readonly Ring[]): Ring[] {
  return outlineOf(noded(rings)).filter((ring) => areaOf([ring]) !== 0);
}

/** The rings, with a vertex wherever another's lies on an edge that runs along an axis. */
function noded(rings: readonly Ring[]): readonly Ring[] {
  let region: Region | undefined;
  return rings.map((ring) => {
    const added: [at: number, x: number, y: number][] = [];
    for (let i = 0; i < ring.length - 2; i += 2) {
      if (ring[i] !== ring[i + 2] && ring[i + 1] !== ring[i + 3]) continue;
      region ??= new Region(rings);
      const along = ring[i] === ring[i + 2] ? 1 : 0;
      const [from, to] = [ring[i + along], ring[i + 2 + along]];
      for (const other of region.within(boxOf([ring.subarray(i, i + 4)]))) {
        for (let j = 0; j < other.length - 2; j += 2) {
          const share = (other[j + along] - from) / (to - from);
          if (other[j + 1 - along] === ring[i + 1 - along] && share > 0 && share < 1)
            added.push([i + share, other[j], other[j + 1]]);
        }
      }
    }
    if (added.length === 0) return ring;
    for (let i = 0; i < ring.length; i += 2) added.push([i, ring[i], ring[i + 1]]);
    return Float64Array.from(added.sort((a, b) => a[0] - b[0]).flatMap(([, x, y]) => [x, y]));
  });
}

function combine(type: ClipType, subject: readonly Ring[], clip: readonly Ring[], rule = FillRule.Positive): Ring[] {
  if (subject.length === 0) return [];
  // Small numbers keep the library's products exact.
  const [x, y] = subject[0];
  const clipper = new Clipper64();
  clipper.addSubject(subject.map((ring) => pathOf(ring, x, y)));
  clipper.addClip(clip.map((ring) => pathOf(ring, x, y)));
  const paths: Path64[] = [];
  if (!clipper.execute(type, rule, paths))
    throw new GroundgridError(
      "INVALID_GEOMETRY",
      "The polygons could not be clipped. Look for crossing rings with --check.",
    );
  return paths.map((path) => ringOf(path, x, y));
}

function pathOf(ring: Ring, x: number, y: number): Path64 {
  const path: Path64 = [];
  for (let i = 0; i < ring.length - 2; i += 2) path.push({ x: ring[i] - x, y: ring[i + 1] - y });
  return path;
}

function ringOf(path: Path64, x: number, y: number): Ring {
  const ring = new Float64Array(2 * path.length + 2);
  for (let i = 0; i <= path.length; i++) {
    const point = path[i % path.length];
    ring[2 * i] = point.x + x;
    ring[2 * i + 1] = point.y + y;
  }
  return ring;
}
