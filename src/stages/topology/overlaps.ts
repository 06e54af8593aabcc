import { intersection, polygonsOf } from "../../geometry/overlay/clip.js";
import { Contact, ContactFinder, overlapByLess } from "../../geometry/overlay/contact.js";
import { areaOf, type Box, boxesMeet, commonBox, indexOf, isInside, padded } from "../../geometry/overlay/region.js";
import type { Findings } from "./findings.js";
import type { Parcel } from "./tiles.js";

/** What the search for gaps needs of a tile's parcels, once their contacts are known. */
export interface Cover {
  /** Those that have one ring, meet no other parcel and lie well within the tile. */
  loners: Parcel[];
  others: Parcel[];
  /** See {@link ContactFinder.plugs}. */
  plugs: Box[];
}

/**
 * Finds the overlaps and duplicates among a tile's parcels. A pair may be in several tiles, and is reported by the one
 * that holds the lowest corner of their common box.
 */
export function findOverlaps(all: readonly Parcel[], tile: Box, reach: number, findings: Findings): Cover {
  const owns = ([x, y]: Box): boolean => x >= tile[0] && y >= tile[1] && x < tile[2] && y < tile[3];
  const parcels = withoutCopies(all, findings);
  for (const { names, polygons, box } of parcels) {
    if (names.length > 1 && owns(box)) findings.add("duplicate", names, polygons, findings.measure(polygons));
  }

  const finder = new ContactFinder(reach);
  const isMet = new Uint8Array(parcels.length);
  const index = parcels.length > 0 ? indexOf(parcels.map(({ box }) => box)) : undefined;
  parcels.forEach((a, i) => {
    const [minX, minY, maxX, maxY] = padded(a.box, reach);
    for (const j of index?.search(minX, minY, maxX, maxY) ?? []) {
      if (j <= i) continue;
      const b = parcels[j];
      const common = commonBox(a.box, b.box);
      const window = padded(common, reach + 1);
      if (!boxesMeet(window, tile)) continue;
      const [ours, theirs] = [a.within(window), b.within(window)];
      const contact = finder.between(ours, theirs, window);
      if (contact !== Contact.None) isMet[i] = isMet[j] = 1;
      if (contact !== Contact.Unclear || !owns(common)) continue;
      if (!overlapByLess(ours, theirs, window, reach) && !overlapByLess(theirs, ours, window, reach))
        clipPair(a, b, window, findings);
    }
  });

  const cover: Cover = { loners: [], others: [], plugs: finder.plugs };
  parcels.forEach((parcel, i) => {
    const isAlone = !isMet[i] && parcel.rings.length === 1 && isInside(padded(parcel.box, reach), tile);
    (isAlone ? cover.loners : cover.others).push(parcel);
  });
  return cover;
}

function clipPair(one: Parcel, other: Parcel, window: Box, findings: Findings): void {
  // The same two in the same roles, whatever the order of the file.
  const order = one.box.map((side, i) => side - other.box[i]).find((step) => step !== 0) ?? 0;
  const [a, b] = order > 0 ? [other, one] : [one, other];
  const rings = intersection(a.within(window), b.within(window));
  const common = areaOf(rings);
  if (!findings.mayCount(common)) return;
  const [names, polygons] = [[...a.names, ...b.names], polygonsOf(rings)];
  if (haveLikeBoxes(a, b) && findings.areOne(a.rings, b.rings, common))
    findings.add("duplicate", names, polygons, findings.measure(polygons));
  else {
    for (const polygon of polygons) {
      const size = findings.judge(polygon);
      if (size) findings.add("overlap", names, [polygon], size);
    }
  }
}

/** Spares a large parcel from being measured for each of its neighbours. */
function haveLikeBoxes({ box: a }: Parcel, { box: b }: Parcel): boolean {
  return a.every((side, i) => Math.abs(side - b[i]) < (a[2] - a[0] + a[3] - a[1]) / 4);
}

/** The parcels, each copy's name added to its first. A stack of a hundred flats is then one finding, and not 4,950. */
function withoutCopies(parcels: readonly Parcel[], findings: Findings): Parcel[] {
  const byBox = new Map<number, Parcel[]>();
  return parcels.filter((parcel) => {
    const { box, rings } = parcel;
    const key = (box[0] + 31 * box[1] + 1021 * box[2] + 8191 * box[3]) & 0x3fffffff;
    const alike = byBox.get(key);
    const first = alike?.find(
      (other) =>
        other.box.every((side, i) => side === box[i]) &&
        findings.areOne(other.rings, rings, areaOf(intersection(other.rings, rings))),
    );
    if (first) first.names.push(...parcel.names);
    else if (alike) alike.push(parcel);
    else byBox.set(key, [parcel]);
    return !first;
  });
}
