import type { CrsSummary, Summary } from "../core/summary.js";
import { atLevel, type Bins, cellOfKey, ROW } from "./digest/bins.js";
import { BIN_PPM, CELL_DEGREES, CELLS, type Digest, type Discrepancy, HISTOGRAM, SUM_PPM } from "./digest/digest.js";
import { decimal, ratio, signed, smallLength } from "./figures.js";
import { groupsSection } from "./groups.js";
import { histogram } from "./histogram.js";
import { type Content, html, type Markup } from "./html.js";
import { extentOf, type Mark, map } from "./map.js";
import { type Card, type Column, cards, facts, fileName, note, page, section, table, warningsSection } from "./page.js";
import { Palette } from "./palette.js";

const SURFACES = { gnd: "On the ground", ell: "On the ellipsoid", grid: "On the grid", slope: "Along the slope" };
const UNIT_SIGNS: Partial<Record<string, string>> = { m2: "m²", km2: "km²", ft2: "ft²", "us-ft2": "US ft²" };
/** The most cells that a map has across it. */
const CELLS_ACROSS = 130;
const MOST_PINS = 5;

/** A conversion as one self-contained page, whose size does not grow with the layer. */
export function conversionReport(summary: Summary, digest: Digest): string {
  const title = summary.audit ? "Area audit" : "Conversion report";
  return page(title, fileName(summary.input), [
    headline(summary),
    pictures(summary, digest),
    groupsSection(summary, unitOf(summary)),
    worst(summary, digest),
    section("systems", "Reference systems", systems(summary)),
    warningsSection(summary.warnings),
  ]);
}

function unitOf({ areaUnit }: Summary): { sign: string; decimals: number } {
  const sign = UNIT_SIGNS[areaUnit] ?? areaUnit;
  return { sign, decimals: /^(m2|(us-)?ft2)$/.test(areaUnit) ? 2 : areaUnit === "km2" ? 8 : 6 };
}

function leadingKind({ totals }: Summary): string {
  return "area_ell" in totals ? "area" : "len";
}

function headline(summary: Summary): Markup {
  const { features, totals, audit } = summary;
  const rejected = features.rejected > 0 && html`<span class="bad">${decimal(features.rejected)} rejected</span>`;
  const list: Card[] = [["Features", decimal(features.written), rejected || "none rejected"]];
  const { sign, decimals } = unitOf(summary);
  const kind = leadingKind(summary);
  for (const surface of ["gnd", "ell", "grid"] as const) {
    const total = totals[`${kind}_${surface}`];
    if (total === undefined) continue;
    // A nation's square metres would not fit a card with their decimals, which the table of totals keeps.
    const figure = decimal(total, total >= 1e8 ? 0 : Math.min(4, kind === "area" ? decimals : 3));
    list.push([SURFACES[surface], figure, kind === "area" ? `area, ${sign}` : "length, m"]);
  }
  if (audit) {
    const outside = html`<span class="${audit.outside > 0 && "bad"}">${decimal(audit.outside)}</span>`;
    list.push(["Outside tolerance", outside, `of ${decimal(audit.within + audit.outside)} checked`]);
  }
  return cards(list);
}

function pictures(summary: Summary, digest: Digest): Markup {
  const { distortion, range } = digest;
  const palette = range && new Palette(...range);
  const marks = digest.shapes ?? cellMarks(digest.cells);
  const pins = digest.worst
    .slice(0, summary.audit ? MOST_PINS : 1)
    .map((each, index) => ({ ...each, label: `${index + 1}` }));
  const what =
    distortion && `${distortion.of === "area" ? "Area" : "Linear"} distortion, grid against ${distortion.against}`;
  const key = note([
    palette
      ? `Blue: smaller on the grid than on the ${distortion?.against}. Orange: larger.`
      : "There is no grid distortion to show.",
    palette && !digest.shapes && " Each cell shows the mean of the features centred in it.",
    digest.shapes?.some(({ flagged }) => flagged) && " Black outlines are outside the tolerance.",
    pins.length > 0 && " Numbers refer to the table below.",
  ]);
  const drawing = marks.length > 0 ? [map(marks, palette, pins), key] : html`<p>There is nothing to draw.</p>`;
  const side = [palette && section("histogram", "Share of the features", spread(digest, palette)), totals(summary)];
  return html`<div class="pictures">${section("map", what ?? "Map", drawing)}<div>${side}</div></div>`;
}

