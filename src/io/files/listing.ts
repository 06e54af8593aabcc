// Without these listings, each of thousands of layers in one folder would list them all.
import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";

interface Listing {
  /** Of the folder, or undefined if it had only just changed. */
  stamp: string | undefined;
  taken: number;
  /** How many more times it serves although the folder has changed. */
  credit: number;
  byStart: Map<string, string[]>;
}

/** A folder's time of change can be as coarse as this, so a listing that is taken sooner may miss a change. */
const SETTLED_MS = 2000;
/** Listing this many names costs about what one look for a layer's files does. */
const NAMES_A_LOOK = 100;
const MOST_LISTINGS = 64;
const listings = new Map<string, Listing>();

/**
 * The names in a folder that are the same as `stem` up to their first dot, in any case. A large folder that keeps
 * changing is listed again only now and then. In between, new files are found if they are the stem with one of the
 * `endings`, in lower or upper case.
 */
export function namesLike(folder: string, stem: string, endings: readonly string[]): string[] {
  const { dev, ino, ctimeMs } = statSync(folder);
  const stamp = `${dev} ${ino} ${ctimeMs}`;
  const now = Date.now();
  let listing = listings.get(folder);
  if (listing && listing.stamp !== stamp && listing.credit-- > 0 && now - listing.taken < SETTLED_MS) {
    const isThere = (name: string): boolean => existsSync(join(folder, name));
    const known = (listing.byStart.get(startOf(stem)) ?? []).filter(isThere);
    const added = endings.flatMap((ending) => {
      const spellings = [`${stem}.${ending}`, `${stem}.${ending.toUpperCase()}`];
      return spellings.some((name) => known.includes(name)) ? [] : (spellings.find(isThere) ?? []);
    });
    return [...known, ...added];
  }
  if (listing?.stamp !== stamp) {
    const names = readdirSync(folder);
    const credit = Math.floor(names.length / NAMES_A_LOOK);
    listing = { stamp: now - ctimeMs > SETTLED_MS ? stamp : undefined, taken: now, credit, byStart: new Map() };
    for (const name of names) {
      const alike = listing.byStart.get(startOf(name));
      if (alike) alike.push(name);
      else listing.byStart.set(startOf(name), [name]);
    }
    if (listings.size >= MOST_LISTINGS) listings.clear();
    listings.set(folder, listing);
  }
  return listing.byStart.get(startOf(stem)) ?? [];
}

function startOf(name: string): string {
  return name.toLowerCase().split(".", 1)[0];
}
