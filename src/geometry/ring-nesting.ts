import Flatbush from "flatbush";
import { shortStep, windingArea } from "./ring-area.js";

/** A closed ring in the plane, as x, y pairs, and whether its file gave it as a hole. */
export interface Ring {
  xy: Float64Array;
  hole: boolean;
}

const SAMPLES = 5;
const EDGES_PER_BOX = 16;
const FEW = 32;

/** For each ring, the index of the smallest ring that contains it, or -1. */
export function findParents(rings: readonly Ring[], degrees: boolean): number[] {
  const regions = rings.map(({ xy, hole }) => new Region(degrees ? unwrapped(xy) : xy, hole));
  if (degrees) {
    const widest = regions.reduce((a, b) => (b.east - b.west > a.east - a.west ? b : a));
    for (const region of regions) region.moveNear(widest);
  }
  let index: Flatbush | undefined;
  if (regions.length > FEW) {
    index = new Flatbush(regions.length);
    for (const { west, south, east, north } of regions) index.add(west, south, east, north);
    index.finish();
  }
  const all = regions.map((_, i) => i);
  // Of two equal rings, a hole may lie in a shell. Any other container is strictly larger, so there is no cycle.
  const larger = (a: Region, b: Region): boolean => a.area > b.area || (a.area === b.area && !a.hole && b.hole);
  return regions.map((inner) => {
    const near = index ? index.search(inner.west, inner.south, inner.east, inner.north) : all;
    const candidates = near.filter((i) => larger(regions[i], inner));
    candidates.sort((a, b) => regions[a].area - regions[b].area || a - b);
    return candidates.find((i) => regions[i].contains(inner)) ?? -1;
  });
}

class Region {
  west = Number.POSITIVE_INFINITY;
  south = Number.POSITIVE_INFINITY;
  east = Number.NEGATIVE_INFINITY;
  north = Number.NEGATIVE_INFINITY;
  readonly area: number;
  private tests = 0;
  private edges?: Flatbush;

  constructor(
    private xy: Float64Array,
    readonly hole: boolean,
  ) {
    for (let i = 0; i < xy.length; i += 2) {
      this.west = Math.min(this.west, xy[i]);
      this.east = Math.max(this.east, xy[i]);
      this.south = Math.min(this.south, xy[i + 1]);
      this.north = Math.max(this.north, xy[i + 1]);
    }
    this.area = Math.abs(windingArea(xy, 0, xy.length / 2, false));
  }

  /** Shifts by whole turns of longitude. */
  moveNear(other: Region): void {
    const shift = 360 * Math.round((other.west + other.east - this.west - this.east) / 720);
    if (shift === 0 || !Number.isFinite(shift)) return;
    this.xy = this.xy.map((value, i) => (i % 2 === 0 ? value + shift : value));
    this.west += shift;
    this.east += shift;
  }

  /** A hole that strays partly out of its shell is still its hole: that fault is for the geometry check to name. */
  contains(inner: Region): boolean {
    const lenient = inner.hole && !this.hole;
    const boxed =
      inner.west >= this.west && inner.east <= this.east && inner.south >= this.south && inner.north <= this.north;
    if (!boxed && !lenient) return false;
    const edges = inner.xy.length / 2 - 1;
    const stride = Math.max(1, Math.floor(edges / SAMPLES));
    let inside = false;
    // Vertices first. If they all touch this ring, then the middles of edges.
    for (const along of [0, 0.5]) {
      let decided = false;
      for (let i = 0; i < 2 * edges; i += 2 * stride) {
        const { xy } = inner;
        const side = this.side(xy[i] + along * (xy[i + 2] - xy[i]), xy[i + 1] + along * (xy[i + 3] - xy[i + 1]));
        if (side === 0) continue;
        decided = true;
        inside = side > 0;
        if (inside === lenient) return inside;
      }
      if (decided) return inside;
    }
    return lenient && boxed;
  }

  /** 1 inside, -1 outside and 0 on the boundary, by the crossings of a ray to the east. */
  private side(x: number, y: number): number {
    if (x < this.west || x > this.east || y < this.south || y > this.north) return -1;
    const { xy } = this;
    const last = xy.length - 2;
    if (++this.tests === FEW && last > 2 * FEW) this.edges = indexEdges(xy);
    const span = this.edges ? 2 * EDGES_PER_BOX : last;
    let side = -1;
    for (const box of this.edges?.search(x, y, this.east, y) ?? [0]) {
      side *= crossings(xy, box * span, Math.min(last, (box + 1) * span), x, y);
    }
    return side;
  }
}

/** For the edges that start from `xy[start]` up to `xy[end]`: -1 if an odd number lie east of the point, 1 if even, 0 if one touches it. */
export function crossings(xy: Float64Array, start: number, end: number, x: number, y: number): number {
  let parity = 1;
  for (let i = start; i < end; i += 2) {
    const y1 = xy[i + 1] - y;
    const y2 = xy[i + 3] - y;
    if (y1 * y2 > 0) continue;
    const x1 = xy[i] - x;
    const x2 = xy[i + 2] - x;
    const cross = x1 * y2 - x2 * y1;
    if (cross === 0 && x1 * x2 <= 0) return 0;
    if (y1 > 0 !== y2 > 0 && cross > 0 === y2 > 0) parity = -parity;
  }
  return parity;
}

function indexEdges(xy: Float64Array): Flatbush {
  const span = 2 * EDGES_PER_BOX;
  const index = new Flatbush(Math.ceil((xy.length - 2) / span));
  for (let i = 0; i < xy.length - 2; i += span) {
    const { west, south, east, north } = new Region(xy.subarray(i, i + span + 2), false);
    index.add(west, south, east, north);
  }
  index.finish();
  return index;
}

/** The ring with no jump at the antimeridian, and closed through the pole if it goes round one. */
function unwrapped(xy: Float64Array): Float64Array {
  let jumps = false;
  for (let i = 2; i < xy.length && !jumps; i += 2) jumps = Math.abs(xy[i] - xy[i - 2]) > 180;
  if (!jumps) return xy;
  const flat = new Float64Array(xy.length + 6);
  flat.set(xy);
  let latitudes = 0;
  for (let i = 2; i < xy.length; i += 2) {
    flat[i] = xy[i] + 360 * Math.round((flat[i - 2] + shortStep(xy[i] - xy[i - 2]) - xy[i]) / 360);
    latitudes += xy[i + 1];
  }
  const end = flat[xy.length - 2];
  if (end === flat[0]) return flat.subarray(0, xy.length);
  const pole = latitudes < 0 ? -90 : 90;
  flat.set([end, pole, flat[0], pole, flat[0], flat[1]], xy.length);
  return flat;
}
