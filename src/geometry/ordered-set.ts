const NONE = -1;

/**
 * The edges on a sweep line, from the bottom up, as a treap. It is changed by opening it at a vertex, which takes out
 * the edges through that vertex, and closing it again round those that leave the vertex.
 */
export class OrderedSet {
  /** The edges next to the opening, or −1. */
  below = NONE;
  over = NONE;

  private readonly left: Int32Array;
  private readonly right: Int32Array;
  private root = NONE;
  /** The two trees that {@link split} leaves. */
  private lower = NONE;
  private upper = NONE;
  private through: number[] = [];

  /** `above` is positive where an edge passes above a vertex, and zero where it passes through. */
  constructor(
    edges: number,
    private readonly above: (edge: number, vertex: number) => number,
  ) {
    this.left = new Int32Array(edges);
    this.right = new Int32Array(edges);
  }

  open(vertex: number): number[] {
    this.below = this.over = NONE;
    this.through = [];
    this.split(this.root, vertex);
    for (let edge = this.lower; edge !== NONE; edge = this.right[edge]) this.below = edge;
    for (let edge = this.upper; edge !== NONE; edge = this.left[edge]) this.over = edge;
    return this.through;
  }

  /** `edges` are in order, from the bottom up. */
  close(edges: readonly number[]): void {
    let middle = NONE;
    for (const edge of edges) {
      this.left[edge] = this.right[edge] = NONE;
      middle = this.join(middle, edge);
    }
    this.root = this.join(this.join(this.lower, middle), this.upper);
  }

  private split(tree: number, vertex: number): void {
    if (tree === NONE) {
      this.lower = this.upper = NONE;
      return;
    }
    const side = this.above(tree, vertex);
    if (side < 0) {
      this.split(this.right[tree], vertex);
      this.right[tree] = this.lower;
      this.lower = tree;
    } else if (side > 0) {
      this.split(this.left[tree], vertex);
      this.left[tree] = this.upper;
      this.upper = tree;
    } else {
      this.through.push(tree);
      this.split(this.left[tree], vertex);
      const { lower } = this;
      this.split(this.right[tree], vertex);
      this.lower = lower;
    }
  }

  private join(lower: number, upper: number): number {
    if (lower === NONE) return upper;
    if (upper === NONE) return lower;
    if (priority(lower) > priority(upper)) {
      this.right[lower] = this.join(this.right[lower], upper);
      return lower;
    }
    this.left[upper] = this.join(lower, this.left[upper]);
    return upper;
  }
}

/** A hash stands in for chance, so that a result never varies. */
function priority(edge: number): number {
  const mixed = Math.imul(edge ^ (edge >>> 15), 0x2c1b3c6d);
  return Math.imul(mixed ^ (mixed >>> 13), 0x297a2d39);
}
