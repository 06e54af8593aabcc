import { GroundgridError } from "../../core/errors.js";
import { isDistance } from "./model.js";
import { type Link, type Network, namePoints, pointsOf } from "./network.js";

/** Refuses a network of which a whole part can shift, turn or change its scale, and says which. */
export function checkDatum(network: Network): void {
  const { points, links } = network;
  const linksAt = points.map((): Link[] => []);
  for (const link of links) for (const point of pointsOf(link)) linksAt[point].push(link);

  const unobserved = [...points.keys()].filter((point) => !points[point].fixed && linksAt[point].length === 0);
  if (unobserved.length > 0) {
    const found = `No observation reaches ${namePoints(network, unobserved)}.`;
    throw new GroundgridError("NETWORK_NOT_FIXED", `${found} Check the spelling, or leave such points out.`);
  }

  const seen = new Set<number>();
  for (const first of points.keys()) {
    if (seen.has(first) || points[first].fixed) continue;
    const part = new Set([first]);
    for (const point of part) for (const link of linksAt[point]) for (const other of pointsOf(link)) part.add(other);
    for (const point of part) seen.add(point);
    const loose = [...part].filter((point) => !points[point].fixed);
    const types = new Set([...part].flatMap((point) => linksAt[point].map((link) => link.source.type)));
    const fixed = part.size - loose.length;
    if (fixed >= 2) continue;

    const freedoms: [freedom: string, cure: string][] = [];
    if (fixed === 0) freedoms.push(["shift", "a fixed point"]);
    if (!types.has("azimuth") && !types.has("bearing")) freedoms.push(["rotation", "an azimuth"]);
    if (![...types].some(isDistance)) freedoms.push(["scale", "a distance"]);
    if (freedoms.length === 0) continue;
    const [free, cure] = [0, 1].map((i) => freedoms.map((freedom) => freedom[i]).join(" and "));
    const found = `The network is not fixed: nothing sets the ${free} of ${namePoints(network, loose)}.`;
    const other = fixed === 0 ? "two fixed points" : "a second fixed point";
    const wayOut = freedoms.length === 1 && fixed === 0 ? `Add ${cure}.` : `Add ${cure}, or ${other}.`;
    const idle = [...points.keys()].filter((point) => linksAt[point].length === 0);
    const hint = idle.length > 0 ? ` No observation reaches the fixed ${namePoints(network, idle)}.` : "";
    throw new GroundgridError("NETWORK_NOT_FIXED", `${found}${hint} ${wayOut}`);
  }
}
