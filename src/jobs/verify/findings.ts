import type { Check, Failure, Largest } from "./types.js";

const LISTED_A_CHECK = 10;
const MEASURES = ["position", "height", "area", "length", "attributes"] as const;

type Measure = (typeof MEASURES)[number];

const none = (): Largest => ({ compared: 0, largest: 0 });

/** The differences in one pair of features, or in all. Its size does not grow with their number. */
export class Findings {
  readonly measures: Record<Measure, Largest> = {
    position: none(),
    height: none(),
    area: none(),
    length: none(),
    attributes: none(),
  };
  readonly failures: Failure[] = [];
  failed = 0;
  /** Few features have any of these, so they are made when they are first asked for. */
  private remarks: { counts: Map<Check, number>; notes: Set<string>; unchecked: Set<string> } | undefined;

  constructor(private readonly feature?: number) {}

  get counts(): Map<Check, number> {
    return this.started().counts;
  }

  get notes(): Set<string> {
    return this.started().notes;
  }

  get unchecked(): Set<string> {
    return this.started().unchecked;
  }

  fail(check: Check, message: string, field?: string): void {
    this.failed++;
    this.counts.set(check, 1 + (this.counts.get(check) ?? 0));
    this.list({ check, feature: this.feature, field, message });
  }

  measure(name: Measure, difference: number, compared = 1, feature: number | undefined = this.feature): void {
    const measure = this.measures[name];
    measure.compared += compared;
    if (!(difference > measure.largest && Number.isFinite(difference))) return;
    measure.largest = difference;
    measure.feature = feature;
  }

  merge(more: Findings): void {
    for (const name of MEASURES) {
      const { largest, compared, feature } = more.measures[name];
      this.measure(name, largest, compared, feature);
    }
    if (!more.remarks) return;
    this.failed += more.failed;
    for (const [check, count] of more.counts) this.counts.set(check, count + (this.counts.get(check) ?? 0));
    for (const failure of more.failures) this.list(failure);
    for (const note of more.notes) this.notes.add(note);
    for (const note of more.unchecked) this.unchecked.add(note);
  }

  private started(): NonNullable<Findings["remarks"]> {
    this.remarks ??= { counts: new Map(), notes: new Set(), unchecked: new Set() };
    return this.remarks;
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
