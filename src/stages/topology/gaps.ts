import { difference, polygonsOf } from "../../geometry/overlay/clip.js";
import { outlineOf } from "../../geometry/overlay/outline.js";
import {
  areaOf,
  type Box,
  boxOf,
  distanceToEdge,
  edgeIsNear,
  indexOf,
  isInside,
  type Polygon,
  padded,
  perimeterOf,
  Region,
  type Ring,
  reverse,
  ringOfBox,
  winding,
} from "../../geometry/overlay/region.js";
import { ROUNDING } from "../../geometry/overlay/snap.js";
import type { Findings } from "./findings.js";
import type { Cover } from "./overlaps.js";
import { type Block, type RecordFile, RecordWriter } from "./records.js";
import type { Parcel, Tile, Tiles } from "./tiles.js";
import type { Size } from "./types.js";

/** Ground that no parcel covers. Its holes wait on disk, since those of a town's streets are all its blocks. */
export interface Void {
  shell: Ring;
  islands: Islands[];
}

interface Islands {
  block: Block;
  /** Negative, as that of any hole. */
  area: number;
  perimeter: number;
  /** A point on the edge of one, by which they find their void again once it has grown. */
  x: number;
  y: number;
}

/** How far from its place a point may be once it has been clipped and snapped. */
const SLACK = 2 * ROUNDING;

/**
 * Finds the gaps tile by tile. A void that reaches the side of its tile is open, and is joined to those of the tile beside
 * it, and so on up until it closes. What is still open at the top is the outside.
 */
export class GapFinder {
  private readonly writer = new RecordWriter();

  constructor(
    private readonly tiles: Tiles,
    private readonly file: RecordFile,
    private readonly findings: Findings,
    private readonly reach: number,
  ) {}

  /** Returns the open voids. Only the edges that no two parcels share are clipped. */
  inTile(tile: Tile, { loners, others, plugs }: Cover): Void[] {
    const outline = outlineOf(others.flatMap((parcel) => parcel.within(tile.box)));
    const uncovered = difference([ringOfBox(tile.box)], [...outline, ...plugs.map(ringOfBox)]);
    const holes = loners.map(({ rings }) => reverse(rings[0].slice()));
    const voids = polygonsOf(uncovered, holes).map((polygon) => this.voidOf(polygon));
    return this.settle(tile, voids, () => [...others, ...loners]);
  }

  /** The same for a tile whose halves have these open voids. */
  across(tile: Tile, voids: readonly Void[]): Void[] {
    const [low, high] = (tile.halves as Tile[]).map(({ box }) => box);
    const axis = low[2] < high[2] ? 0 : 1;
    const [cut, apart]: Void[][] = [[], []];
    for (const each of voids) {
      const box = padded(boxOf([each.shell]), SLACK);
      (box[axis] <= high[axis] && box[axis + 2] >= high[axis] ? cut : apart).push(each);
    }
    // They meet only along the cut, where their edges cancel.
    const polygons = polygonsOf(cut.map(({ shell }) => shell));
    const joined = polygons.map((polygon) => this.voidOf(polygon));
    const shells = new Region(polygons.map(([shell]) => shell));
    for (const islands of cut.flatMap((each) => each.islands)) {
      const { x, y } = islands;
      const home = shells.search([x, y, x, y]).find((i) => winding(polygons[i], x, y) > 0);
      if (home !== undefined) joined[home].islands.push(islands);
    }
    return [...apart, ...this.settle(tile, joined, (leaf) => this.tiles.load(leaf))];
  }

  private voidOf([shell, ...holes]: Polygon): Void {
    if (holes.length === 0) return { shell, islands: [] };
    const [x, y] = [(holes[0][0] + holes[0][2]) / 2, (holes[0][1] + holes[0][3]) / 2];
    const block = this.file.append(this.writer.add([holes], "").take());
    return { shell, islands: [{ block, area: areaOf(holes), perimeter: perimeterOf(holes), x, y }] };
  }

  /** Reports the voids that are closed and are gaps, and returns those that are open. */
  private settle(tile: Tile, voids: readonly Void[], parcelsOf: (leaf: Tile) => Parcel[]): Void[] {
    const open: Void[] = [];
    const gaps: Gap[] = [];
    const byLeaf = new Map<Tile, Gap[]>();
    for (const each of voids) {
      const box = padded(boxOf([each.shell]), SLACK);
      if (!isInside(box, tile.box)) open.push(each);
      else {
        const gap = this.gapOf(each);
        if (!gap) continue;
        gaps.push(gap);
        for (const leaf of this.tiles.meeting(box, tile)) byLeaf.get(leaf)?.push(gap) ?? byLeaf.set(leaf, [gap]);
      }
    }
    for (const [leaf, near] of byLeaf) nameNeighbours(near, parcelsOf(leaf), this.reach);
    for (const { polygon, size, along, touching } of gaps)
      this.findings.add("gap", [...(along.size > 0 ? along : touching)], [polygon], size);
    return open;
  }

  private gapOf({ shell, islands }: Void): Gap | undefined {
    const { findings } = this;
    const { maxWidth } = findings.thresholds;
    const polygon = [shell];
    const area = islands.reduce((sum, each) => sum + each.area, areaOf(polygon));
    if (!findings.mayCount(area)) return undefined;
    if (islands.length > 0) {
      const scale = Math.sqrt(areaOf(polygon) / findings.measure([polygon]).area_ell);
      const perimeter = islands.reduce((sum, each) => sum + each.perimeter, perimeterOf(polygon));
      if ((2 * area) / perimeter > 1.25 * scale * maxWidth) return undefined;
      this.file.read(
        islands.map(({ block }) => block),
        ([holes]) => holes.forEach((hole) => void polygon.push(hole)),
      );
    }
    const size = findings.judge(polygon);
    return size && size.width <= maxWidth ? { polygon, size, along: new Set(), touching: new Set() } : undefined;
  }
}

interface Gap {
  polygon: Polygon;
  size: Size;
  /** The parcels along its sides, and those along any edge however short. */
  along: Set<string>;
  touching: Set<string>;
}

/** A parcel borders a gap where the middle of one of the gap's edges is on its own. Meeting at a corner does not count. */
function nameNeighbours(gaps: readonly Gap[], parcels: readonly Parcel[], reach: number): void {
  if (parcels.length === 0) return;
  const index = indexOf(parcels.map(({ box }) => box));
  for (const gap of gaps) {
    for (const ring of gap.polygon) {
      for (let i = 0; i < ring.length - 2; i += 2) {
        const [x, y] = [(ring[i] + ring[i + 2]) / 2, (ring[i + 1] + ring[i + 3]) / 2];
        const window = padded([x, y, x, y], SLACK);
        const isSide = Math.hypot(ring[i + 2] - ring[i], ring[i + 3] - ring[i + 1]) > 2 * reach + 8 * SLACK;
        for (const found of index.search(...window)) {
          if (!parcels[found].within(window).some((own) => runsBy(own, x, y, window))) continue;
          for (const name of parcels[found].names) (isSide ? gap.along : gap.touching).add(name);
        }
      }
    }
  }
}

function runsBy(ring: Ring, x: number, y: number, window: Box): boolean {
  for (let i = 0; i < ring.length - 2; i += 2)
    if (edgeIsNear(ring, i, window) && distanceToEdge(ring, i, x, y) <= SLACK) return true;
  return false;
}
