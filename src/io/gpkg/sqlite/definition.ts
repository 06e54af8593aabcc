// Finds a table's columns in the CREATE TABLE statement that the database keeps.
import { MOST_COLUMNS } from "./layout.js";
import type { Cell } from "./record.js";

export interface ColumnDefinition {
  name: string;
  /** As it is declared, in capitals and without blanks, such as `TEXT(20)`. */
  type: string;
  /** The value in rows that were written before the column was added. */
  fallback?: Cell;
}

export interface Definition {
  columns: ColumnDefinition[];
  /** The place of the column that stands for the row's key, and is null in its record. Otherwise -1. */
  key: number;
}

const TOKEN =
  /--.*|\/\*[\s\S]*?(?:\*\/|$)|(x?'(?:[^']+|'')*'?|"(?:[^"]+|"")*"?|`(?:[^`]+|``)*`?|\[[^\]]*\]?|(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?(?!\w)|[\w$\x80-\uffff]+|\S)/gi;
const TABLE_CONSTRAINT = /^(CONSTRAINT|PRIMARY|UNIQUE|CHECK|FOREIGN)$/i;
const COLUMN_CONSTRAINT = /^(CONSTRAINT|PRIMARY|NOT|NULL|UNIQUE|CHECK|DEFAULT|COLLATE|REFERENCES|GENERATED|AS)$/i;

/** Undefined where only SQLite can tell what the rows hold: in a view, a table without rowids, or a computed column. */
export function readDefinition(sql: string): Definition | undefined {
  const [before, items, after] = split(sql);
  if (
    !/^CREATE TABLE /i.test(before.join(" ")) ||
    items.length === 0 ||
    after.some((word) => !/^(STRICT|;)$/i.test(word))
  )
    return undefined;
  if (items.length > 2 * MOST_COLUMNS) return undefined;
  const columns: ColumnDefinition[] = [];
  let primary: string | undefined;
  for (const item of items) {
    const words = item.map(({ text }) => text);
    const find = (keyword: string): number =>
      item.findIndex(
        ({ text, depth }, i) => depth === 1 && text.toUpperCase() === keyword && words[i - 1]?.toUpperCase() !== "SET",
      );
    const key = find("PRIMARY");
    if (words.length === 0 || find("AS") >= 0) return undefined;
    if (TABLE_CONSTRAINT.test(words[0])) {
      const listed = words.slice(key + 3, words.indexOf(")", key));
      if (key >= 0 && !listed.includes(",")) primary = unquoted(listed[0] ?? "");
      continue;
    }
    const name = unquoted(words[0]);
    const typeEnd = words.findIndex((word, i) => i > 0 && COLUMN_CONSTRAINT.test(word));
    const type = words
      .slice(1, typeEnd < 0 ? undefined : typeEnd)
      .map(unquoted)
      .join("")
      .toUpperCase();
    const fallback = find("DEFAULT") < 0 ? null : literal(words.slice(find("DEFAULT") + 1));
    columns.push({ name, type, fallback });
    if (key >= 0 && words[key + 2]?.toUpperCase() !== "DESC") primary = name;
  }
  return {
    columns,
    key: columns.findIndex(
      ({ name, type }) => type === "INTEGER" && primary !== undefined && isSameName(name, primary),
    ),
  };
}

/** SQLite folds the case of ASCII letters only. */
export function isSameName(a: string, b: string): boolean {
  const fold = (name: string): string => name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
  return a.length === b.length && fold(a) === fold(b);
}

/** A name as it stands in SQL, where it can be nothing but a name. */
export function quoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** The words before the first bracket, the items between that and its partner, and the words after. */
function split(sql: string): [string[], { text: string; depth: number }[][], string[]] {
  const [before, items, after]: ReturnType<typeof split> = [[], [], []];
  let depth = 0;
  for (const [, text] of sql.matchAll(TOKEN)) {
    if (text === undefined) continue;
    if (text === ")") depth--;
    if (depth === 1 && text === ",") items.push([]);
    else if (depth > 0) items[items.length - 1].push({ text, depth });
    else if (items.length > 0) after.push(text);
    else if (text === "(") items.push([]);
    else before.push(text);
    if (text === "(") depth++;
  }
  return [before, after[0] === ")" ? items : [], after.slice(1)];
}

function unquoted(word: string): string {
  const [mark] = word;
  if (mark === "[") return word.slice(1, -1);
  return mark && "'\"`".includes(mark) ? word.slice(1, -1).replaceAll(mark + mark, mark) : word;
}

/** A column can be added with a constant only, so any other default is in every row already. */
function literal(words: readonly string[]): Cell {
  const [first = "NULL", second = ""] = words.filter((word) => word !== "(");
  const number = first === "-" || first === "+" ? first + second : first;
  if (/^[+-]?\d+$/.test(number) && !Number.isSafeInteger(Number(number))) return BigInt(number);
  if (!Number.isNaN(Number(number))) return Number(number);
  if (/^x'/i.test(first)) return new Uint8Array(Buffer.from(first.slice(2, -1), "hex"));
  return /^(TRUE|FALSE)$/i.test(first) ? Number(first.length === 4) : /^NULL$/i.test(first) ? null : unquoted(first);
}
