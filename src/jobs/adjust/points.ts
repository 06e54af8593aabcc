import { GroundgridError } from "../../core/errors.js";
import type { Warn } from "../../core/warnings.js";
import type { SurveyGrid } from "../../reductions/direction/grid-line.js";
import { heldOf, levelledGroups } from "../../reductions/network/levels.js";
import type { Adjustment, NetworkObservation, NetworkPoint } from "../../reductions/network/model.js";
import type { Heights } from "../../stages/heights/heights.js";
import type { ListedPoint } from "./tables.js";

/** The listed points and then those that only the observations name, with the height for those that have none. */
export function completed(
  listed: readonly ListedPoint[],
  observations: readonly NetworkObservation[],
  height: number | undefined,
  warn: Warn,
): NetworkPoint[] {
  const ids = [...listed.map(({ id }) => id), ...unlisted(listed, observations, warn)];
  const isFlat = height === undefined && listed.every((point) => point.height === undefined);
  const atZero =
    isFlat &&
    observations.some(({ type }) => type === "distance") &&
    observations.every(({ type }) => type !== "slope");
  if (atZero) {
    const found = "No point has a height, so distances were reduced from a height of 0.";
    warn("HEIGHT_ASSUMED", `${found} Each 100 m is worth 16 ppm: give the points an h, or pass --height.`);
  }
  const points = ids.map((id, i): NetworkPoint => {
    const { position, fixed, height: own } = listed[i] ?? {};
    return { id, position, fixed, height: own };
  });
  const groups = levelledGroups(ids, observations);
  for (const group of groups) {
    const first = points[heldOf(group, points)[0] ?? group.find((point) => points[point].fixed) ?? group[0]];
    if (first.fixed && first.height !== undefined) continue;
    first.height ??= atZero ? 0 : height;
    if (first.height !== undefined)
      warn(
        "HEIGHT_HELD",
        `No fixed point with a height is among those that zenith angles join to ${first.id}, so their heights are carried from that point's.`,
      );
  }
  const levelled = new Set(groups.flat());
  return points.map((point, i) =>
    levelled.has(i) ? point : { ...point, height: point.height ?? (atZero ? 0 : height) },
  );
}

/** A misspelt name would make a new point, so each is reported, and one that nearly matches another is refused. */
function unlisted(listed: readonly ListedPoint[], observations: readonly NetworkObservation[], warn: Warn): string[] {
  const likeness = (id: string): string =>
    id
      .normalize("NFKC")
      .toLowerCase()
      .replace(/\s|\.$/g, "");
  const known = new Set(listed.map(({ id }) => id));
  const spellings = new Map([...known].map((id) => [likeness(id), id]));
  for (const { from, to, back = to, row } of observations) {
    for (const id of [from, to, back].filter((name) => !known.has(name))) {
      const other = spellings.get(likeness(id)) ?? id;
      if (other !== id) {
        const reason = `"${id}" is not among the points, and is very like "${other}". Spell it one way, or list both.`;
        throw new GroundgridError("BAD_OBSERVATION", reason, { row });
      }
      known.add(id);
      spellings.set(likeness(id), id);
    }
  }
  const added = [...known].slice(listed.length);
  const shown = `${added.slice(0, 10).join(", ")}${added.length > 10 ? ", …" : ""}`;
  if (added.length > 0) warn("POINT_UNLISTED", `Only the observations name ${shown}. Each is taken as a new point.`);
  return added;
}

/** The points as they were `given`, at the places that were found for them, with heights above the ellipsoid. */
export async function aboveEllipsoid(
  given: readonly NetworkPoint[],
  points: Adjustment["points"],
  grid: SurveyGrid,
  heights: Heights,
): Promise<NetworkPoint[]> {
  const lonLat = Float64Array.from(points.flatMap(({ position }) => grid.toGeodetic(position)));
  const lifted = await heights.atPoints(
    lonLat,
    points.length,
    points.map(({ height }) => height ?? Number.NaN),
  );
  return points.map(({ id, position, fixed, height }, i) => {
    if (height === undefined) return { id, position, fixed };
    if (!Number.isNaN(lifted[i]))
      return {
        id,
        position,
        fixed,
        height: given[i].height === undefined ? undefined : lifted[i],
        separation: lifted[i] - height,
      };
    const reason = `The geoid gives point ${id} no ellipsoidal height. Check its height, and that the model covers it.`;
    throw new GroundgridError("HEIGHT_MISSING", reason);
  });
}