/** The digest's cells, joined until they are large enough to see. */
function cellMarks(cells: Bins): Mark[] {
  const marksOf = ({ level, rows }: Bins): Mark[] => {
    const side = CELL_DEGREES * 2 ** level;
    return Array.from({ length: rows.length / ROW }, (_, index) => {
      const [key, , valued, sum] = rows.slice(ROW * index, ROW * (index + 1));
      const [column, row] = cellOfKey(key);
      const [west, south] = [column * side - 180, row * side - 90];
      const ppm = valued > 0 ? (sum * SUM_PPM) / valued : null;
      return { kind: "cell", paths: [[west, south, west + side, south + side]], ppm };
    });
  };
  if (cells.rows.length === 0) return [];
  const [west, south, east, north] = extentOf(marksOf(cells));
  const least = Math.ceil(Math.log2(Math.max(east - west, north - south) / CELLS_ACROSS / CELL_DEGREES));
  // Cells with fewer than two features each would leave holes in land that is covered.
  const features = cells.rows.reduce((sum, value, index) => (index % ROW === 1 ? sum + value : sum), 0);
  let shown = atLevel(cells, least, CELLS);
  while (shown.rows.length / ROW > Math.max(500, features / 2)) shown = atLevel(shown, shown.level + 1, CELLS);
  return marksOf(shown);
}

function spread({ histogram: { level, rows }, range }: Digest, palette: Palette): Content {
  const width = BIN_PPM * HISTOGRAM.ratio ** level;
  const bins: [number, number][] = [];
  let [count, sum] = [0, 0];
  for (let at = 0; at < rows.length; at += ROW) {
    bins.push([(rows[at] + 0.5) * width, rows[at + 1]]);
    count += rows[at + 1];
    sum += rows[at + 3] * SUM_PPM;
  }
  const [min, max] = range as [number, number];
  const figures = `From ${signed(min, 2)} to ${signed(max, 2)} ppm, with a mean of ${signed(sum / count, 2)}.`;
  return [histogram(bins, palette, "distortion, ppm"), note(`${figures} Largest: ${ratio(Math.max(-min, max))}.`)];
}

function totals(summary: Summary): Content {
  const { sign, decimals } = unitOf(summary);
  const tables = [
    { kind: "area", title: `Area, ${sign}`, decimals },
    { kind: "len", title: "Length, m", decimals: 3 },
  ].flatMap(({ kind, title, decimals }) => {
    const rows = Object.entries(SURFACES)
      .map(([surface, name]) => ({ name, total: summary.totals[`${kind}_${surface}`] }))
      .filter(({ total }) => total !== undefined);
    // The cards show a lone total of the kind that they lead with.
    if (rows.length < (kind === leadingKind(summary) ? 2 : 1)) return [];
    const against = (total: number, index: number): Content =>
      index > 0 && rows[0].total > 0 && signed((total / rows[0].total - 1) * 1e6, 2);
    return table<(typeof rows)[number]>(
      [
        { title: "Surface", text: true, cell: ({ name }) => name },
        { title, cell: ({ total }) => decimal(total, decimals) },
        { title: "ppm", cell: ({ total }, index) => against(total, index) },
      ],
      rows,
    );
  });
  return tables.length > 0 && section("totals", "Totals", [tables, note("Each ppm figure is against the first row.")]);
}

