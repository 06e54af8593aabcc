// Finding the columns of a field book, whose names often end in their unit: "slope (ft)", "HI_m", "zenith gon".
import { GroundgridError } from "../../core/errors.js";
import type { Header } from "./header.js";

export interface Found {
  /** -1 where the table has no such column. */
  position: number;
  /** In lower case, without blanks or punctuation, or "". */
  unit: string;
}

const SUFFIX =
  /^(.*?[^\s_.-])[\s_.-]+((?:us[\s_.-]*(?:survey[\s_.-]*)?|intl?[\s_.-]*|[is])?f(?:t|eet|oot)(?:[\s_.-]*us)?|[mck]?m|met(?:re|er)s?|gons?|grads|deg|degrees|dms|dd|sec|arcsec|pct|percent)$/i;

export function squeezed(text: string): string {
  return text.toLowerCase().replace(/[\s_.#\ufeff-]/g, "");
}

/** The column with the first of these spellings that is there. */
export function findColumn(header: Header, spellings: readonly string[]): Found {
  for (const spelling of spellings) {
    const position = header.find(spelling);
    if (position >= 0) return { position, unit: header.unit(position) };
    const found = header.names.flatMap((name, position) => {
      const [, stem, unit] = SUFFIX.exec(name.trim()) ?? [];
      return stem && squeezed(stem) === squeezed(spelling) ? { position, unit: squeezed(unit) } : [];
    });
    if (found.length === 1) return found[0];
    if (found.length === 0) continue;
    const names = found.map(({ position }) => `"${header.names[position]}"`).join(" and ");
    throw new GroundgridError("BAD_CSV", `Columns ${names} both mean ${spelling}. Rename one.`);
  }
  return { position: -1, unit: "" };
}

export function hasColumn(header: Header, ...spellings: readonly string[]): boolean {
  return header.has(...spellings) || findColumn(header, spellings).position >= 0;
}

/** Whether a column's name looks like a slip for this spelling: it holds it as a word, or is one letter off. */
export function resembles(name: string, spelling: string): boolean {
  const words = name
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .toLowerCase()
    .split(/[^\p{L}]+/u);
  const [a, b] = [squeezed(name.replace(/[([].*/, "")), squeezed(spelling)];
  if (a === b || words.includes(b) || (b.length > 4 && a.includes(b))) return true;
  if (b.length < 5) return false;
  let [head, tail] = [0, 0];
  while (head < a.length && a[head] === b[head]) head++;
  while (tail < Math.min(a.length, b.length) - head && a.at(-1 - tail) === b.at(-1 - tail)) tail++;
  const [left, right] = [a, b].map((word) => word.slice(head, word.length - tail));
  return Math.max(left.length, right.length) < 2 || (left.length === 2 && left === right[1] + right[0]);
}
