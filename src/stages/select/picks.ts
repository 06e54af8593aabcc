import { badOption } from "../../core/errors.js";
import type { Field, Layer } from "../../core/layer.js";
import type { Column } from "../../io/fields/schema.js";
import { spellingAmong } from "./field-search.js";

/** A field that is kept, under its new name. */
export interface Pick {
  name: string;
  from: string;
}

/** Reads `ref,cover=use`, or a list of such items. A name in double quotes may hold commas and equals signs. */
export function parsePicks(select: string | readonly string[]): Pick[] {
  const isList = Array.isArray(select) && select.every((item) => typeof item === "string");
  if (!isList && typeof select !== "string")
    throw badOption('select takes a list of names, such as ["ref", "cover=use"].');
  const items = typeof select !== "string" ? select : select.trim() === "" ? [] : splitOutsideQuotes(select, ",");
  const names = new Set<string>();
  return items.map((item) => {
    const sides = splitOutsideQuotes(item, "=").map((side) => side.trim().replace(/^"(.*)"$/s, "$1"));
    const [name, from = name] = sides;
    if (sides.length > 2 || sides.includes("")) throw badOption(`--select takes a name or new=old, not "${item}".`);
    if (names.has(name)) throw badOption(`--select gives two fields the name "${name}".`);
    names.add(name);
    return { name, from };
  });
}

/** The picked ones of some fields, in their new order and under their new names. */
export function pickFields<T extends Field>(fields: readonly T[], picks: readonly Pick[]): T[] {
  const names = fields.map(({ name }) => name);
  return picks.flatMap(({ name, from }) => {
    const spelling = spellingAmong(from, names);
    return spelling === undefined ? [] : { ...fields[names.indexOf(spelling)], name };
  });
}

/** The same for a table's columns. Those of members stay, and a field that no feature has is an empty column. */
export function pickColumns(columns: readonly Column[], picks: readonly Pick[]): Column[] {
  const properties = columns.filter(({ member }) => !member);
  const members = columns.filter(({ member }) => member);
  const ids = members.filter(({ name }) => name === "id").map((id) => ({ ...id, member: false }));
  const picked = picks.map(
    (pick): Column =>
      pickFields([...properties, ...ids], [pick])[0] ?? { name: pick.name, type: "text", width: 1, decimals: 0 },
  );
  return [...picked, ...members];
}

/** Without those that name an added field, which follows the others in any case. */
export function inputPicks(picks: readonly Pick[], { added = [] }: Layer): Pick[] {
  const names = added.map(({ name }) => name);
  return picks.filter(({ name, from }) => {
    if (spellingAmong(from, names) === undefined) return true;
    if (name === from) return false;
    throw badOption(`--select renames the input's fields, and this run adds ${from}. Rename it in a second run.`);
  });
}

function splitOutsideQuotes(text: string, mark: string): string[] {
  const parts = [""];
  let isQuoted = false;
  for (const letter of text) {
    if (letter === '"') isQuoted = !isQuoted;
    if (letter === mark && !isQuoted) parts.push("");
    else parts[parts.length - 1] += letter;
  }
  return parts;
}