function worst(summary: Summary, { worst: rows, distortion }: Digest): Content {
  if (rows.length === 0) return null;
  const { sign, decimals } = unitOf(summary);
  const has = (field: string): boolean => rows.some(({ values }) => field in values);
  const figure = (field: string, title: string, digits: number, format = decimal): Column<Discrepancy>[] =>
    has(field) ? [{ title, cell: ({ values }) => values[field] !== undefined && format(values[field], digits) }] : [];
  const severalFiles = rows.some(({ file }) => file !== "" && fileName(file) !== fileName(summary.input));
  const identity = ({ file, feature, attributes: [first, ...others] }: Discrepancy): Markup => {
    const place = `${severalFiles ? `${fileName(file)}, ` : ""}feature ${feature}`;
    if (!first) return html`${place}`;
    const rest = others.map(([name, text]) => `${name}: ${text}`).join(" · ");
    return html`<b>${first[1]}</b> <small>(${first[0]}; ${place})<br>${rest}</small>`;
  };
  const verdict = ({ values }: Discrepancy): Content =>
    values.area_ok === 0 ? html`<span class="bad">outside</span>` : values.area_ok === 1 && "within";

  const truth = distortion?.against === "ground" || has("area_gnd") ? "gnd" : "ell";
  const [kind, unit, digits] = has("area_ell") ? ["area", sign, decimals] : ["len", "m", 3];
  const columns: Column<Discrepancy>[] = [
    { title: "", cell: (_, index) => index + 1 },
    { title: "Feature", text: true, cell: identity },
    ...figure(`${kind}_${truth}`, `${truth === "gnd" ? "Ground" : "Ellipsoid"}, ${unit}`, digits),
    ...figure(`${kind}_grid`, `Grid, ${unit}`, digits),
    ...(distortion ? [{ title: "ppm", cell: ({ ppm }: Discrepancy) => ppm !== null && signed(ppm, 2) }] : []),
    ...figure("area_sd", `σ, ${sign}`, decimals),
    ...figure("area_diff", `Difference, ${sign}`, decimals, signed),
    ...(has("area_ok") ? [{ title: "Tolerance", cell: verdict }] : []),
  ];
  return has("area_diff")
    ? section("worst", "Largest differences from the register", [
        table(columns, rows),
        note("The difference is the recomputed area less the registered one. Those outside the tolerance come first."),
      ])
    : section("worst", "Largest distortions", table(columns, rows));
}

function systems({ source, target, operation, heights, audit, approximation, outputs, features }: Summary): Markup {
  const accuracy =
    operation.accuracy === null
      ? "no published accuracy"
      : operation.accuracy > 0 && `accurate to ${operation.accuracy} m`;
  const files = outputs.slice(0, 8).map(fileName).join(", ");
  return facts([
    ["Source", describeCrs(source)],
    ["Target", describeCrs(target)],
    ["Operation", [operation.name, operation.code, accuracy].filter(Boolean).join(", ")],
    ["Heights", heights],
    ["Audit", audit?.description],
    ["For other software", approximation && `${approximation.name}, within ${smallLength(approximation.misfit)}`],
    [
      "Features",
      `${decimal(features.read)} read, ${decimal(features.written)} written, ${decimal(features.rejected)} rejected${features.filtered > 0 ? `, ${decimal(features.filtered)} filtered out` : ""}`,
    ],
    ["Output", outputs.length > 8 ? `${files} and ${decimal(outputs.length - 8)} more` : files],
  ]);
}

function describeCrs({ name, id, definition, frame, epoch }: CrsSummary): Markup {
  const details = [id, frame && !name.includes(frame) && `on ${frame}`, epoch !== undefined && `at epoch ${epoch}`]
    .filter(Boolean)
    .join(", ");
  return html`${name}${details && ` (${details})`}${definition !== id && definition !== name && html`<br><code>${definition}</code>`}`;
}
