import { GroundgridError } from "../core/errors.js";

/** How far a recomputed area may lie from the registered one: the sum of these terms. */
export interface Tolerance {
  /** Square metres. */
  m2: number;
  /** Per cent of the registered area. */
  "%": number;
  /** Standard deviations of the recomputed area. */
  sd: number;
  /** Square metres for each metre in the root of the registered area. */
  sqrt: number;
}

const TERM = /^(\d+\.?\d*|\.\d+)\s*(m2|m²|%|sd|sqrt)?$/i;

/** Reads a sum such as "3sd", "2%" or "0.5+0.4sqrt". A bare number is square metres. */
export function parseTolerance(text: string | number): Tolerance {
  const tolerance: Tolerance = { m2: 0, "%": 0, sd: 0, sqrt: 0 };
  for (const term of String(text).split("+")) {
    const match = TERM.exec(term.trim());
    if (!match) {
      throw new GroundgridError(
        "BAD_OPTION",
        `"${text}" is not a tolerance. Give square metres (5), per cent (2%), standard deviations (3sd), ` +
          "a multiple of the area's root (0.4sqrt), or a sum of them (0.5+3sd).",
      );
    }
    tolerance[(match[2] ?? "m2").toLowerCase().replace("²", "2") as keyof Tolerance] += Number(match[1]);
  }
  return tolerance;
}

/** The largest difference allowed. All are square metres. */
export function allowedDifference(tolerance: Tolerance, registered: number, sd: number): number {
  const fromSize = (tolerance["%"] / 100) * registered + tolerance.sqrt * Math.sqrt(registered);
  return tolerance.m2 + fromSize + (tolerance.sd > 0 ? tolerance.sd * sd : 0);
}
