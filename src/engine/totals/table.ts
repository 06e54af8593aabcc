import type { GroupTotals } from "../../core/summary.js";
import { writeCell, writeRow } from "../../io/csv/cells.js";
import { plainNumber } from "../../io/text/values.js";
import type { GroupValue } from "./groups.js";

/** The totals as CSV. An empty cell is null, and `""` is empty text. */
export function totalsCsv({ by, sums, rows }: GroupTotals): string {
  const names = [...by, "count", ...sums];
  const cell = (value: GroupValue): string =>
    typeof value === "string"
      ? writeCell(value, ",", value === "")
      : typeof value === "number"
        ? plainNumber(String(value))
        : String(value ?? "");
  return writeRow(names, ",") + rows.map((row) => `${names.map((name) => cell(row[name])).join(",")}\n`).join("");
}
