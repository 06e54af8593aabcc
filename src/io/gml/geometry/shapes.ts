import { Kind } from "../../../core/batch.js";
import { badGml, excerpt } from "../faults.js";
import type { Tree } from "../xml/tree.js";
import { isGeometry, Tag, tagOf } from "./vocabulary.js";

const DEEPEST_LINK = 200;
const MULTI_KINDS: Readonly<Record<string, Kind>> = {
  MultiPoint: Kind.MultiPoint,
  MultiLineString: Kind.MultiLineString,
  MultiCurve: Kind.MultiLineString,
};

/** Finds the points, curves and polygons of a feature's geometry, without reading a coordinate. */
export class Shapes {
  /** Their elements, in order. */
  readonly found: number[] = [];
  /** Set once a part has linked to something that the tree does not hold. */
  hasLooseLink = false;
  private ids: Map<string, number> | undefined;
  private linksLeft = 0;

  constructor(private readonly tree: Tree) {}

  /** Call it for each new feature. */
  reset(): void {
    this.ids = undefined;
    // Links that lead in a circle, or that double at each step, run out.
    this.linksLeft = 16 * this.tree.count;
  }

  /** Fills `found` from some geometries that are to be one, and returns its kind. */
  gather(geometries: readonly number[]): Kind {
    const { found } = this;
    const { names } = this.tree;
    found.length = 0;
    for (const geometry of geometries) this.add(geometry, 0);
    const outer = names[geometries[0]];
    if (tagOf(outer) === Tag.Collection) return Kind.GeometryCollection;
    if (found.length === 0)
      return tagOf(outer) === Tag.Multi ? (MULTI_KINDS[outer.local] ?? Kind.MultiPolygon) : Kind.Polygon;
    const kind = this.kindOf(found[0]);
    for (let i = 1; i < found.length; i++) if (this.kindOf(found[i]) !== kind) return Kind.GeometryCollection;
    return found.length > 1 || tagOf(outer) === Tag.Multi ? ((kind + 1) as Kind) : kind;
  }

  kindOf(shape: number): Kind {
    const tag = tagOf(this.tree.names[shape]);
    return tag === Tag.Point ? Kind.Point : tag === Tag.Curve ? Kind.LineString : Kind.Polygon;
  }

  /** The elements that a part, such as a `curveMember`, holds or links to. */
  heldBy(part: number, depth: number): number[] {
    const { tree } = this;
    const held: number[] = [];
    for (let child = part + 1; child < tree.after[part]; child = tree.after[child]) held.push(child);
    const href = held.length > 0 ? undefined : tree.value(part, "href");
    if (href === undefined) return held;
    const target = this.linkedBy(part);
    if (target < 0) {
      this.hasLooseLink = true;
      throw badGml(
        `A <${tree.names[part].qualified}> links to ${excerpt(href, 100)}, which is no geometry of this file, and nothing is fetched`,
        "Get the file with its links resolved.",
      );
    }
    this.linksLeft -= tree.after[target] - target;
    if (depth > DEEPEST_LINK || this.linksLeft < 0) throw badGml("The geometry's links lead on without end");
    return [target];
  }

  /** The geometry that an element's `xlink:href` names, or -1. */
  linkedBy(element: number): number {
    const { tree } = this;
    const href = tree.value(element, "href");
    if (!href?.startsWith("#")) return -1;
    if (!this.ids) {
      this.ids = new Map();
      for (let at = 0; at < tree.count; at++) {
        const id = isGeometry(tree, at) ? tree.value(at, "id") : undefined;
        if (id !== undefined) this.ids.set(id, at);
      }
    }
    return this.ids.get(href.slice(1)) ?? -1;
  }

  private add(element: number, depth: number): void {
    const { names, after } = this.tree;
    const tag = tagOf(names[element]);
    if (tag < Tag.Point || tag === Tag.Solid) throw notRead(this.tree, element);
    if (tag < Tag.Surface) {
      this.found.push(element);
      return;
    }
    for (let part = element + 1; part < after[element]; part = after[part]) {
      if (tagOf(names[part]) === Tag.Part) for (const held of this.heldBy(part, depth)) this.add(held, depth + 1);
      else requireRemark(this.tree, part);
    }
  }
}

const REMARKS = /^(name|description\w*|identifier|metaDataProperty|boundedBy|elevation|\w+Accuracy|vertical\w+)$/;

/** Refuses an element of a geometry that would be passed over, unless it has no bearing on the shape. */
export function requireRemark(tree: Tree, element: number): void {
  if (!REMARKS.test(tree.names[element].local)) throw notRead(tree, element);
}

export function notRead(tree: Tree, element: number): Error {
  return badGml(
    `The geometry has a <${tree.names[element].qualified}>, which is not read there`,
    "Export it with straight edges or circular arcs, choose another with --geometry, or skip it with --on-error skip.",
  );
}
