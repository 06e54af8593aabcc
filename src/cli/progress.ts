import type { WriteStream } from "node:tty";
import type { Progress } from "../jobs/convert/options.js";
import { grouped } from "./text.js";

const REDRAW_MS = 100;
const WIDTH = 24;
const CLEAR_LINE = "\r\x1b[K";

/** One line of a terminal, redrawn as a run goes on. */
export class ProgressBar {
  private drawnAt = Number.NEGATIVE_INFINITY;

  constructor(private readonly terminal: WriteStream) {}

  readonly show = ({ pass, features, share }: Progress): void => {
    this.draw(pass === "survey" ? "surveying " : "converting", share, `${grouped(features)} features`);
  };

  /** `share` is NaN where the end is not known. */
  draw(label: string, share: number, detail: string): void {
    if (performance.now() - this.drawnAt < REDRAW_MS) return;
    this.drawnAt = performance.now();
    const filled = "█".repeat(Math.round(Math.min(share, 1) * WIDTH) || 0).padEnd(WIDTH, "░");
    const bar = Number.isNaN(share) ? "" : `${filled} ${String(Math.floor(100 * share)).padStart(3)}%  `;
    this.terminal.write(CLEAR_LINE + `${label} ${bar}${detail}`.slice(0, (this.terminal.columns || 80) - 1));
  }

  clear(): void {
    if (Number.isFinite(this.drawnAt)) this.terminal.write(CLEAR_LINE);
  }
}
