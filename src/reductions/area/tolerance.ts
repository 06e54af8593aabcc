import { GroundgridError } from "../../core/errors.js";
import { type NamedTolerance, namedTolerance, TOLERANCE_NAMES } from "./named-tolerances.js";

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
  /** A country's own rule. */
  named?: NamedTolerance;
}

const TERM = /^(\d+\.?\d*|\.\d+)\s*(m2|m²|%|sd|sqrt)?$/i;

/** Reads a sum such as "3sd", "2%" or "0.5+0.4sqrt", or a name such as "cz:4". A bare number is square metres. */
export function parseTolerance(given: string | number | undefined, hasDeviation: boolean): Tolerance {
  const text = String(given ?? (hasDeviation ? "3sd" : "1%"));
  const tolerance: Tolerance = { m2: 0, "%": 0, sd: 0, sqrt: 0 };
  for (const term of text.split("+")) {
    const named = namedTolerance(term);
    if (named && !tolerance.named) {
      tolerance.named = named;
      continue;
    }
    const match = TERM.exec(term.trim());
    if (!match) {
      throw new GroundgridError(
        "BAD_OPTION",
        `"${text}" is not a tolerance. Give square metres (5), per cent (2%), standard deviations (3sd), ` +
          `a multiple of the area's root (0.4sqrt), a sum of them (0.5+3sd), or a name: ${TOLERANCE_NAMES}.`,
      );
    }
    tolerance[(match[2] ?? "m2").toLowerCase().replace("²", "2") as Exclude<keyof Tolerance, "named">] += Number(
      match[1],
    );
  }
  if (tolerance.sd > 0 && !hasDeviation) {
    throw new GroundgridError("BAD_OPTION", "A tolerance in standard deviations needs --sigma.");
  }
  return tolerance;
}

/** Such as "0.5 m2 + 3 sd". */
export function describeTolerance({ named, ...sizes }: Tolerance): string {
  const terms = Object.entries(sizes).filter(([, size]) => size > 0);
  const words = terms.map(([name, size]) => (name === "%" ? `${size}%` : `${size} ${name}`));
  return [...(named ? [`the tolerance ${named.name}`] : []), ...words].join(" + ") || "0 m2";
}

/** The largest difference allowed. All are square metres. */
export function allowedDifference(tolerance: Tolerance, registered: number, recomputed: number, sd: number): number {
  const fromSize = (tolerance["%"] / 100) * registered + tolerance.sqrt * Math.sqrt(registered);
  return tolerance.m2 + fromSize + tolerance.sd * sd + (tolerance.named?.allowed(registered, recomputed) ?? 0);
}

/**
 * Compares a recomputed area with the registered one, all in square metres. `sd` is the recomputed area's standard
 * deviation, and `tolerance` is as `--tolerance` takes it.
 */
export function auditArea(
  area: number,
  registered: number,
  { sd, tolerance }: { sd?: number; tolerance?: string | number } = {},
): { difference: number; allowed: number; ok: boolean } {
  if (![area, registered, sd ?? 0].every((value) => Number.isFinite(value) && value >= 0)) {
    throw new GroundgridError("BAD_OPTION", "Areas and their standard deviation are numbers, 0 or more.");
  }
  const allowed = allowedDifference(parseTolerance(tolerance, sd !== undefined), registered, area, sd ?? 0);
  return { difference: area - registered, allowed, ok: Math.abs(area - registered) <= allowed };
}
