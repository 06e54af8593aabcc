import type { Extent } from "../../core/crs.js";
import { degreesOutside, sizeOf } from "../operations/extents.js";
import {
  type CompoundRecord,
  cataloguePart,
  findDatum,
  type HorizontalRecord,
  type Part,
  toRecord,
} from "./records.js";

export type FoundRecord = HorizontalRecord | CompoundRecord;

/** The lines of a part whose key matches, as columns. */
function linesOf(part: Part, key: RegExp): string[][] {
  const lines = cataloguePart(part).toString().split("\n");
  return lines.filter((line) => key.test(line)).map((line) => line.split("\t"));
}

/** Lower case and without accents, with letters and digits parted, so that "zone 30N" holds the words "30" and "n". */
function wordsOf(text: string): string[] {
  return (
    text
      .toLowerCase()
      .normalize("NFD")
      .replace(/\p{M}/gu, "")
      .match(/\p{L}+|\d+/gu) ?? []
  );
}

/** What people write, and what the registry has for it. */
const SYNONYMS: Record<string, string[]> = {
  feet: ["ft", "ftus", "foot"],
  foot: ["ft", "ftus", "feet"],
  uk: ["kingdom"],
  us: ["usa"],
};

/** 2 for the word itself, 1 for one that starts with it, and 0. A number or a short word has to be whole. */
function matchOf(word: string, words: string[]): number {
  if ([word, ...(Object.hasOwn(SYNONYMS, word) ? SYNONYMS[word] : [])].some((each) => words.includes(each))) return 2;
  return +(/^\p{L}{3}/u.test(word) && words.some((each) => each.startsWith(word)));
}

/** Whether a CRS stands on the ellipsoid of satellite geodesy, as the frames in use today do. */
function isModern(record: FoundRecord): boolean {
  return record.kind !== "C" && Math.abs((findDatum(record.datum)?.ellipsoid.a ?? 0) - 6378137) < 1;
}

const holds = (area: Extent | undefined, at: readonly [number, number]): boolean =>
  area !== undefined && degreesOutside(area, ...at) <= 0;

/**
 * The CRSs that have every word in their names or their area's, and whose area of use holds `at`. The best come first:
 * current ones, with the words in their own name, EPSG's, on a modern frame, and then the most local at a place, or else
 * the shortest name.
 */
export function searchRecords(query: string, at?: readonly [lon: number, lat: number]): FoundRecord[] {
  const asked = wordsOf(query);
  const aliases = new Map(linesOf("names", /^aka /).map(([key, ...names]) => [key.slice("aka ".length), names]));
  const places = new Map(
    linesOf("areas", /^area /).map(([key, ...texts]) => [key.slice("area ".length), wordsOf(texts.join(" "))]),
  );
  const modern = new Map<string, boolean>();
  const rows = linesOf("records", /^\w+:\w+\t(2D|3D|P|C)\t/).flatMap((line) => {
    const record = toRecord(line) as FoundRecord;
    if (at && !holds(record.area, at)) return [];
    const flat = record.kind === "C" ? undefined : record;
    const own = wordsOf(record.name);
    const others = wordsOf([record.code, flat?.esriName, ...(aliases.get(record.code) ?? [])].join(" "));
    const place = places.get(String(record.area)) ?? [];
    const scores = asked.map((word) =>
      Math.max(4 * matchOf(word, own), 3 * matchOf(word, others), 2 * matchOf(word, place)),
    );
    if (scores.includes(0)) return [];
    if (flat && !modern.has(flat.datum)) modern.set(flat.datum, isModern(flat));
    const keys = [
      +(flat?.status === "deprecated"),
      +(record.kind === "C" || record.kind === "3D"),
      +record.code.startsWith("ESRI"),
      +!modern.get(flat?.datum ?? ""),
      -scores.reduce((sum, score) => sum + score, 0),
      at ? +(record.kind !== "P") : 0,
      at && record.area ? sizeOf(record.area) : own.length,
    ];
    return [{ record, keys }];
  });
  rows.sort(
    ({ keys: first }, { keys: second }) => first.map((key, i) => key - second[i]).find((gap) => gap !== 0) ?? 0,
  );
  return rows.map(({ record }) => record);
}
