import type * as Turf from "@turf/turf";
import { type Batch, Role } from "../../core/batch.js";
import { loadPackage } from "../../core/package-file.js";
import { type Finding, sweepRings } from "../../geometry/crossings.js";
import { signedPlaneArea } from "../../geometry/plane.js";
import { describePlace, describeVertex } from "../paths.js";
import { unwrapped } from "./plane.js";

/** What is wrong with a feature's rings. A fault that is not `fatal` leaves its area right. */
export interface RingFault {
  fatal: boolean;
  found: string;
}

/** Checks the rings of one feature after another, with edges straight in the layer's own coordinates. */
export class RingChecker {
  /** The feature's rings without repeated vertices, and where in the batch each vertex came from. */
  private plane = new Float64Array(0);
  private next = new Int32Array(0);
  private origin = new Uint32Array(0);

  /** `degreesPerUnit` is null on a grid. */
  constructor(private readonly degreesPerUnit: number | null) {}

  /** The feature has a ring, and each has four vertices at least. */
  check(batch: Batch, feature: number): RingFault | null {
    const xy = this.degreesPerUnit === null ? batch.xy : unwrapped(batch, feature, this.degreesPerUnit);
    const most = batch.vertexOf(feature + 1) - batch.vertexOf(feature);
    if (this.next.length < most) {
      this.plane = new Float64Array(2 * most);
      this.next = new Int32Array(most);
      this.origin = new Uint32Array(most);
    }
    let count = 0;
    let rings = 0;
    let flat = -1;
    for (let path = batch.firstPath[feature]; path < batch.firstPath[feature + 1]; path++) {
      if (batch.roles[path] < Role.Shell) continue;
      const first = count;
      count = this.copyRing(xy, batch.firstVertex[path], batch.firstVertex[path + 1], first);
      if (count - first < 3) return noArea(batch, feature, batch.firstVertex[path]);
      const area = signedPlaneArea(this.plane, first, count);
      if (area === 0) flat = batch.firstVertex[path];
      const forward = area > 0 === (batch.roles[path] === Role.Shell);
      for (let vertex = first, before = count - 1; vertex < count; before = vertex++) {
        if (forward) this.next[before] = vertex;
        else this.next[vertex] = before;
      }
      rings++;
    }
    if (rings === 1 && isStarShaped(this.plane, count)) return null;
    const finding = sweepRings(this.plane, this.next, count);
    if (flat >= 0 && (!finding || finding.kind === "overlap")) return noArea(batch, feature, flat);
    return finding && { fatal: finding.kind !== "overlap", found: this.describe(finding, batch, feature) };
  }

  private copyRing(xy: Float64Array, first: number, end: number, start: number): number {
    const { plane } = this;
    let count = start;
    for (let vertex = first, before = end - 1; vertex < end; before = vertex++) {
      if (xy[2 * vertex] === xy[2 * before] && xy[2 * vertex + 1] === xy[2 * before + 1]) continue;
      plane[2 * count] = xy[2 * vertex];
      plane[2 * count + 1] = xy[2 * vertex + 1];
      this.origin[count++] = vertex;
    }
    return count;
  }

  private describe(finding: Finding, batch: Batch, feature: number): string {
    const { origin } = this;
    if (finding.kind === "crossing") {
      const [ring, other] = [finding.edge, finding.other].map((edge) => ringName(batch, feature, origin[edge]));
      const place = this.crossingPlace(batch, finding.edge, finding.other);
      return `${capital(ring)} crosses ${other === ring ? "itself" : other} at ${place}`;
    }
    const place = describeVertex(batch.xy, origin[finding.vertex]);
    if (finding.kind === "overlap") return `Two edges run along each other from ${place}, as a spike or a shared side`;
    const ring = ringName(batch, feature, origin[finding.edge]);
    if (finding.times > 1) return `${capital(ring)} overlaps itself or another polygon at ${place}`;
    if (ring.startsWith("hole")) return `${capital(ring)} lies outside its shell, or inside another hole, at ${place}`;
    return `${capital(ring)} crosses itself or one of its holes at ${place}`;
  }

  /** turf finds the point. It compares every edge with every other, so it is given just these two. */
  private crossingPlace(batch: Batch, edge: number, other: number): string {
    const { plane, next, origin } = this;
    const position = (vertex: number): number[] => [plane[2 * vertex], plane[2 * vertex + 1]];
    const coordinates = [edge, other].map((first) => [position(first), position(next[first])]);
    const { kinks } = loadPackage("@turf/turf") as typeof Turf;
    const [[x0, y0], [x1, y1]] = coordinates[0];
    const [x, y] = kinks({ type: "MultiLineString", coordinates }).features[0]?.geometry.coordinates ?? [x0, y0];
    // The plane may not be the layer's own, so the point goes back as a share of the edge.
    const share = Math.hypot(x - x0, y - y0) / Math.hypot(x1 - x0, y1 - y0);
    const [from, to] = [2 * origin[edge], 2 * origin[next[edge]]];
    const turn = this.degreesPerUnit === null ? 0 : 360 / this.degreesPerUnit;
    let dx = batch.xy[to] - batch.xy[from];
    if (turn > 0) dx -= turn * Math.round(dx / turn);
    return describePlace(
      batch.xy[from] + share * dx,
      batch.xy[from + 1] + share * (batch.xy[to + 1] - batch.xy[from + 1]),
    );
  }
}

/** Whether a ring goes just once round the mean of its vertices, never turning back. Such a ring is sound, as most are. */
function isStarShaped(xy: Float64Array, count: number): boolean {
  let centreX = 0;
  let centreY = 0;
  for (let vertex = 0; vertex < count; vertex++) {
    centreX += xy[2 * vertex] / count;
    centreY += xy[2 * vertex + 1] / count;
  }
  let turns = 0;
  let halfLaps = 0;
  for (let vertex = 0, before = count - 1; vertex < count; before = vertex++) {
    const y1 = xy[2 * before + 1] - centreY;
    const y2 = xy[2 * vertex + 1] - centreY;
    const one = (xy[2 * before] - centreX) * y2;
    const other = (xy[2 * vertex] - centreX) * y1;
    if (Math.abs(one - other) > 1e-6 * Math.abs(one + other)) turns += one > other ? 1 : -1;
    if (y1 > 0 !== y2 > 0) halfLaps++;
  }
  return Math.abs(turns) === count && halfLaps === 2;
}

function noArea(batch: Batch, feature: number, vertex: number): RingFault {
  const found = `${capital(ringName(batch, feature, vertex))}, at ${describeVertex(batch.xy, vertex)}, encloses no area`;
  return { fatal: true, found };
}

/** Such as "the outer ring" or "hole 2 of polygon 3". */
function ringName(batch: Batch, feature: number, vertex: number): string {
  let shells = 0;
  let polygon = 0;
  let hole = 0;
  for (let path = batch.firstPath[feature]; path < batch.firstPath[feature + 1]; path++) {
    if (batch.roles[path] === Role.Shell) shells++;
    if (batch.firstVertex[path] > vertex) continue;
    polygon = shells;
    hole = batch.roles[path] === Role.Hole ? hole + 1 : 0;
  }
  return `${hole > 0 ? `hole ${hole}` : "the outer ring"}${shells > 1 ? ` of polygon ${polygon}` : ""}`;
}

function capital(text: string): string {
  return text[0].toUpperCase() + text.slice(1);
}
