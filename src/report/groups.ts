import type { Summary, TotalsRow } from "../core/summary.js";
import { decimal } from "./figures.js";
import { type Content, html } from "./html.js";
import { type Column, note, section, table } from "./page.js";

const MOST_ROWS = 200;

/** The totals by group. Of very many groups it shows the largest. */
export function groupsSection({ groups }: Summary, unit: { sign: string; decimals: number }): Content {
  if (!groups || groups.by.length === 0) return false;
  const { by, sums, rows } = groups;
  const size = (row: TotalsRow): number => Number(row[sums[0] ?? "count"]);
  const largest = new Set(rows.toSorted((a, b) => size(b) - size(a)).slice(0, MOST_ROWS));
  const columns: Column<TotalsRow>[] = [
    ...by.map((name) => ({
      title: name,
      text: true,
      cell: (row: TotalsRow) => (row[name] === null ? html`<small>none</small>` : String(row[name]).slice(0, 200)),
    })),
    { title: "Count", cell: (row) => decimal(row.count) },
    ...sums.map((name) => {
      const isArea = name.startsWith("area");
      return {
        title: `${name}, ${isArea ? unit.sign : "m"}`,
        cell: (row: TotalsRow) => decimal(Number(row[name]), isArea ? unit.decimals : 3),
      };
    }),
  ];
  return section("groups", `Totals by ${by.join(", ")}`, [
    table(
      columns,
      rows.filter((row) => largest.has(row)),
    ),
    rows.length > MOST_ROWS &&
      note(`The largest ${MOST_ROWS} of ${decimal(rows.length)} groups. The file of totals has them all.`),
  ]);
}
