import { decimal, decimalsOf, niceAbove, pixels } from "./figures.js";
import { html, type Markup } from "./html.js";
import type { Palette } from "./palette.js";

const [WIDTH, HEIGHT] = [370, 230];
const [LEFT, RIGHT, TOP, BOTTOM] = [40, 30, 10, 40];
const BARS_PER_CLASS = 5;

/** Fine bins, each as its middle in ppm and its amount, drawn as shares of the whole in the colours of the map. */
export function histogram(bins: readonly [ppm: number, amount: number][], palette: Palette, axis: string): Markup {
  const bars = new Array<number>(palette.colours.length * BARS_PER_CLASS).fill(0);
  const total = bins.reduce((sum, [, amount]) => sum + amount, 0);
  for (const [ppm, amount] of bins) {
    const bar = Math.floor((ppm / palette.step - palette.first) * BARS_PER_CLASS);
    bars[Math.max(0, Math.min(bars.length - 1, bar))] += (100 * amount) / total;
  }

  const tick = niceAbove(Math.max(...bars) / 5);
  const ticks = Math.ceil(Math.max(...bars) / tick - 1e-9);
  const [wide, tall, floor] = [WIDTH - LEFT - RIGHT, HEIGHT - TOP - BOTTOM, HEIGHT - BOTTOM];
  const rules = Array.from({ length: ticks + 1 }, (_, index) => {
    const y = pixels(floor - (tall * index) / ticks);
    return html`<path d="M${LEFT} ${y}h${wide}" stroke="${index === 0 ? "#5b6876" : "#e4e8ec"}"/><text x="${LEFT - 6}" y="${pixels(y + 4)}" text-anchor="end">${decimal(index * tick, decimalsOf(tick))}%</text>`;
  });
  const each = wide / bars.length;
  const columns = bars.map((share, bar) => {
    // A bar that is not empty always shows: the rare extremes are what a reader looks for.
    const height = pixels(Math.max(1, (tall * share) / (ticks * tick)));
    const fill = palette.colours[Math.floor(bar / BARS_PER_CLASS)];
    return (
      share > 0 &&
      html`<rect x="${pixels(LEFT + bar * each)}" y="${pixels(floor - height)}" width="${pixels(each)}" height="${height}" fill="${fill}" stroke="#5b6876" stroke-width=".4"/>`
    );
  });
  const labels = palette.limits(wide).map(({ label, along }) => {
    const x = pixels(LEFT + along * wide);
    return html`<path d="M${x} ${floor}v4" stroke="#5b6876"/><text x="${x}" y="${floor + 17}" text-anchor="middle">${label}</text>`;
  });
  return html`<svg class="histogram" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="Histogram of ${axis}">${rules}${columns}${labels}<text x="${LEFT + wide / 2}" y="${HEIGHT - 4}" text-anchor="middle">${axis}</text></svg>`;
}
