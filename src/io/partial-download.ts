import type { Warn } from "../core/warnings.js";

/** What a server's reply says of its own completeness. */
export interface ReplyCounts {
  /** How many features the file holds. */
  held: number;
  /** How many the query matched. */
  matched?: number;
  /** The reply says that more follow, without a count. */
  hasMore?: boolean;
}

export function warnIfPartial({ held, matched = Number.NaN, hasMore }: ReplyCounts, label: string, warn: Warn): void {
  if (!(matched > held || (hasMore && Number.isNaN(matched)))) return;
  const found =
    matched > held
      ? `${held} of the ${matched} features that the query matched`
      : `only the first ${held} of its features, by its own account`;
  warn("PARTIAL_DOWNLOAD", `${label} holds ${found}: the server cut the download short. Fetch the rest in pages.`);
}
