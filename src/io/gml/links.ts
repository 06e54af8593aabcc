import { type Limits, limitError } from "../../core/limits.js";
import { isGeometry } from "./geometry/vocabulary.js";
import { Spool } from "./spool.js";
import type { Tree } from "./xml/tree.js";

const LINK = /href\s*=\s*["']#([^"'<]+)/g;

/** The geometries of a file whose features link to them by `xlink:href`. Their ids are in memory, and their text is not. */
export class Links {
  private readonly spool = new Spool();
  private readonly places = new Map<string, [position: number, length: number]>();

  constructor(private readonly limits: Limits) {}

  /** Keeps each geometry of the tree that has an id. */
  collect(tree: Tree): void {
    let outermost = { end: 0, shift: 0 };
    for (let element = 0; element < tree.count; element++) {
      const id = isGeometry(tree, element) ? tree.attribute(element, "id") : -1;
      if (id < 0) continue;
      const [start, end] = [tree.outerStart[element], tree.outerEnd[element]];
      if (start >= outermost.end) {
        outermost = { end, shift: this.spool.size - start };
        this.spool.append(tree.bytes.subarray(start, end));
      }
      const key = tree.bytes.toString("latin1", tree.valueStart[id], tree.valueEnd[id]);
      this.places.set(key, [start + outermost.shift, end - start]);
    }
  }

  /** A feature's text, followed by that of each geometry that it leads to, so that any thread can read it alone. */
  complete(feature: Buffer): Buffer {
    const parts = [feature];
    const seen = new Set<string>();
    let size = feature.length;
    for (const part of parts) {
      for (const [, id] of part.toString("latin1").matchAll(LINK)) {
        const place = this.places.get(id);
        if (!place || seen.has(id)) continue;
        seen.add(id);
        size += place[1];
        if (size > this.limits.featureBytes)
          throw limitError("featureBytes", this.limits, `A feature and what it links to take ${size} bytes or more`);
        parts.push(this.spool.read(...place));
      }
    }
    return Buffer.concat(parts);
  }

  close(): void {
    this.spool.close();
  }
}

/** Reads a feature, and the geometries that {@link Links.complete} has put after it. False if the bytes end too soon. */
export function parseFeature(tree: Tree, start: number, end: number): boolean {
  tree.count = 0;
  let at = start;
  while (at >= 0 && at < end) at = tree.parse(at);
  return at === end;
}
