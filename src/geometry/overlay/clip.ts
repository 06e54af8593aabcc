// Boolean operations by Clipper2, on rings whose inside is wherever their winding number is above zero.
import { Clipper64, ClipType, EndType, FillRule, inflatePaths, JoinType, type Path64 } from "clipper2-ts";
import { GroundgridError } from "../../core/errors.js";
import { findParents } from "../ring-nesting.js";
import { outlineOf } from "./outline.js";
import { areaOf, type Polygon, type Ring } from "./region.js";
import { snapped } from "./snap.js";

export function intersection(subject: readonly Ring[], clip: readonly Ring[]): Ring[] {
  return combine(ClipType.Intersection, subject, clip);
}

export function difference(subject: readonly Ring[], clip: readonly Ring[]): Ring[] {
  return combine(ClipType.Difference, subject, clip);
}

function union(rings: readonly Ring[]): Ring[] {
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

/** The result of an operation, or any rings that do not overlap, as valid polygons. `more` are rings that touch none of its own. */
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
  return outlineOf(snapped(rings)).filter((ring) => areaOf([ring]) !== 0);
}

/**
 * Clipper2 ends by cutting off whatever rounding has made cross. Where a hole touches its shell, that can take a whole
 * triangle of ground with it. So that step is left out, and {@link tidied} does its work.
 */
class Clipper extends Clipper64 {
  protected override cleanCollinear(): void {}
}

function combine(type: ClipType, subject: readonly Ring[], clip: readonly Ring[], rule = FillRule.Positive): Ring[] {
  if (subject.length === 0) return [];
  // Small numbers keep the library's products exact.
  const [x, y] = subject[0];
  const clipper = new Clipper();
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
