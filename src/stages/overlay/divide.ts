import { difference, intersection, polygonsOf } from "../../geometry/overlay/clip.js";
import { outlineOf } from "../../geometry/overlay/outline.js";
import {
  areaOf,
  type Box,
  boxesMeet,
  boxOf,
  type Polygon,
  padded,
  passesThrough,
  perimeterOf,
  Region,
  type Ring,
  winding,
} from "../../geometry/overlay/region.js";
import type { Zoning } from "./types.js";

/** The value of ground that no zone covers. */
export const NO_ZONE = -1;

export interface Part {
  value: number;
  /** Absent where the part is the whole parcel. */
  polygons?: Polygon[];
  /** Its part of the parcel on the plane. */
  share: number;
}

/** In metres and m². A piece under both is what rounding leaves where a zone follows a parcel's edge. */
const HAIRLINE = 1e-4;
const SPECK = 0.01;
/** So is one of any shape under this many m², whose area would be written as 0. */
const DUST = 5e-5;

/** Metres from all zones at which a parcel is more likely mislabelled than unzoned. */
const FAR = 50_000;

/** Divides one parcel after another among the zones. */
export class Divider {
  private readonly region: Region;
  private readonly surroundings: Box;

  constructor(
    private readonly zoning: Zoning,
    private readonly perMetre: number,
  ) {
    const { xy, ends } = zoning;
    this.region = new Region(Array.from(ends, (end, i) => xy.subarray(ends[i - 1] ?? 0, end)));
    this.surroundings = padded(boxOf([xy]), FAR * perMetre);
  }

  isFarOff([[x, y]]: readonly Ring[]): boolean {
    return !boxesMeet([x, y, x, y], this.surroundings);
  }

  /** One part at least, in the order of their values, and what no zone covers last. */
  divide(parcel: readonly Ring[]): Part[] {
    if (parcel.length === 0) return [{ value: NO_ZONE, share: 1 }];
    const window = padded(boxOf(parcel), 1);
    const [x, y] = [parcel[0][0], parcel[0][1]];
    const near = new Map<number, { rings: Ring[]; isCrossed: boolean }>();
    for (const number of this.region.search(window)) {
      const ring = this.region.ringWithin(number, window);
      const isCrossed = passesThrough(ring, window);
      if (!isCrossed && winding([ring], x, y) === 0) continue;
      const value = this.zoning.ringValues[number];
      const zone = near.get(value) ?? { rings: [], isCrossed };
      zone.rings.push(ring);
      zone.isCrossed ||= isCrossed;
      near.set(value, zone);
    }

    const parts: Part[] = [];
    const area = areaOf(parcel);
    const cutters: Ring[] = [];
    for (const [value, { rings, isCrossed }] of near) {
      if (isCrossed) {
        this.addPart(parts, value, intersection(parcel, rings), area);
        for (const ring of rings) cutters.push(ring);
      } else if (winding(rings, x, y) > 0) parts.push({ value, share: 1 });
    }
    parts.sort((a, b) => a.value - b.value);
    // Where the zones share their edges and leave no room, as most do, there is no rest to look for.
    if (parts.length > 0 && parts.every(({ polygons }) => polygons)) {
      const isCovered = !outlineOf(cutters).some((ring) => passesThrough(ring, window));
      if (!isCovered) this.addPart(parts, NO_ZONE, difference(parcel, cutters), area);
    }
    return parts.length > 1 ? parts : [{ value: parts[0]?.value ?? NO_ZONE, share: 1 }];
  }

  private addPart(parts: Part[], value: number, rings: readonly Ring[], whole: number): void {
    if (rings.length === 0) return;
    const { perMetre } = this;
    const polygons = polygonsOf(rings).filter((polygon) => {
      const area = areaOf(polygon);
      if (area < Math.min(DUST * perMetre ** 2, whole / 1000)) return false;
      return (
        area > Math.min(SPECK * perMetre ** 2, whole / 1000) || 2 * area > HAIRLINE * perMetre * perimeterOf(polygon)
      );
    });
    if (polygons.length > 0) parts.push({ value, polygons, share: areaOf(polygons.flat()) / whole });
  }
}
