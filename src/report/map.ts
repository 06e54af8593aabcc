import type { Extent } from "../core/crs.js";
import { RADIANS_PER_DEGREE, wrapDegrees } from "../core/units.js";
import { METRES_PER_DEGREE } from "../design/cover.js";
import { decimal, decimalsOf, niceAbove, pixels } from "./figures.js";
import { html, type Markup } from "./html.js";
import { isDark, NO_VALUE, type Palette } from "./palette.js";

/** Something to draw. Each path is pairs of longitude and latitude, and a cell's is its two opposite corners. */
export interface Mark {
  kind: "cell" | "area" | "line" | "points";
  paths: number[][];
  ppm: number | null;
  /** Outlined in black. */
  flagged?: boolean;
}

/** A label that points at a place. */
export interface Pin {
  lon: number;
  lat: number;
  label: string;
}

const WIDTH = 590;
const [LEAST_HEIGHT, MOST_HEIGHT] = [260, 500];
const MARGIN = 30;
/** Clockwise from above. */
const PIN_SIDES = [
  [0, -14],
  [14, 0],
  [0, 14],
  [-14, 0],
];
/** About 20 m: what a map of one point shows. */
const LEAST_DEGREES = 2e-4;

/** A plate carrée that is true at the middle of what it shows, with north up. */
class View {
  readonly height: number;
  /** Pixels to a degree of latitude, and of longitude. */
  readonly north: number;
  readonly east: number;
  readonly lon: number;
  readonly lat: number;

  constructor([west, south, east, north]: Extent) {
    this.lon = (west + east) / 2;
    this.lat = (south + north) / 2;
    const narrowing = Math.max(0.01, Math.cos(this.lat * RADIANS_PER_DEGREE));
    const [wide, tall] = [(east - west) * narrowing, north - south].map((span) => Math.max(span, LEAST_DEGREES));
    this.north = Math.min((WIDTH - 2 * MARGIN) / wide, (MOST_HEIGHT - 2 * MARGIN) / tall);
    this.east = this.north * narrowing;
    this.height = Math.max(LEAST_HEIGHT, Math.round(tall * this.north + 2 * MARGIN));
  }

  x(lon: number): number {
    return pixels(WIDTH / 2 + wrapDegrees(lon - this.lon) * this.east);
  }

  y(lat: number): number {
    return pixels(this.height / 2 - (lat - this.lat) * this.north);
  }
}

/** The marks in the palette's colours, with a graticule, a scale bar and the legend. */
export function map(marks: readonly Mark[], palette: Palette | null, pins: readonly Pin[] = []): Markup {
  const view = new View(extentOf(marks));
  // One element for each kind and colour keeps the page small. Areas go first, so as not to hide lines and points.
  const layers = (["cell", "area", "line", "points"] as const).flatMap((kind) => {
    const groups = new Map<string, string[]>();
    for (const mark of marks.filter((each) => each.kind === kind)) {
      const colour = palette?.colourOf(mark.ppm) ?? NO_VALUE;
      if (!groups.has(colour)) groups.set(colour, []);
      groups.get(colour)?.push(trace(mark, view));
    }
    return [...groups].map(([colour, traces]) => paint(kind, colour, traces));
  });
  const flagged = marks.filter((mark) => mark.flagged).map((mark) => trace(mark, view));
  return html`<svg class="map" viewBox="0 0 ${WIDTH} ${view.height}" role="img" aria-label="Map, with north up" stroke-linejoin="round" stroke-linecap="round">
<rect x=".5" y=".5" width="${WIDTH - 1}" height="${view.height - 1}" fill="#fff" stroke="#d9dee4"/>${graticule(view)}
${layers}${flagged.length > 0 && html`<path class="flagged" d="${flagged}" fill="none" stroke="#111" stroke-width="1.6"/>`}
${scaleBar(view)}${pinned(pins, view).reverse()}</svg>${palette?.legend(WIDTH)}`;
}

/** The bounds of the marks, taken across the antimeridian where that is the shorter way. */
export function extentOf(marks: readonly Mark[]): Extent {
  const [plain, turned] = [wrapDegrees, (lon: number): number => wrapDegrees(lon - 180) + 180].map((unwrap) => {
    const box: Extent = [Infinity, Infinity, -Infinity, -Infinity];
    for (const path of marks.flatMap((mark) => mark.paths)) {
      for (let at = 0; at < path.length; at += 2) {
        box[0] = Math.min(box[0], unwrap(path[at]));
        box[1] = Math.min(box[1], path[at + 1]);
        box[2] = Math.max(box[2], unwrap(path[at]));
        box[3] = Math.max(box[3], path[at + 1]);
      }
    }
    return box;
  });
  return turned[2] - turned[0] < (plain[2] - plain[0]) / 2 ? turned : plain;
}

