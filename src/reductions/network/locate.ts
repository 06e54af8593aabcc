// Places one point roughly in the plane, from what is known of it. Metres and radians.
import type { Plane } from "./network.js";

/** What ties a point to points that are already placed. */
export interface Evidence {
  /** The point lies on this bearing from `at`. */
  rays: { at: Plane; value: number }[];
  /** It lies this far from `at`. */
  ranges: { at: Plane; value: number }[];
  /** Its own sets of circle readings on placed points. */
  fans: { at: Plane; value: number }[][];
}

/** Only this many ties of a kind make candidates. All of them judge the candidates. */
const MOST = 5;

export interface Fix {
  place: Plane;
  /** How much the misses grow for each metre that the place moves the easiest way: near 0 for a narrow cut. */
  strength: number;
}

/** The place that fits the evidence best, unless there is none, or another far from it fits nearly as well. */
export function locate(evidence: Evidence): Fix | undefined {
  const ranked = [...candidates(evidence)]
    .map((place) => ({ place, misfit: misses(place, evidence).reduce((sum, miss) => sum + Math.abs(miss), 0) }))
    .filter(({ misfit }) => Number.isFinite(misfit))
    .sort((a, b) => a.misfit - b.misfit);
  if (ranked.length === 0) return undefined;
  const [best] = ranked;
  const ties = [...evidence.rays, ...evidence.ranges, ...evidence.fans.flat()];
  const nearest = ties.reduce((least, { at }) => Math.min(least, between(best.place, at)), Number.POSITIVE_INFINITY);
  const hasRival = ranked.some(
    ({ place, misfit }) => between(place, best.place) > 0.1 * nearest && misfit < 2 * best.misfit + 1e-3 * nearest,
  );
  return hasRival ? undefined : { place: best.place, strength: strengthAt(best.place, evidence, 1e-4 * nearest) };
}

/** The least singular value of the misses' derivatives by the place. */
function strengthAt(place: Plane, evidence: Evidence, step: number): number {
  const here = misses(place, evidence);
  const [east, north] = [Math.PI / 2, 0].map((bearing) =>
    misses(polar(place, bearing, step), evidence).map((miss, i) => (miss - here[i]) / step),
  );
  const dot = (a: number[], b: number[]): number => a.reduce((sum, value, i) => sum + value * b[i], 0);
  const [ee, nn, en] = [dot(east, east), dot(north, north), dot(east, north)];
  return Math.sqrt((ee + nn) / 2 - Math.hypot((ee - nn) / 2, en)) || 0;
}

export function bearingOf(from: Plane, to: Plane): number {
  return Math.atan2(to[0] - from[0], to[1] - from[1]);
}

export function between(a: Plane, b: Plane): number {
  return Math.hypot(b[0] - a[0], b[1] - a[1]);
}

export function polar([east, north]: Plane, bearing: number, distance: number): Plane {
  return [east + distance * Math.sin(bearing), north + distance * Math.cos(bearing)];
}

function meanAngle(angles: number[]): number {
  const sum = (part: (angle: number) => number): number => angles.reduce((total, angle) => total + part(angle), 0);
  return Math.atan2(sum(Math.sin), sum(Math.cos));
}

/** Every tie confines the point to a line or a circle. The candidates are where those cross. */
function* candidates({ rays, ranges, fans }: Evidence): Generator<Plane> {
  const lines = rays.slice(0, MOST);
  const circles = ranges.slice(0, MOST);
  for (const fan of fans.slice(0, MOST)) {
    for (let i = 1; i < Math.min(fan.length, MOST); i++) {
      // The points that see a base under one angle lie on a circle through its ends.
      const [a, b, angle] = [fan[i - 1].at, fan[i].at, fan[i].value - fan[i - 1].value];
      if (between(a, b) === 0) continue;
      if (Math.abs(Math.sin(angle)) < 1e-4) {
        lines.push({ at: a, value: bearingOf(a, b) });
        continue;
      }
      const radius = between(a, b) / (2 * Math.sin(angle));
      circles.push({ at: polar(a, bearingOf(a, b) + Math.PI / 2 - angle, radius), value: Math.abs(radius) });
    }
  }
  for (const [i, { at, value: bearing }] of lines.entries()) {
    for (const other of lines.slice(0, i)) {
      const cut = Math.sin(other.value - bearing);
      const across = between(at, other.at) * Math.sin(other.value - bearingOf(at, other.at));
      if (Math.abs(cut) > 0.005) yield polar(at, bearing, across / cut);
    }
    for (const circle of circles) {
      const [reach, off] = [between(at, circle.at), bearingOf(at, circle.at) - bearing];
      const half = halfChord(circle.value, reach * Math.sin(off));
      for (const side of [half, -half]) yield polar(at, bearing, reach * Math.cos(off) + side);
    }
  }
  for (const [i, a] of circles.entries()) {
    for (const b of circles.slice(0, i)) {
      const [base, bearing] = [between(a.at, b.at), bearingOf(a.at, b.at)];
      if (base < 0.005 * Math.min(a.value, b.value)) continue;
      const along = (a.value ** 2 - b.value ** 2 + base ** 2) / (2 * base);
      const half = halfChord(a.value, along);
      for (const side of [half, -half]) yield polar(polar(a.at, bearing, along), bearing + Math.PI / 2, side);
    }
  }
}

/** Half the chord of a circle at this distance from its centre. A near miss counts as a touch, and a wide one is NaN. */
function halfChord(radius: number, offset: number): number {
  return Math.abs(offset) > 1.01 * radius ? Number.NaN : Math.sqrt(Math.max(0, radius ** 2 - offset ** 2));
}

/** How far the place is off each tie, in metres. On top of a point that it sights, it is no place. */
function misses(place: Plane, { rays, ranges, fans }: Evidence): number[] {
  const across = (at: Plane, angle: number): number => {
    const reach = between(at, place);
    return reach < 1e-3 ? Number.NaN : reach * Math.atan2(Math.sin(angle), Math.cos(angle));
  };
  return [
    ...ranges.map(({ at, value }) => between(at, place) - value),
    ...rays.map(({ at, value }) => across(at, bearingOf(at, place) - value)),
    ...fans.flatMap((fan) => {
      const zero = meanAngle(fan.map(({ at, value }) => bearingOf(place, at) - value));
      return fan.map(({ at, value }) => across(at, bearingOf(place, at) - value - zero));
    }),
  ];
}
