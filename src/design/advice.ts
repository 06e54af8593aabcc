import type { Candidate, ToleranceVerdict } from "./outcome.js";
import { FIGURE_NAMES, figureOf, type Objective } from "./score.js";
import type { Terrain } from "./terrain.js";
import { zoneLimits } from "./zone-limits.js";

/** Nearly as good is within this share of the leader, or this many ppm: less than a distance meter can tell. */
const NEAR_SHARE = 0.05;
const NEAR_PPM = 0.5;
/** How much narrower than the least-squares spread a minimax one may turn out. */
const MINIMAX_GAIN = 1.25;

/** The candidate to use, of some that are ranked, and why. */
export function recommend(ranked: readonly Candidate[], objective: Objective): { best: Candidate; reason: string } {
  const figure = (candidate: Candidate): number => figureOf(candidate, objective);
  const ppm = (value: number): string => `${value.toFixed(2)} ppm`;
  const measure = FIGURE_NAMES[objective];
  const [leader] = ranked;
  const near = ranked.filter(
    (each) => figure(each) - figure(leader) <= Math.max(NEAR_PPM, NEAR_SHARE * figure(leader)),
  );
  const plain = ({ method }: Candidate): boolean => method === "tmerc" || method === "lcc";
  const best = near.find(plain) ?? near.find(({ standard }) => standard) ?? leader;

  const known = plain(best) ? "all GIS and survey software knows it" : "it is a standard EPSG method";
  const lead = (over: Candidate | undefined): string =>
    over ? `, ${ppm(figure(over) - figure(best))} less than ${over.method}` : "";
  let reason: string;
  if (ranked.length === 1) reason = `${best.method} is the only method fitted.`;
  else if (best !== leader) {
    const gap = Math.abs(figure(best) - figure(leader));
    const how = gap < 0.005 ? "matches" : `comes within ${ppm(gap)} of`;
    reason = `${best.method} ${how} the lowest ${measure} (${leader.method}), and ${known}.`;
  } else if (best.standard) reason = `${best.method} has the lowest ${measure}, and ${known}.`;
  else {
    const standard = ranked.find((each) => each.standard);
    const wayOut = standard ? ` Only groundgrid knows it: where other software must, use ${standard.method}.` : "";
    reason = `${best.method} has the lowest ${measure}${lead(standard)}.${wayOut}`;
  }
  return { best, reason };
}

/** How an existing grid that is scaled to the ground stands against the recommended one. */
export function compareScaled(scaled: Candidate, best: Candidate, objective: Objective): string {
  const [its, ours] = [scaled, best].map((each) => figureOf(each, objective));
  const found =
    `${scaled.name} by a combined factor of ${scaled.combined}, has a ${FIGURE_NAMES[objective]} of ${its.toFixed(2)} ppm`.replace(
      "a rms",
      "an rms",
    );
  const isNear = its - ours <= Math.max(NEAR_PPM, NEAR_SHARE * ours);
  return isNear ? `${found}, so here it serves as well.` : `${found}, against this grid's ${ours.toFixed(2)}.`;
}

/**
 * Whether ± `ppm` is met, and if not whether it could be. Table 1's height range is for a grid that lies level. One
 * that tilts with a steady slope can beat it, so the fitted grids have the last word.
 */
export function judgeTolerance(
  ppm: number,
  best: Candidate,
  ranked: readonly Candidate[],
  { lowest, highest }: Terrain,
  objective: Objective,
): ToleranceVerdict {
  const limits = zoneLimits(ppm);
  const verdict = (kind: ToleranceVerdict["verdict"], remark: string): ToleranceVerdict => ({
    ppm,
    ...limits,
    verdict: kind,
    remark: `±${ppm} ppm ${remark}`,
  });
  if (figureOf(best, "minimax") <= ppm) return verdict("met", "is met at every point.");

  const meets = ranked.find((each) => figureOf(each, "minimax") <= ppm);
  if (meets) return verdict("missed", `is missed by this grid, and met at every point by ${meets.method}.`);
  const narrowest = Math.min(...ranked.map(({ min_ppm, max_ppm }) => (max_ppm - min_ppm) / 2));
  const [relief, allowed] = [highest - lowest, limits.heightRange].map(Math.round);
  const steep = highest - lowest > limits.heightRange;
  const heights = `its heights span ${relief} m, and a level grid holds that tolerance over ${allowed} m`;
  if (objective === "rms" && narrowest <= MINIMAX_GAIN * ppm)
    return verdict("missed", `is missed in part of the area${steep ? `: ${heights}` : ""}. A minimax fit may meet it.`);
  if (steep) return verdict("relief", `is impossible over the whole area: ${heights}.`);
  const width = Math.round(limits.width / 1000);
  return verdict(
    "size",
    `is out of reach of ${ranked.length > 1 ? "these methods" : "this method"}: it allows a level zone ${width} km wide or ${allowed} m of relief, and here ${relief} m of relief adds to the width.`,
  );
}
