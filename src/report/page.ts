import type { Warning } from "../core/warnings.js";
import { decimal } from "./figures.js";
import { type Content, html, type Markup } from "./html.js";

const STYLE = html`
:root { --ink: #1c2733; --soft: #5b6876; --rule: #d9dee4; --wash: #f4f6f8; --accent: #17527d; --bad: #a32620; }
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
body { margin: 0 auto; padding: 32px 32px 24px; max-width: 1040px; color: var(--ink); background: #fff;
  font: 14px/1.45 system-ui, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif; font-variant-numeric: tabular-nums; }
header { border-bottom: 2px solid var(--accent); padding-bottom: 12px; }
header p, .note, footer, dt, .card > span, .card > small { color: var(--soft); }
header p { margin: 2px 0 0; font-size: 15px; }
h1 { margin: 0; font-size: 26px; letter-spacing: -0.01em; }
h2 { margin: 26px 0 8px; font-size: 16px; color: var(--accent); break-after: avoid; }
header p, dd, li, code, .wrap { overflow-wrap: anywhere; }
code { font: 12.5px/1.45 ui-monospace, Menlo, Consolas, monospace; }
.definition { display: block; margin: 8px 0; padding: 10px 12px; background: var(--wash); border-radius: 4px; }
.cards { display: grid; grid-template-columns: repeat(auto-fit, minmax(140px, 1fr)); gap: 10px; margin-top: 18px; }
.card { padding: 10px 12px; background: var(--wash); border-radius: 4px; }
.card > * { display: block; }
.card b { font-size: 19px; font-weight: 600; }
.pictures { display: grid; grid-template-columns: minmax(0, 8fr) minmax(0, 5fr); gap: 24px; align-items: start; }
.pictures, tr, .card, li { break-inside: avoid; }
svg { display: block; width: 100%; height: auto; font-size: 12px; fill: var(--soft); }
.note { margin: 6px 0; font-size: 12.5px; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: 5px 8px; border-bottom: 1px solid var(--rule); text-align: right; vertical-align: top; }
td { white-space: nowrap; }
th { color: var(--soft); font-size: 12.5px; font-weight: 600; vertical-align: bottom; border-bottom-color: var(--soft); }
.wrap { text-align: left; white-space: normal; }
th.wrap { overflow-wrap: normal; }
td small { color: var(--soft); font-size: 12px; font-weight: 400; }
.chosen td { background: #e8f1f8; font-weight: 600; }
.aside td { color: var(--soft); }
.bad { color: var(--bad); font-weight: 600; }
dl { display: grid; grid-template-columns: max-content minmax(0, 1fr); gap: 5px 20px; margin: 0; }
dd { margin: 0; }
ul { margin: 0; padding-left: 18px; }
li { margin-bottom: 4px; }
.gallery { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(260px, 100%), 1fr)); gap: 18px 16px; }
figure { margin: 0; break-inside: avoid; overflow-wrap: anywhere; font-size: 13px; }
figure svg { margin-bottom: 4px; border: 1px solid var(--rule); border-radius: 4px; stroke-linejoin: round; }
figure small { color: var(--soft); }
.neighbour { fill: #eceff2; stroke: #a3adb8; stroke-width: 0.8; }
.concerned { fill: #f3d98b; fill-opacity: 0.45; stroke: #5b6876; }
.finding { fill-opacity: 0.5; stroke-width: 2; }
.halo { fill: var(--ink); stroke: #fff; stroke-width: 3; stroke-linejoin: round; paint-order: stroke; }
footer { margin-top: 28px; padding-top: 8px; border-top: 1px solid var(--rule); font-size: 12px; }
@media screen and (max-width: 720px) {
  body { padding: 16px; }
  .pictures { grid-template-columns: minmax(0, 1fr); gap: 0; }
  .table { overflow-x: auto; }
  td.wrap { min-width: 9em; }
}
@page { margin: 14mm; }
@media print {
  body { padding: 0; font-size: 11px; }
  th, td { padding: 3px 5px; }
  th, td small, code, .note { font-size: 10px; }
  .cards { grid-template-columns: repeat(auto-fit, minmax(110px, 1fr)); }
  .card b { font-size: 14px; }
  .gallery { grid-template-columns: repeat(3, 1fr); }
  figure { font-size: 10px; }
}`;

/** A whole page. It has no script, and its policy lets it load nothing. */
export function page(title: string, subject: string, body: Content): string {
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}: ${subject}</title>
<style>${STYLE}</style>
</head>
<body>
<header><h1>${title}</h1><p>${subject}</p></header>
<main>${body}</main>
<footer>Made with groundgrid. 1 ppm is 1 mm in a kilometre, or 1 m² in a square kilometre.</footer>
</body>
</html>
`.text;
}

export function section(id: string, title: string, body: Content): Markup {
  return html`<section id="${id}"><h2>${title}</h2>${body}</section>\n`;
}

export function note(text: Content): Markup {
  return html`<p class="note">${text}</p>`;
}

export type Card = [label: string, figure: Content, remark?: Content];

export function cards(list: readonly Card[]): Markup {
  const card = ([label, figure, remark]: Card): Markup =>
    html`<div class="card"><span>${label}</span><b>${figure}</b><small>${remark}</small></div>`;
  return html`<div class="cards">${list.map(card)}</div>\n`;
}

/** Terms and their values. One with no value is left out. */
export function facts(list: readonly [term: string, value: Content][]): Markup {
  return html`<dl>${list.map(([term, value]) => value && html`<dt>${term}</dt><dd>${value}</dd>`)}</dl>`;
}

export interface Column<Row> {
  title: string;
  cell(row: Row, index: number): Content;
  /** Set to the left, and wrapped. Figures are set to the right. */
  text?: boolean;
}

export function table<Row>(
  columns: readonly Column<Row>[],
  rows: readonly Row[],
  classOf: (row: Row) => string = () => "",
): Markup {
  const kind = (column: Column<Row>): Content => column.text && html` class="wrap"`;
  const head = columns.map((column) => html`<th${kind(column)}>${column.title}</th>`);
  const body = rows.map((row, index) => {
    const cells = columns.map((column) => html`<td${kind(column)}>${column.cell(row, index)}</td>`);
    return html`<tr class="${classOf(row)}">${cells}</tr>\n`;
  });
  return html`<div class="table"><table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`;
}

const MOST_WARNINGS = 50;

export function warningsSection(warnings: readonly Warning[]): Markup {
  const items = warnings.slice(0, MOST_WARNINGS).map(({ code, message, count, features }) => {
    const more = count > features.length ? ", …" : "";
    const where = count > 1 ? `${decimal(count)} times: features ${features.join(", ")}${more}` : `feature ${features}`;
    return html`<li>${message}${features.length > 0 && ` (${where})`} <code>${code}</code></li>`;
  });
  if (warnings.length > MOST_WARNINGS) items.push(html`<li>And ${decimal(warnings.length - MOST_WARNINGS)} more.</li>`);
  return section("warnings", "Warnings", items.length > 0 ? html`<ul>${items}</ul>` : html`<p>None.</p>`);
}

/** The last part of a path: a client has no use for the folders of the machine that made the page. */
export function fileName(path: string): string {
  return path === "-" ? "standard input" : (path.split(/[\\/]/).pop() as string);
}
