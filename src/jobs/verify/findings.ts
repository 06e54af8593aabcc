import type { Check, Failure, Largest } from "./types.js";

const LISTED_A_CHECK = 10;
const MEASURES = ["position", "height", "area", "length", "attributes"] as const;

type Measure = (typeof MEASURES)[number];

/** The differences in one pair of features, or in all. Its size does not grow with their number. */
export class Findings {
  readonly measures = Object.fromEntries(MEASURES.map((name) => [name, { compared: 0, largest: 0 }])) as Record<
    Measure,
    Largest
  >;
  readonly counts = new Map<Check, number>();
  readonly failures: Failure[] = [];
  readonly notes = new Set<string>();
  readonly unchecked = new Set<string>();

  constructor(private readonly feature?: number) {}

  get failed(): number {
    return [...this.counts.values()].reduce((sum, count) => sum + count, 0);
  }

  fail(check: Check, message: string, field?: string): void {
    this.counts.set(check, 1 + (this.counts.get(check) ?? 0));
    this.list({ check, feature: this.feature, field, message });
  }

  measure(name: Measure, difference: number, compared = 1, feature: number | undefined = this.feature): void {
    const measure = this.measures[name];
    measure.compared += compared;
    if (difference > measure.largest && Number.isFinite(difference))
      Object.assign(measure, { largest: difference, feature });
  }

  merge(more: Findings): void {
    for (const name of MEASURES) {
      const { largest, compared, feature } = more.measures[name];
      this.measure(name, largest, compared, feature);
    }
    for (const [check, count] of more.counts) this.counts.set(check, count + (this.counts.get(check) ?? 0));
    for (const failure of more.failures) this.list(failure);
    for (const note of more.notes) this.notes.add(note);
    for (const note of more.unchecked) this.unchecked.add(note);
  }

  private list(failure: Failure): void {
    if (this.failures.filter(({ check }) => check === failure.check).length < LISTED_A_CHECK)
      this.failures.push(failure);
  }
}

/** A figure for a message: four significant digits, with no exponent at the sizes that occur. */
export function figure(value: number): string {
  return String(Number(value >= 1000 ? value.toFixed(0) : Number(value.toPrecision(4)).toFixed(6)));
}
