// With the telescope turned over, the vertical circle reads 360° less the zenith angle, and the horizontal one 180° more.
import { wrapDegrees } from "../../core/units.js";
import { isSecondFace } from "../distance/zenith.js";
import type { NetworkObservation } from "./model.js";

const TURNED_WITH_THE_TELESCOPE = ["direction", "azimuth", "bearing"];

/** For each observation, the zenith angle of the same sight: the one in its row, or else in its place along its line. */
export function zenithsOf(observations: readonly NetworkObservation[]): (NetworkObservation | undefined)[] {
  const lines = new Map<string, NetworkObservation[]>();
  const lineOf = ({ from, to }: NetworkObservation): string => JSON.stringify([from, to]);
  for (const each of observations) lines.set(lineOf(each), [...(lines.get(lineOf(each)) ?? []), each]);
  return observations.map((observation) => {
    const line = lines.get(lineOf(observation)) ?? [];
    const [zeniths, alike] = ["zenith", observation.type].map((wanted) => line.filter(({ type }) => type === wanted));
    const sharesRow = (a: NetworkObservation, b: NetworkObservation): boolean => a.row !== undefined && a.row === b.row;
    if (zeniths.some((zenith) => alike.some((each) => sharesRow(zenith, each))))
      return zeniths.find((zenith) => sharesRow(zenith, observation));
    return zeniths.length === alike.length ? zeniths[alike.indexOf(observation)] : undefined;
  });
}

/**
 * How a book gives the horizontal readings of its second face. A target that is read on both faces shows it. "unknown"
 * is where it matters and nothing does, and they are then taken as read.
 */
export function secondFaceStyle(
  observations: readonly NetworkObservation[],
): "as read" | "reduced" | "unknown" | "none" {
  const zeniths = zenithsOf(observations);
  const firsts = new Map<string, number>();
  const seconds: [NetworkObservation, string][] = [];
  const facedFirst = new Set<string>();
  for (const [i, each] of observations.entries()) {
    if (!TURNED_WITH_THE_TELESCOPE.includes(each.type)) continue;
    const set = JSON.stringify([each.type, each.from, each.set]);
    if (isSecondFace(zeniths[i]?.value ?? 0)) seconds.push([each, set]);
    else {
      firsts.set(set + each.to, each.value);
      facedFirst.add(set);
    }
  }
  for (const [{ to, value }, set] of seconds) {
    const first = firsts.get(set + to);
    if (first !== undefined) return Math.abs(wrapDegrees(value - first)) > 90 ? "as read" : "reduced";
  }
  return seconds.some(([{ type }, set]) => type !== "direction" || facedFirst.has(set)) ? "unknown" : "none";
}

/** The observations as the first face gives them. A zenith angle with no `hi` or `ht` takes those of its slope. */
export function onFirstFaces(observations: readonly NetworkObservation[]): readonly NetworkObservation[] {
  if (observations.every(({ type }) => type !== "zenith")) return observations;
  const zeniths = zenithsOf(observations);
  const turns = secondFaceStyle(observations) !== "reduced";
  const slopes = new Map(
    observations.flatMap((each, i) => (each.type === "slope" ? [[zeniths[i], each] as const] : [])),
  );
  return observations.map((each, i) => {
    const { type, value } = each;
    if (type === "zenith" || type === "slope") {
      const other = type === "zenith" ? slopes.get(each) : zeniths[i];
      const [hi, ht] = [each.hi ?? other?.hi, each.ht ?? other?.ht];
      const isTurned = type === "zenith" && isSecondFace(value) && value <= 360;
      return { ...each, hi, ht, value: isTurned ? 360 - value : value };
    }
    const isTurned = turns && TURNED_WITH_THE_TELESCOPE.includes(type) && isSecondFace(zeniths[i]?.value ?? 0);
    return isTurned ? { ...each, value: (value + 180) % 360 } : each;
  });
}
