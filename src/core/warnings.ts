import { worded } from "./wording.js";

/** One kind of warning: its first message, how often it arose, and the first few features that raised it. */
export interface Warning {
  code: string;
  message: string;
  count: number;
  /** Positions in the layer, counted from 1. */
  features: number[];
}

/** Takes a warning about a whole run. */
export type Warn = (code: string, message: string) => void;

const SAMPLE_SIZE = 5;

/** Counts warnings by kind, so that a million features with one fault make one line. */
export class Warnings {
  private readonly kinds = new Map<string, Warning>();
  private readonly latest = new Map<string, number>();

  /** `onFirst` hears each kind once. */
  constructor(private readonly onFirst?: (warning: Warning) => void) {}

  /** Warnings about features are grouped by code. One about the whole run is kept once for each message. */
  readonly add = (code: string, message: string, feature?: number): void => {
    this.merge([{ code, message, count: 1, features: feature === undefined ? [] : [feature] }]);
  };

  merge(warnings: readonly Warning[]): void {
    for (const warning of warnings) {
      const counted = warning.features.length > 0;
      const key = counted ? warning.code : `${warning.code} ${worded(warning.message)}`;
      const known = this.kinds.get(key);
      if (!known) {
        const first = { ...warning, message: worded(warning.message), features: [...warning.features] };
        this.kinds.set(key, first);
        this.onFirst?.(first);
      } else if (counted) {
        // Several of a kind on one feature count once.
        if (warning.count === 1 && this.latest.get(key) === warning.features[0]) continue;
        known.count += warning.count;
        for (const feature of warning.features) {
          if (known.features.length < SAMPLE_SIZE && !known.features.includes(feature)) known.features.push(feature);
        }
      }
      if (counted) this.latest.set(key, warning.features[0]);
    }
  }

  get size(): number {
    return this.kinds.size;
  }

  list(): Warning[] {
    return [...this.kinds.values()];
  }

  clear(): void {
    if (this.kinds.size > 0) this.kinds.clear();
  }
}
