// Rough coordinates for new points, grown outwards from the known ones. Metres and radians, in the plane.
import { GroundgridError } from "../../core/errors.js";
import { RADIANS_PER_DEGREE } from "../../core/units.js";
import { gaussianRadius } from "../../geodesy/ellipsoid.js";
import type { SurveyGrid } from "../direction/grid-line.js";
import { groundToEllipsoidFactor, slopeToChord } from "../distance/steps.js";
import { heightsOf } from "./equations.js";
import { bearingOf, between, type Evidence, locate, polar } from "./locate.js";
import { isDistance } from "./model.js";
import { type Link, type Network, namePoints, type Plane, within } from "./network.js";

/** Values by the number of the point at a line's far end. */
type Spokes = Map<number, number>;

/** What has been observed at a point, roughly reduced to the plane. */
interface Station {
  ranges: Spokes;
  /** From azimuths and bearings, at either end of the line. */
  bearings: Spokes;
  /** Sets of circle readings. An angle is a set of two. */
  fans: Spokes[];
  neighbours: Set<number>;
}

/** Coordinates and bearings on one set of axes: the grid's, or a local one. */
class Figure {
  readonly places = new Map<number, Plane>();
  private readonly bearings = new Map<number, Spokes>();
  private readonly oriented = new Set<Spokes>();

  constructor(
    private readonly stations: Station[],
    private readonly useRanges = true,
  ) {}

  /** Fixes a line's bearing, and passes it on through every set of readings that it orients. */
  orient(from: number, to: number, bearing: number): void {
    const pending: [number, number, number][] = [
      [from, to, bearing],
      [to, from, bearing + Math.PI],
    ];
    for (const [station, target, value] of pending) {
      const known = this.bearingsAt(station);
      if (known.has(target)) continue;
      known.set(target, value);
      for (const fan of this.stations[station].fans) {
        const reading = fan.get(target);
        if (reading === undefined || this.oriented.has(fan)) continue;
        this.oriented.add(fan);
        for (const [other, itsReading] of fan) {
          const turned = value + itsReading - reading;
          pending.push([station, other, turned], [other, station, turned + Math.PI]);
        }
      }
    }
  }

  private bearingsAt(station: number): Spokes {
    if (!this.bearings.has(station)) this.bearings.set(station, new Map());
    return this.bearings.get(station) as Spokes;
  }

  /** Places every point that it can. */
  grow(): void {
    for (let before = -1; before !== this.places.size; ) {
      before = this.places.size;
      // Bearings carried through the readings gather less error than those between rough places, so they come first.
      for (const point of this.places.keys()) this.orientFromPlaces(point);
      const tried = new Set([...this.places.keys()].flatMap((point) => [...this.stations[point].neighbours]));
      const fixes = [...tried].flatMap((point) => {
        const fix = this.places.has(point) ? undefined : locate(this.evidence(point));
        return fix ? [{ point, ...fix }] : [];
      });
      // A weak fix would spoil all that is built on it, so it waits until there is no stronger one.
      const strongest = fixes.reduce((most, { strength }) => Math.max(most, strength), 0);
      for (const { point, place, strength } of fixes) if (strength >= strongest / 2) this.places.set(point, place);
    }
  }

  private orientFromPlaces(station: number): void {
    const here = this.places.get(station) as Plane;
    for (const fan of this.stations[station].fans) {
      if (this.oriented.has(fan)) continue;
      const [farthest] = [...fan.keys()]
        .flatMap((target) => (this.places.has(target) ? [{ target, at: this.places.get(target) as Plane }] : []))
        .sort((a, b) => between(here, b.at) - between(here, a.at));
      if (farthest) this.orient(station, farthest.target, bearingOf(here, farthest.at));
    }
  }

  private evidence(point: number): Evidence {
    const { ranges, fans } = this.stations[point];
    const placed = (spokes: Spokes, turn = 0): Evidence["rays"] =>
      [...spokes].flatMap(([other, value]) => {
        const at = this.places.get(other);
        return at ? [{ at, value: value + turn }] : [];
      });
    return {
      rays: placed(this.bearingsAt(point), Math.PI),
      ranges: this.useRanges ? placed(ranges) : [],
      fans: fans.filter((fan) => !this.oriented.has(fan)).map((fan) => placed(fan)),
    };
  }
}

