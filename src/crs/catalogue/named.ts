import { nameKey } from "./names.js";
import { type CrsRecord, cataloguePart, findCrs, type Part } from "./records.js";

/** The longest registered name has under a hundred letters. */
const LONGEST_NAME = 200;
/** What {@link nameKey} leaves out, within one column of bytes. */
const GAP = "[^a-z0-9+\\x80-\\xff\\t\\n]*";

const texts: Partial<Record<Part, string>> = {};

/** The lines of a part that have a column which folds to a key. Bytes are matched as Latin-1, which costs no decoding. */
function linesNaming(key: string, part: Part): string[][] {
  texts[part] ??= cataloguePart(part).toString("latin1");
  const text = texts[part];
  const letters = [...key].map((letter) => (letter > "\x7f" ? "[\\x80-\\xff]+?" : letter.replace("+", "\\+")));
  const pattern = new RegExp(`\\t${GAP}${letters.join(GAP)}[^a-z0-9\\t\\n]*(?=[\\t\\n])`, "gi");
  const starts = new Set([...text.matchAll(pattern)].map(({ index }) => text.lastIndexOf("\n", index) + 1));
  return [...starts].map((start) => cataloguePart(part).toString("utf8", start, text.indexOf("\n", start)).split("\t"));
}

/**
 * The CRSs that bear a name, whatever its case and punctuation: `own` by EPSG's or ESRI's name of today, and `other` by
 * an alias or a former name.
 */
export function crssNamed(name: string, by: "own" | "other"): CrsRecord[] {
  const key = nameKey(name);
  if (key.length < 2 || key.length > LONGEST_NAME) return [];
  const bears = (names: string[]): boolean => names.some((each) => nameKey(each) === key);
  const codes =
    by === "own"
      ? linesNaming(key, "records").flatMap((line) => (bears(line.slice(2, 4)) ? line[0] : []))
      : linesNaming(key, "names").flatMap((line) => (bears(line.slice(1)) ? line[0].slice("aka ".length) : []));
  return codes.flatMap((code) => findCrs(code) ?? []);
}
