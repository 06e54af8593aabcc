// Which heights zenith angles determine, and rough values for them.
import { GroundgridError } from "../../core/errors.js";
import { RADIANS_PER_DEGREE } from "../../core/units.js";
import { isDistance, type NetworkObservation, type NetworkPoint } from "./model.js";
import { type Network, namePoints } from "./network.js";

/** The groups of points that zenith angles join, each in the order of `ids`. */
export function levelledGroups(ids: readonly string[], observations: readonly NetworkObservation[]): number[][] {
  const numbers = new Map(ids.map((id, i) => [id, i]));
  const neighbours = ids.map((): number[] => []);
  for (const { type, from, to } of observations) {
    if (type !== "zenith") continue;
    const [a, b] = [numbers.get(from), numbers.get(to)] as number[];
    neighbours[a].push(b);
    neighbours[b].push(a);
  }
  const seen = new Set<number>();
  return ids.flatMap((_, first) => {
    if (seen.has(first) || neighbours[first].length === 0) return [];
    const group = new Set([first]);
    for (const point of group) {
      seen.add(point);
      for (const other of neighbours[point]) group.add(other);
    }
    return [[...group].sort((a, b) => a - b)];
  });
}

/** The points of a group whose heights are held: the fixed ones that have one, or else the first that has. */
export function heldOf(group: readonly number[], points: readonly NetworkPoint[]): number[] {
  const known = group.filter((point) => points[point].height !== undefined);
  const fixed = known.filter((point) => points[point].fixed);
  return fixed.length > 0 ? fixed : known.slice(0, 1);
}

/** Gives the network's points rough heights, carried outwards from the held ones. Returns those that are to be adjusted. */
export function carryHeights(network: Network): number[] {
  const { points, links } = network;
  const ranges = new Map<string, NetworkObservation>();
  const sights = points.map((): typeof links => []);
  for (const link of links) {
    const { source, from, to } = link;
    if (isDistance(source.type)) ranges.set(`${from} ${to}`, source).set(`${to} ${from}`, source);
    if (source.type === "zenith") for (const end of [from, to]) sights[end].push(link);
  }
  const ids = points.map(({ id }) => id);
  return levelledGroups(
    ids,
    links.map(({ source }) => source),
  ).flatMap((group) => {
    const held = heldOf(group, points);
    if (held.length === 0) {
      const found = `Zenith angles join ${namePoints(network, group)}, and none of them has a height to carry.`;
      throw new GroundgridError("HEIGHT_MISSING", `${found} Give one an h, or pass --height.`);
    }
    const reached = new Set(held);
    for (const point of reached) {
      for (const { source, from, to } of sights[point]) {
        const other = point === from ? to : from;
        if (reached.has(other)) continue;
        const { type, value: range = 0 } = ranges.get(`${from} ${to}`) ?? {};
        const z = source.value * RADIANS_PER_DEGREE;
        const climb = type === "slope" ? range * Math.cos(z) : range / Math.tan(Math.max(0.01, Math.min(3.13, z)));
        const rise = climb + (source.hi ?? 0) - (source.ht ?? 0);
        points[other] = { ...points[other], height: (points[point].height as number) + (other === to ? rise : -rise) };
        reached.add(other);
      }
    }
    return group.filter((point) => !held.includes(point));
  });
}
