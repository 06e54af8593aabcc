import type { Warn } from "../../core/warnings.js";
import type { Column } from "./schema.js";

/** Says what a table has made of a layer's columns. `names` are the table's own for them, and `rule` is why they may differ. */
export function warnOfChangedColumns(
  title: string,
  rule: string,
  columns: readonly Column[],
  names: readonly string[],
  warn: Warn,
): void {
  const list = (items: string[], code: string, message: string): void => {
    if (items.length > 0) warn(code, `${message}: ${items.join(", ")}.`);
  };
  const renamed = columns.flatMap(({ name }, i) => (name === names[i] ? [] : [`${name} → ${names[i]}`]));
  list(renamed, "FIELDS_RENAMED", `${rule}, so these are changed`);
  list(
    names.filter((_, i) => columns[i].coerced),
    "FIELDS_AS_TEXT",
    "These fields hold nested values or several types, and are written as text",
  );
  list(
    names.filter((_, i) => columns[i].member),
    "MEMBERS_AS_FIELDS",
    `A ${title} has no feature id or foreign members, so these become fields`,
  );
}