/** Coordinates for every point: those given, and rough ones for the rest. */
export function roughCoordinates(grid: SurveyGrid, network: Network): Plane[] {
  const all = [...network.points.keys()];
  if (network.plane.every((place) => place)) return network.plane as Plane[];
  const stations = stationsOf(grid, network);
  const figure = new Figure(stations);
  for (const [point, place] of network.plane.entries()) if (place) figure.places.set(point, place);
  for (const [from, { bearings }] of stations.entries())
    for (const [to, value] of bearings) figure.orient(from, to, value);
  do figure.grow();
  while (joinLocalFigure(figure, stations));

  const lost = all.filter((point) => !figure.places.has(point));
  if (lost.length === 0) return all.map((point) => figure.places.get(point) as Plane);
  const found = `The observations give no single place for ${namePoints(network, lost)}.`;
  const wayOut =
    "Check the spelling, add observations there, or give rough coordinates: two distances alone fit two places.";
  throw new GroundgridError("NETWORK_NOT_FIXED", `${found} ${wayOut}`);
}

/**
 * Where nothing orients the next step, as in a traverse between two points that cannot see each other: builds that
 * part on axes of its own, and lays it on the placed points that it reaches.
 */
function joinLocalFigure(figure: Figure, stations: Station[]): boolean {
  const exhausted = new Set<number>();
  for (const [seed, { fans, ranges }] of stations.entries()) {
    if (figure.places.has(seed) || exhausted.has(seed) || fans.length === 0) continue;
    const targets = fans.flatMap((fan) => [...fan.keys()]);
    const second = targets.find((target) => ranges.has(target)) ?? targets[0];
    const local = new Figure(stations, ranges.has(second));
    local.places.set(seed, [0, 0]).set(second, [0, ranges.get(second) ?? 1000]);
    local.orient(seed, second, 0);
    local.grow();
    const pairs = [...local.places].flatMap(([point, from]) => {
      exhausted.add(point);
      const to = figure.places.get(point);
      return to ? [{ from, to }] : [];
    });
    const [anchor, ...others] = pairs;
    const far = others.sort((a, b) => between(anchor.to, b.to) - between(anchor.to, a.to))[0];
    if (!far || between(anchor.from, far.from) === 0) continue;
    const turn = bearingOf(anchor.to, far.to) - bearingOf(anchor.from, far.from);
    const scale = between(anchor.to, far.to) / between(anchor.from, far.from);
    for (const [point, place] of local.places) {
      if (figure.places.has(point)) continue;
      figure.places.set(
        point,
        polar(anchor.to, bearingOf(anchor.from, place) + turn, between(anchor.from, place) * scale),
      );
    }
    return true;
  }
  return false;
}

/** Reduces with the scale and convergence of one known point, which is near enough to start from. */
function stationsOf(grid: SurveyGrid, network: Network): Station[] {
  const known = network.plane.find((place) => place) as Plane;
  const origin = grid.unproject(...known);
  const radius = gaussianRadius(grid.ellipsoid, origin[1]);
  const scale = grid.project(origin).scale / groundToEllipsoidFactor(grid.projection.surface.height, radius);
  const rangeOf = (link: Link): number => {
    const { type, value, hi, ht } = link.source;
    if (type === "grid") return value;
    if (type === "ellipsoid") return scale * value;
    const [h1, h2] = heightsOf(network, link);
    if (type === "slope") return scale * slopeToChord(value, { h1, h2, hi, ht }, radius);
    return scale * value * groundToEllipsoidFactor((h1 + h2) / 2, radius);
  };

  const stations = network.points.map(
    (): Station => ({ ranges: new Map(), bearings: new Map(), fans: [], neighbours: new Set() }),
  );
  const sets: Spokes[] = [];
  for (const [i, link] of network.links.entries()) {
    const { source, from, to, back, set } = link;
    const [here, angle] = [stations[from], source.value * RADIANS_PER_DEGREE];
    if (source.type === "zenith") continue;
    for (const other of back < 0 ? [to] : [to, back]) {
      here.neighbours.add(other);
      stations[other].neighbours.add(from);
    }
    if (isDistance(source.type)) {
      const range = within(source, i, () => rangeOf(link));
      here.ranges.set(to, range);
      stations[to].ranges.set(from, range);
    } else if (source.type === "angle") here.fans.push(new Map().set(back, 0).set(to, angle));
    else if (source.type === "direction") {
      sets[set] ??= new Map();
      if (sets[set].size === 0) here.fans.push(sets[set]);
      sets[set].set(to, angle);
    } else if (source.type === "bearing") here.bearings.set(to, angle);
    else {
      const { convergence } = grid.project(grid.unproject(...(network.plane[from] ?? known)));
      here.bearings.set(to, angle - convergence * RADIANS_PER_DEGREE);
    }
  }
  return stations;
}