function trace({ kind, paths }: Mark, view: View): string {
  const traces = paths.map((path) => {
    const points: string[] = [];
    for (let at = 0; at < path.length; at += 2) points.push(`${view.x(path[at])} ${view.y(path[at + 1])}`);
    if (kind === "cell") return `M${points[0]}H${view.x(path[2])}V${view.y(path[3])}H${view.x(path[0])}z`;
    if (kind === "points") return points.map((point) => `M${point}h0`).join("");
    return `M${points.join(" ")}${kind === "area" ? "z" : ""}`;
  });
  return traces.join("");
}

function paint(kind: Mark["kind"], colour: string, traces: string[]): Markup {
  if (kind === "cell")
    return html`<path class="cell" d="${traces}" fill="${colour}" stroke="${colour}" stroke-width=".6"/>\n`;
  // Each area has its own element, or two that overlap would cancel out as a hole does.
  if (kind === "area")
    return html`<g class="area" fill="${colour}" fill-rule="evenodd" stroke="${isDark(colour) ? "#dfe7ee" : "#66737f"}" stroke-width=".4">${traces.map((each) => html`<path d="${each}"/>`)}</g>\n`;
  const width = kind === "line" ? 2.4 : 7;
  return html`<g class="${kind}" fill="none"><path d="${traces}" stroke="#44515e" stroke-width="${width + 1}"/><path d="${traces}" stroke="${colour}" stroke-width="${width}"/></g>\n`;
}

function graticule(view: View): Markup[] {
  const lines = (middle: number, perDegree: number, length: number, limit: number): [number, number][] => {
    const step = niceAbove(120 / perDegree);
    const reach = (length / 2 - MARGIN) / perDegree;
    const [first, last] = [Math.ceil((middle - reach) / step), Math.floor((middle + reach) / step)];
    const values = Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step);
    return values.filter((value) => Math.abs(value) <= limit).map((value) => [value, decimalsOf(step)]);
  };
  const label = (degrees: number, decimals: number, sides: string): string =>
    `${decimal(Math.abs(degrees), decimals)}°${sides[degrees < 0 ? 1 : 0]}`;
  const meridians = lines(view.lon, view.east, WIDTH, 360).map(
    ([lon, decimals]) =>
      html`<path d="M${view.x(lon)} 18V${view.height}" stroke="#e4e8ec"/><text x="${view.x(lon)}" y="14" text-anchor="middle" font-size="10">${label(wrapDegrees(lon), decimals, "EW")}</text>`,
  );
  const parallels = lines(view.lat, view.north, view.height, 90).map(
    ([lat, decimals]) =>
      html`<path d="M18 ${view.y(lat)}H${WIDTH}" stroke="#e4e8ec"/><text transform="translate(14 ${view.y(lat)})rotate(-90)" text-anchor="middle" font-size="10">${label(lat, decimals, "NS")}</text>`,
  );
  return [...meridians, ...parallels];
}

function scaleBar(view: View): Markup {
  const metresPerPixel = METRES_PER_DEGREE / view.north;
  const metres = niceAbove(45 * metresPerPixel);
  const length = pixels(metres / metresPerPixel);
  const label = metres < 1000 ? `${decimal(metres)} m` : `${decimal(metres / 1000)} km`;
  return html`<path d="M${MARGIN} ${view.height - 16}v5h${length}v-5" fill="none" stroke="#1c2733"/><text x="${pixels(MARGIN + length + 6)}" y="${view.height - 10}" font-size="11">${label}</text>`;
}

/** Each label stands above its place, or to another side where an earlier one is in the way. */
function pinned(pins: readonly Pin[], view: View): Markup[] {
  const taken: number[][] = [];
  return pins.map(({ lon, lat, label }) => {
    const [x, y] = [view.x(lon), view.y(lat)];
    const isFree = ([dx, dy]: number[]): boolean => taken.every(([u, v]) => Math.hypot(x + dx - u, y + dy - v) >= 17);
    const side = Math.max(0, PIN_SIDES.findIndex(isFree));
    const [dx, dy] = PIN_SIDES[side];
    taken.push([x + dx, y + dy]);
    return html`<g class="pin" transform="translate(${x} ${y})"><path d="M0 0-5-9H5z" transform="rotate(${90 * side})" fill="#1c2733"/><circle cx="${dx}" cy="${dy}" r="8" fill="#1c2733" stroke="#fff" stroke-width=".7"/><text x="${dx}" y="${dy + 3.5}" text-anchor="middle" font-size="10" font-weight="600" fill="#fff">${label}</text></g>`;
  });
}
