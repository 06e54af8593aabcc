import { type Box, boxesMeet, boxOf, type Polygon, padded, Region, type Ring } from "../../geometry/overlay/region.js";
import { type Block, type RecordFile, RecordWriter } from "./records.js";

/** What all the tiles together may hold back before it is written, in doubles. */
const HELD = 2 ** 20;
const LEAST_BLOCK = 2 ** 10;
/** A parcel with more numbers than this gets an index. */
const LARGE = 256;

export class Parcel {
  readonly rings: Ring[];
  readonly box: Box;
  private region: Region | undefined;

  /** It has several names where it stands for its duplicates too. */
  constructor(
    readonly polygons: Polygon[],
    readonly names: string[],
  ) {
    this.rings = polygons.length === 1 ? polygons[0] : polygons.flat();
    this.box = boxOf(this.rings);
  }

  /** See {@link Region.within}. */
  within(window: Box): Ring[] {
    const { rings } = this;
    if (rings.length === 1 && rings[0].length <= LARGE) return rings;
    this.region ??= new Region(rings);
    return this.region.within(window);
  }
}

/** A box of the plane: two halves, or else the blocks that hold every parcel that comes near it. */
export interface Tile {
  box: Box;
  halves?: [Tile, Tile];
  blocks: Block[];
  writer?: RecordWriter;
}

/** Parcels on disk, sorted into tiles that each fit in memory. */
export class Tiles {
  readonly root: Tile;
  private readonly leaves: Tile[] = [];

  /** It makes about `count` tiles, with equally many of the `places` in each. */
  constructor(
    private readonly file: RecordFile,
    places: [x: number, y: number][],
    count: number,
    private readonly reach: number,
  ) {
    const far = Number.POSITIVE_INFINITY;
    this.root = this.divide([-far, -far, far, far], places, count);
  }

  get count(): number {
    return this.leaves.length;
  }

  add(polygons: readonly Polygon[], name: string, box: Box): void {
    for (const tile of this.meeting(padded(box, this.reach))) {
      tile.writer ??= new RecordWriter();
      if (tile.writer.add(polygons, name).length >= Math.max(LEAST_BLOCK, HELD / this.count))
        tile.blocks.push(this.file.append(tile.writer.take()));
    }
  }

  /** Writes what is held back, and ends the outer tiles at `extent`, which holds every place. */
  close(extent: Box): void {
    for (const tile of this.leaves) {
      if (tile.writer) tile.blocks.push(this.file.append(tile.writer.take()));
      tile.writer = undefined;
    }
    for (const open = [this.root]; open.length > 0; ) {
      const tile = open.pop() as Tile;
      tile.box = tile.box.map((side, i) => (Number.isFinite(side) ? side : extent[i])) as Box;
      open.push(...(tile.halves ?? []));
    }
  }

  /** The tiles without halves that meet the window. */
  meeting(window: Box, tile: Tile = this.root, found: Tile[] = []): Tile[] {
    if (!boxesMeet(tile.box, window)) return found;
    if (!tile.halves) found.push(tile);
    else for (const half of tile.halves) this.meeting(window, half, found);
    return found;
  }

  load(tile: Tile): Parcel[] {
    const parcels: Parcel[] = [];
    this.file.read(tile.blocks, (polygons, name) => parcels.push(new Parcel(polygons, [name])));
    return parcels;
  }

  private divide(box: Box, places: [number, number][], count: number): Tile {
    const tile: Tile = { box, blocks: [] };
    const [minX, minY, maxX, maxY] = boxOf([new Float64Array(places.flat())]);
    const axis = maxX - minX > maxY - minY ? 0 : 1;
    const share = Math.floor(count / 2) / count;
    const sorted = Float64Array.from(places, (place) => place[axis]).sort();
    // Off the places themselves, which are vertices, and in a regular fabric lie on long rows of edges.
    const cut = sorted[Math.floor(share * places.length)] + 2 * this.reach + 7;
    if (count > 1 && cut < sorted[places.length - 1]) {
      const low = places.filter((place) => place[axis] < cut);
      const high = places.filter((place) => place[axis] >= cut);
      tile.halves = [
        this.divide(box.with(axis + 2, cut) as Box, low, Math.floor(count / 2)),
        this.divide(box.with(axis, cut) as Box, high, Math.ceil(count / 2)),
      ];
    } else this.leaves.push(tile);
    return tile;
  }
}
