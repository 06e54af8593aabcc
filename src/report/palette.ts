import { decimalsOf, niceAbove, signed } from "./figures.js";
import { html, type Markup } from "./html.js";

/** From nearly no distortion to much. Blue and orange stay apart for colour-blind readers. */
const SHORT = ["#e3eef5", "#a9cde2", "#5fa0cc", "#2b6ca8", "#173f73"];
const LONG = ["#fdeedb", "#f8c690", "#ec9352", "#cb5a2a", "#8c2d16"];
export const NO_VALUE = "#c9ced4";

const MOST_CLASSES = 12;
const LEAST_STEP = 0.05;

/** Classes of distortion with round limits: blue where the grid is too small, and orange where it is too large. */
export class Palette {
  /** The width of a class, in ppm. */
  readonly step: number;
  /** The first class starts at `first` steps. */
  readonly first: number;
  readonly colours: string[] = [];

  constructor(min: number, max: number) {
    this.step = niceAbove(Math.max(LEAST_STEP, (max - min) / MOST_CLASSES));
    this.first = Math.floor(min / this.step);
    const last = Math.floor(max / this.step);
    // Classes are ranked by their distance from zero. The palest is the nearest that the data reaches.
    const rank = (index: number): number => (index < 0 ? -index - 1 : index);
    const nearest = this.first < 0 && last >= 0 ? 0 : Math.min(rank(this.first), rank(last));
    const span = Math.max(rank(this.first), rank(last)) - nearest;
    for (let index = this.first; index <= last; index++) {
      const depth = (rank(index) - nearest + (nearest > 0 ? 1 : 0)) / Math.max(3, span + (nearest > 0 ? 1 : 0));
      this.colours.push(blend(index < 0 ? SHORT : LONG, depth));
    }
  }

  colourOf(ppm: number | null): string {
    if (ppm === null) return NO_VALUE;
    return this.colours[Math.max(0, Math.min(this.colours.length - 1, Math.floor(ppm / this.step) - this.first))];
  }

  /** The limits of the classes, each with its share of the way along. Long figures are thinned out to fit `width`. */
  limits(width: number): { label: string; along: number }[] {
    const count = this.colours.length;
    const labels = Array.from({ length: count + 1 }, (_, index) =>
      signed((this.first + index) * this.step, decimalsOf(this.step)),
    );
    const every = Math.ceil((8 * (Math.max(...labels.map((label) => label.length)) + 1) * count) / width);
    return labels
      .map((label, index) => ({ label, along: index / count }))
      .filter((_, index) => (this.first + index) % every === 0);
  }

  /** The key to a map of this width. */
  legend(width: number): Markup {
    const [left, length] = [40, width - 110];
    const each = length / this.colours.length;
    const swatches = this.colours.map(
      (colour, index) =>
        html`<rect x="${(left + index * each).toFixed(1)}" y="8" width="${each.toFixed(1)}" height="12" fill="${colour}" stroke="#fff"/>`,
    );
    const labels = this.limits(length).map(
      ({ label, along }) =>
        html`<text x="${Math.round(left + along * length)}" y="35" text-anchor="middle">${label}</text>`,
    );
    return html`<svg class="legend" viewBox="0 0 ${width} 40" role="img" aria-label="Legend, in ppm">${swatches}${labels}<text x="${left + length + 10}" y="18">ppm</text></svg>`;
  }
}

/** The colour at a depth from 0 to 1 along a ramp. */
function blend(ramp: readonly string[], depth: number): string {
  const place = depth * (ramp.length - 1);
  const index = Math.min(ramp.length - 2, Math.floor(place));
  const channels = [1, 3, 5].map((at) => {
    const [from, to] = [index, index + 1].map((stop) => Number.parseInt(ramp[stop].slice(at, at + 2), 16));
    return Math.round(from + (to - from) * (place - index));
  });
  return `#${channels.map((channel) => channel.toString(16).padStart(2, "0")).join("")}`;
}

/** Whether a line on this colour needs to be light. Green is most of what the eye sees. */
export function isDark(colour: string): boolean {
  return Number.parseInt(colour.slice(3, 5), 16) < 170;
}
