import type { Crs } from "../../core/crs.js";
import { userError } from "../../core/errors.js";
import { wrapDegrees } from "../../core/units.js";
import { claimedRecord, identified } from "../catalogue/identify.js";
import { crssNamed } from "../catalogue/named.js";
import { nameKey } from "../catalogue/names.js";
import { findCrs, formerDatumOf, type HorizontalRecord } from "../catalogue/records.js";
import { crsOfRecord } from "../catalogue/registered.js";
import { sameCoordinates } from "../compare.js";
import { coordinateSystem } from "../coordinate-system.js";
import { withDoubt } from "./doubts.js";

/** EPSG and ESRI round a grid's parameters differently, which moves it by up to 9 mm. In metres. */
const ROUNDING = 0.01;

/** How a definition compares with a registered CRS that its name or code says it is. */
interface Comparison {
  registered: Crs;
  /** The same but for rounding, or else in what it differs. */
  difference: string | undefined;
}

/**
 * A definition as read, identified, and held against what its name and its code say. One that differs from that CRS only
 * by rounding takes its code and keeps its own values. One that differs by more carries a doubt.
 */
export function recognised(stated: Crs): Crs {
  const crs = identified(stated);
  // A compound's horizontal part has been through here already.
  if (stated.vertical && stated.vertical.type !== "ellipsoidal") return crs;
  const match = claimedRecord(crs.id);
  const claimed = claimedRecord(stated.id);
  const bearsName = match && [match.name, match.esriName].some((name) => nameKey(name) === nameKey(stated.name));
  const claims: [label: string, records: HorizontalRecord[]][] = [
    [`has the code ${stated.id}`, claimed && claimed.code !== match?.code ? [claimed] : []],
    ["has the name", bearsName ? [] : namesakes(stated)],
  ];
  return claims.reduce((result, [label, records]) => heldAgainst(result, stated, label, records), crs);
}

function namesakes({ name, projection }: Crs): HorizontalRecord[] {
  return [...crssNamed(name, "own"), ...crssNamed(name, "other")].filter(
    (record): record is HorizontalRecord => record.kind === (projection ? "P" : "2D"),
  );
}

function heldAgainst(crs: Crs, stated: Crs, label: string, records: HorizontalRecord[]): Crs {
  const comparisons = records.flatMap((record) => compared(crs, record) ?? []);
  if (comparisons.length === 0) return crs;
  const same = comparisons.find(({ difference }) => !difference)?.registered;
  if (same) {
    const moved = same.frame?.id !== crs.frame?.id && crs.frame && { frame: { ...crs.frame, ...same.frame } };
    if (crs.vertical || !crs.frame || (!moved && crs.id && findCrs(crs.id))) return crs;
    const binds = crs.frame.toWgs84 && stated.id !== same.id && { shiftBinds: true };
    return { ...crs, ...moved, ...binds, name: same.name, id: same.id, area: same.area };
  }
  const [{ registered, difference }] = comparisons;
  const claim = label === "has the name" ? `${label} of ${registered.id}` : `${label} (${registered.name})`;
  const taken = `The definition was taken${crs.id ? `, which is ${crs.id}` : ""}. If it is wrong, give ${registered.id}.`;
  return withDoubt(crs, `"${stated.name}" ${claim}, but its definition ${difference}. ${taken}`);
}

/** Undefined for a record that can't be computed. */
function compared(crs: Crs, record: HorizontalRecord): Comparison | undefined {
  try {
    const registered = crsOfRecord(record);
    const frames = [registered.frame?.id, formerDatumOf(record.code)];
    if (crs.frame && registered.frame && (!crs.frame.id || !frames.includes(crs.frame.id))) {
      return { registered, difference: `is on ${crs.frame.name}, not ${registered.frame.name}` };
    }
    if (sameCoordinates(crs, registered)) return { registered, difference: undefined };
    if (crs.unit.name !== registered.unit.name && Math.abs(crs.unit.size / registered.unit.size - 1) > 1e-7) {
      return { registered, difference: `has the unit ${crs.unit.name}, not ${registered.unit.name}` };
    }
    const metres = farthestApart(crs, registered);
    const distance = Number.isFinite(metres) ? `up to ${Number(metres.toPrecision(2))} m from it` : "elsewhere";
    return { registered, difference: metres <= ROUNDING ? undefined : `puts points ${distance}` };
  } catch (caught) {
    userError(caught);
    return undefined;
  }
}

/** In metres, over the registered area of use. NaN where either has no answer. */
function farthestApart(crs: Crs, registered: Crs): number {
  const [west, south, east, north] = registered.area ?? [0, 0, 0, 0];
  const width = east >= west ? east - west : east - west + 360;
  const shares = [0.1, 0.5, 0.9];
  const places = shares.flatMap((u) =>
    shares.flatMap((v) => [wrapDegrees(west + u * width), south + v * (north - south)]),
  );
  const [one, other] = [crs, registered].map((each) => {
    const xy = Float64Array.from(places);
    coordinateSystem(each).fromGeodetic(xy, xy, xy.length / 2);
    return xy;
  });
  const starts = [...places.keys()].filter((at) => at % 2 === 0);
  const farthest = Math.max(...starts.map((at) => Math.hypot(one[at] - other[at], one[at + 1] - other[at + 1])));
  return farthest * coordinateSystem(registered).metresPerUnit;
}
