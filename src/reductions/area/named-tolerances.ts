// The tolerances that countries set for a registered area. docs/areas.md names each regulation, and how it was checked.
import { badOption } from "../../core/errors.js";

export interface NamedTolerance {
  name: string;
  /** Square metres, from the registered area and the recomputed one. */
  allowed(registered: number, recomputed: number): number;
  /** The register holds areas on its grid. */
  isOnGrid?: boolean;
}

/** By quality code: a and b of a√F + b. */
const CZECH: Record<string, number[]> = { 3: [0, 2], 4: [0.4, 4], 5: [1.2, 12], 6: [0.3, 3], 7: [0.8, 8], 8: [2, 20] };
/** By class of accuracy: a and b of (a + b F^¼)√F. */
const JAPANESE: Record<string, number[]> = {
  ko1: [0.025, 0.003],
  ko2: [0.05, 0.01],
  ko3: [0.1, 0.02],
  otsu1: [0.1, 0.04],
  otsu2: [0.25, 0.07],
  otsu3: [0.5, 0.14],
};

export const TOLERANCE_NAMES =
  "es, cz:3 to cz:8, jp:ko1 to jp:ko3, jp:otsu1 to jp:otsu3, or kr: and a map's scale, such as kr:1200";

/** Undefined where the text does not start with one of the countries. */
export function namedTolerance(text: string): NamedTolerance | undefined {
  const name = text.trim().toLowerCase();
  const [, country, kind = ""] = /^(es|cz|jp|kr)(?::(.*))?$/.exec(name) ?? [];
  if (!country) return undefined;
  if (name === "es") return { name, allowed: (registered) => 0.05 * registered, isOnGrid: true };
  if (country === "cz" && Object.hasOwn(CZECH, kind)) {
    const [a, b] = CZECH[kind];
    return { name, allowed: (registered, recomputed) => a * Math.sqrt(Math.max(registered, recomputed)) + b };
  }
  if (country === "jp" && Object.hasOwn(JAPANESE, kind)) {
    const [a, b] = JAPANESE[kind];
    return { name, allowed: (registered) => (a + b * registered ** 0.25) * Math.sqrt(registered) };
  }
  if (country === "kr" && /^[1-9]\d{1,5}$/.test(kind))
    return { name, allowed: (registered) => 0.026 ** 2 * Number(kind) * Math.sqrt(registered) };
  throw badOption(`"${text}" is not a tolerance. The named ones are ${TOLERANCE_NAMES}.`);
}
