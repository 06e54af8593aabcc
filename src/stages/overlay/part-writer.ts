import { Batch, type Kind, type Role } from "../../core/batch.js";
import { distanceToEdge, nearestShare, type Polygon } from "../../geometry/overlay/region.js";
import { addPolygons, type ClippingPlane } from "../clipping-plane.js";

/** Builds the geometry of a batch's parts beside it, and then puts that in its place. */
export class PartWriter {
  private readonly parts = new Batch();
  /** The parcel that is being cut: its vertices on the plane, and the first of them by place. */
  private points = new Float64Array(0);
  private readonly known = new Map<number, number>();

  constructor(private readonly plane: ClippingPlane) {}

  /** Adds a feature as it is. */
  copy(batch: Batch, feature: number): void {
    const { parts } = this;
    const [first, end, start] = [batch.vertexOf(feature), batch.vertexOf(feature + 1), parts.vertexCount];
    parts.reserve(end - first);
    parts.xy.set(batch.xy.subarray(2 * first, 2 * end), 2 * start);
    if (batch.z) parts.needZ().set(batch.z.subarray(first, end), start);
    if (batch.m) parts.needM().set(batch.m.subarray(first, end), start);
    for (let path = batch.firstPath[feature]; path < batch.firstPath[feature + 1]; path++) {
      parts.vertexCount = start + batch.firstVertex[path + 1] - first;
      parts.endPath(batch.roles[path] as Role);
    }
    const outline = batch.outlines.get(feature);
    if (outline) parts.outlines.set(parts.count, outline);
    parts.endFeature(batch.kinds[feature] as Kind);
  }

  /** Makes ready to add parts of this feature. */
  begin(batch: Batch, feature: number): void {
    const first = batch.vertexOf(feature);
    const points = batch.xy.slice(2 * first, 2 * batch.vertexOf(feature + 1));
    this.plane.project(points);
    this.points = points;
    this.known.clear();
    for (let i = 0; i < points.length; i += 2) this.known.set(keyOf(points[i], points[i + 1]), i);
  }

  /** The parcel's own vertices keep every digit. A new one takes Z and M from the parcel's edges. */
  add(batch: Batch, feature: number, polygons: readonly Polygon[]): void {
    const { parts, points } = this;
    const { xy, z, m } = batch;
    addPolygons(parts, polygons, (x, y) => {
      const at = this.known.get(keyOf(x, y));
      if (at !== undefined && points[at] === x && points[at + 1] === y) {
        const vertex = batch.vertexOf(feature) + at / 2;
        parts.addVertex(xy[2 * vertex], xy[2 * vertex + 1], z?.[vertex], m?.[vertex]);
      } else {
        const [newZ, newM] = [z, m].map((values) => (values ? this.between(batch, feature, values, x, y) : undefined));
        parts.addVertex(...this.plane.unproject(x, y), newZ, newM);
      }
    });
  }

  /** Gives the batch the geometry that has been added, and starts again. */
  replace(batch: Batch): void {
    const { parts } = this;
    const { kinds, firstPath, roles, firstVertex, xy } = batch;
    for (const name of GEOMETRY) Object.assign(batch, { [name]: parts[name] });
    batch.geodetic = null;
    batch.outlines.clear();
    for (const [feature, outline] of parts.outlines) batch.outlines.set(feature, outline);
    Object.assign(parts, { kinds, firstPath, roles, firstVertex, xy }).reset(0);
  }

  /** Linear along an edge. Inside, the mean of each edge's nearest value, by the inverse square of its distance. */
  private between(batch: Batch, feature: number, values: Float64Array, x: number, y: number): number {
    const first = batch.vertexOf(feature);
    let [sum, weights] = [0, 0];
    for (let path = batch.firstPath[feature]; path < batch.firstPath[feature + 1]; path++) {
      for (let vertex = batch.firstVertex[path]; vertex < batch.firstVertex[path + 1] - 1; vertex++) {
        const i = 2 * (vertex - first);
        const value = values[vertex] + nearestShare(this.points, i, x, y) * (values[vertex + 1] - values[vertex]);
        if (Number.isNaN(value)) continue;
        const weight = 1 / (1 + distanceToEdge(this.points, i, x, y) ** 2);
        sum += weight * value;
        weights += weight;
      }
    }
    return Math.round((1e4 * sum) / weights) / 1e4;
  }
}

const GEOMETRY = [
  "count",
  "pathCount",
  "vertexCount",
  "kinds",
  "firstPath",
  "roles",
  "firstVertex",
  "xy",
  "z",
  "m",
] as const;

/** The same for two places only by a chance of one in 2⁵². */
function keyOf(x: number, y: number): number {
  return (Math.imul(x, 0x9e3779b1) >>> 6) * 2 ** 26 + ((Math.imul(y, 0x85ebca6b) ^ x) >>> 6);
}
