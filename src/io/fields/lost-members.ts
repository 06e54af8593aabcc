import type { Layer } from "../../core/layer.js";
import type { Warn } from "../../core/warnings.js";

/** For formats with no place for a FeatureCollection's own members. Its `name` is a file's name there. */
export function warnOfLostMembers({ members = [] }: Layer, warn: Warn): void {
  const names = members.map(([name]) => name).filter((name) => name !== "name");
  if (names.length === 0) return;
  warn(
    "MEMBERS_DROPPED",
    `The output has no place for the collection's own members: ${names.join(", ")}. Write .geojson to keep them.`,
  );
}
