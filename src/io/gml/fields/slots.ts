import type { Shapes } from "../geometry/shapes.js";
import { isBounds, isGeometry } from "../geometry/vocabulary.js";
import type { Name } from "../xml/names.js";
import type { Tree } from "../xml/tree.js";

/** A place in the features of one type: an element or an attribute, by its path from the feature. */
export class Slot<T> {
  readonly children = new Map<string, Slot<T>>();
  readonly attributes = new Map<string, Slot<T>>();
  /** What a reader keeps for it. */
  value: T | undefined;
  geometry: T | undefined;

  /** The keys of the elements, and last that of an attribute, after an @. */
  constructor(readonly path: readonly string[] = []) {}

  child(key: string): Slot<T> {
    return this.children.get(key) ?? this.add(this.children, key, key);
  }

  attribute(key: string): Slot<T> {
    return this.attributes.get(key) ?? this.add(this.attributes, key, `@${key}`);
  }

  at(path: readonly string[]): Slot<T> {
    return path.reduce<Slot<T>>((slot, key) => (key[0] === "@" ? slot.attribute(key.slice(1)) : slot.child(key)), this);
  }

  private add(slots: Map<string, Slot<T>>, key: string, step: string): Slot<T> {
    const slot = new Slot<T>([...this.path, step]);
    slots.set(key, slot);
    return slot;
  }
}

export interface Visitor<T> {
  /** A value by where its bytes lie. None, for null, has `start === end`. */
  value(slot: Slot<T>, start: number, end: number): void;
  geometry(slot: Slot<T>, element: number): void;
}

/** Attributes that belong to XML's machinery, or only say why a value is absent. */
const NOT_VALUES = new Set(["xmlns", "nil", "nilReason", "owns", "schemaLocation", "remoteSchema"]);

function isValue({ prefix, local }: Name): boolean {
  if (prefix === "xlink") return local === "href" || local === "title";
  return prefix !== "xmlns" && prefix !== "xsi" && !NOT_VALUES.has(local);
}

/** Shows the visitor each value and each geometry of the feature that is the tree's first element. */
export function visitFeature<T>(tree: Tree, shapes: Shapes, root: Slot<T>, visitor: Visitor<T>): void {
  shapes.reset();
  if (isGeometry(tree, 0)) visitor.geometry(root, 0);
  else visit(tree, shapes, 0, root, visitor);
}

function visit<T>(tree: Tree, shapes: Shapes, element: number, slot: Slot<T>, visitor: Visitor<T>): void {
  const { names, after, attributeNames } = tree;
  const isLeaf = !tree.hasChildren(element);
  const hasText = tree.hasText[element] && element > 0;
  const hasAttributes = tree.firstAttribute[element + 1] > tree.firstAttribute[element];
  if (isLeaf && hasAttributes && !hasText) {
    const linked = shapes.linkedBy(element);
    if (linked >= 0) {
      visitor.geometry(slot, linked);
      return;
    }
  }
  const isLink = hasAttributes && tree.attribute(element, "href") >= 0;
  if (hasText || (isLeaf && element > 0 && !isLink)) {
    const isNull = !hasText || (hasAttributes && /^(true|1)$/.test(tree.value(element, "nil") ?? ""));
    visitor.value(slot, tree.start[element], isNull ? tree.start[element] : tree.end[element]);
  }
  for (let at = tree.firstAttribute[element]; at < tree.firstAttribute[element + 1]; at++) {
    const name = attributeNames[at];
    if (isValue(name)) visitor.value(slot.attribute(name.key), tree.valueStart[at], tree.valueEnd[at]);
  }
  for (let child = element + 1; child < after[element]; child = after[child]) {
    if (isGeometry(tree, child)) visitor.geometry(slot, child);
    else if (!isBounds(tree, child)) visit(tree, shapes, child, slot.child(names[child].key), visitor);
  }
}
