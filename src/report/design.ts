import type { Assessment, Candidate, Design } from "../design/outcome.js";
import type { Picture } from "../design/picture.js";
import { FIGURE_NAMES, figureOf } from "../design/score.js";
import { HEIGHT_UNITS } from "../stages/heights/options.js";
import { decimal, degreesMinutes, percent, ratio, signed } from "./figures.js";
import { histogram } from "./histogram.js";
import { type Content, html, type Markup } from "./html.js";
import { type Mark, map } from "./map.js";
import { type Card, type Column, cards, facts, fileName, note, page, section, table, warningsSection } from "./page.js";
import { Palette } from "./palette.js";

/** A design as one self-contained page. `picture` is of its best grid. */
export function designReport(design: Design, picture: Picture): string {
  return page("Grid design", fileName(design.input), [
    headline(design),
    recommendation(design),
    pictures(design, picture),
    section(
      "tolerances",
      "Tolerances",
      html`<ul>${design.tolerances.map(({ remark }) => html`<li>${remark}</li>`)}</ul>`,
    ),
    section("candidates", "Candidates", candidates(design)),
    section("terrain", "Terrain", terrain(design)),
    section(
      "definitions",
      "Definitions",
      facts(design.candidates.map((each) => [each.method, html`<code>${each.crs}</code>`])),
    ),
    warningsSection(design.warnings),
  ]);
}

function headline({ best, baseline }: Design): Markup {
  const worst = figureOf(best, "minimax");
  const list: Card[] = [
    ["Rms distortion", `${decimal(best.rms_ppm, 1)} ppm`, ratio(best.rms_ppm)],
    ["Peak distortion", `${decimal(worst, 1)} ppm`, ratio(worst)],
    ...best.within.slice(0, 3).map(({ ppm, share }): Card => [`Within ±${ppm} ppm`, percent(share), ratio(ppm)]),
  ];
  if (baseline) list.push(["Rms on UTM", `${decimal(baseline.rms_ppm, 1)} ppm`, ratio(baseline.rms_ppm)]);
  return cards(list);
}

function recommendation({ best, reason, objective }: Design): Markup {
  const measure = FIGURE_NAMES[objective];
  const rounding =
    best.rounding && ` Rounding for publication changes its ${measure} by ${signed(best.rounding.cost_ppm, 3)} ppm.`;
  return section(
    "best",
    `Recommended: ${best.name}`,
    html`<p>${reason}${rounding}</p><code class="definition">${best.crs}</code>`,
  );
}

function pictures({ best, unit }: Design, picture: Picture): Markup {
  const palette = new Palette(best.min_ppm, best.max_ppm);
  const marks = [
    ...picture.cells.map(({ bounds, ppm }): Mark => ({ kind: "cell", paths: [bounds], ppm })),
    ...picture.points.map(({ lon, lat, ppm }): Mark => ({ kind: "points", paths: [[lon, lat]], ppm })),
  ];
  const cells = picture.cells.length > 0 && " Each cell shows the mean of its points.";
  const key = note(["Blue: a length on the grid is shorter than on the ground. Orange: longer.", cells]);
  const spread = histogram(picture.histogram, palette, "distortion, ppm");
  return html`<div class="pictures">${section("map", "Linear distortion, grid against ground", [map(marks, palette), key])}<div>${[
    section("histogram", "Share of the points", spread),
    section("parameters", "Parameters", parameters(best, unit)),
  ]}</div></div>`;
}

function parameters({ parameters: values }: Candidate, unit: Design["unit"]): Markup {
  const length = (metres: number): string => `${decimal(metres / HEIGHT_UNITS[unit].size)} ${unit}`;
  const north = (degrees: number): string => degreesMinutes(degrees, "NS");
  const east = (degrees: number): string => degreesMinutes(degrees, "EW");
  const rows: [key: string, term: string, format: (value: number) => string][] = [
    ["lat_0", "Latitude of origin", north],
    ["lon_0", "Longitude of origin", east],
    ["lonc", "Longitude of origin", east],
    ["lat_1", "Standard parallel", north],
    ["alpha", "Azimuth, and skew", degreesMinutes],
    ["lat_p", "Latitude of pole", north],
    ["lon_p", "Longitude of pole", east],
    ["z_k", "Radius of circle", degreesMinutes],
    ["lat_ts", "Sphere true at", north],
    ["c", "C", String],
    ["h_0", "Height of surface", (metres) => `${decimal(metres)} m`],
    ["k_0", "Scale", String],
    ["x_0", "False easting", length],
    ["y_0", "False northing", length],
  ];
  return facts(rows.map(([key, term, format]) => [term, key in values && format(values[key])]));
}

function candidates({ best, candidates: fitted, evaluated, baseline, objective }: Design): Content {
  const existing = [...evaluated, ...(baseline ? [baseline] : [])];
  const kindOf = (row: Assessment): string => {
    if (existing.includes(row)) return row === baseline ? "baseline" : "existing";
    return fitted.find((each) => each === row)?.standard ? row.method : `${row.method} †`;
  };
  const columns: Column<Assessment>[] = [
    { title: "Grid", text: true, cell: (row) => html`${row.name} <small>${kindOf(row)}</small>` },
    { title: "Rms", cell: (row) => decimal(row.rms_ppm, 2) },
    { title: "Mean", cell: (row) => signed(row.mean_ppm, 2) },
    { title: "Least", cell: (row) => signed(row.min_ppm, 2) },
    { title: "Greatest", cell: (row) => signed(row.max_ppm, 2) },
    { title: "Rms,\u00a01:N", cell: (row) => ratio(row.rms_ppm) },
    { title: "Worst,\u00a01:N", cell: (row) => ratio(figureOf(row, "minimax")) },
    ...best.within.map(
      ({ ppm }, index): Column<Assessment> => ({ title: `±${ppm}`, cell: (row) => percent(row.within[index].share) }),
    ),
  ];
  const classOf = (row: Assessment): string =>
    row.crs === best.crs ? "chosen" : existing.includes(row) ? "aside" : "";
  const own = fitted.some(({ standard }) => !standard) ? " † Only groundgrid knows this method." : "";
  const aim = objective === "rms" ? "weighted least squares" : "minimax";
  return [
    table(columns, [...fitted, ...existing], classOf),
    note(`In ppm, over every point, with the parameters as printed. Each method is fitted by ${aim}.${own}`),
  ];
}

function terrain({ terrain: found }: Design): Markup {
  const [west, south, east, north] = found.extent.map((degrees) => `${decimal(degrees, 4)}°`);
  const [lowest, highest, mean] = [found.lowest, found.highest, found.mean].map((metres) => decimal(metres, 1));
  return facts([
    ["Points", `${decimal(found.points)}: ${found.weights}`],
    ["Left out", found.skipped > 0 && `${decimal(found.skipped)} features, in whole or in part`],
    ["Extent", `longitude ${west} to ${east}, latitude ${south} to ${north}`],
    ["Frame", found.frame],
    ["Heights", found.heights],
    ["Ellipsoidal height", `${lowest} m to ${highest} m, with a mean of ${mean} m`],
  ]);
}
