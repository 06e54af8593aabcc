import { type Batch, Kind, type Outline, Role } from "../../../core/batch.js";
import { tidyRings } from "../../../geometry/rings.js";
import { badGml } from "../faults.js";
import type { Tree } from "../xml/tree.js";
import type { Curves } from "./curves.js";
import { requireRemark, type Shapes } from "./shapes.js";
import { Tag, tagOf } from "./vocabulary.js";

/** Makes GML's geometries into the paths of a batch. */
export class GeometryReader {
  constructor(
    private readonly tree: Tree,
    private readonly shapes: Shapes,
    private readonly curves: Curves,
    private readonly degrees: boolean,
  ) {}

  /** Adds some geometries as the paths of the next feature, and returns its kind. */
  read(batch: Batch, geometries: readonly number[]): Kind {
    if (geometries.length === 0) return Kind.Null;
    const kind = this.shapes.gather(geometries);
    const { found } = this.shapes;
    const first = batch.pathCount;
    if (kind === Kind.GeometryCollection) {
      const children = found.map((shape): Outline => {
        const before = batch.pathCount;
        return { kind: this.readShape(batch, shape), paths: batch.pathCount - before };
      });
      batch.outlines.set(batch.count, { kind, paths: batch.pathCount - first, children });
    } else if (kind === Kind.MultiPoint) {
      for (const point of found) this.addPoint(batch, point);
      endPath(batch, Role.Points);
    } else {
      let last: Kind = kind;
      for (const shape of found) last = this.readShape(batch, shape);
      if (last === Kind.MultiPolygon) return last;
    }
    return kind;
  }

  private readShape(batch: Batch, shape: number): Kind {
    const kind = this.shapes.kindOf(shape);
    if (kind === Kind.Polygon) return this.readPolygon(batch, shape) > 1 ? Kind.MultiPolygon : kind;
    if (kind === Kind.Point) this.addPoint(batch, shape);
    else this.curves.add(batch, shape);
    endPath(batch, kind === Kind.Point ? Role.Points : Role.Line);
    return kind;
  }

  private addPoint(batch: Batch, point: number): void {
    const before = batch.vertexCount;
    this.curves.addPositions(batch, point, 0);
    if (batch.vertexCount > before + 1) throw badGml(`A point has ${batch.vertexCount - before} positions`);
  }

  /** Returns how many shells it has. */
  private readPolygon(batch: Batch, polygon: number): number {
    const { tree, curves } = this;
    const first = batch.pathCount;
    const name = tree.names[polygon];
    if (tagOf(name) === Tag.Box) this.addBox(batch, polygon);
    else if (name.local.startsWith("Simple")) {
      curves.addPositions(batch, polygon, 0);
      const start = batch.firstVertex[first];
      if (batch.vertexCount > start) batch.addVertex(batch.xy[2 * start], batch.xy[2 * start + 1], batch.z?.[start]);
      endPath(batch, Role.Shell);
    } else {
      for (let part = polygon + 1; part < tree.after[polygon]; part = tree.after[part]) {
        const { local } = tree.names[part];
        const isShell = local === "exterior" || local === "outerBoundaryIs";
        if (!isShell && local !== "interior" && local !== "innerBoundaryIs") requireRemark(tree, part);
        else {
          for (const ring of this.shapes.heldBy(part, 0)) {
            curves.add(batch, ring);
            endPath(batch, isShell ? Role.Shell : Role.Hole);
          }
        }
      }
    }
    return tidyRings(batch, first, this.degrees);
  }

  private addBox(batch: Batch, box: number): void {
    const corners = this.curves.take(batch, box, 0);
    if (corners.length !== 2) throw badGml(`A box has ${corners.length} corners, not 2`);
    for (const corner of [0, 1, 3, 2, 0]) batch.addVertex(corners[corner & 1][0], corners[corner >> 1][1]);
    batch.endPath(Role.Shell);
  }
}

/** An empty geometry has no path. */
function endPath(batch: Batch, role: Role): void {
  if (batch.vertexCount > batch.firstVertex[batch.pathCount]) batch.endPath(role);
}
