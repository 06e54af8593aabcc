import { isUtf8 } from "node:buffer";
import { GroundgridError, userError } from "../../core/errors.js";
import type { Limits } from "../../core/limits.js";
import { type Context, Document, type Listener, notGml } from "./document.js";
import { FeatureType, type Reading } from "./feature-type.js";
import { Shapes } from "./geometry/shapes.js";
import { Links, parseFeature } from "./links.js";
import { Spool } from "./spool.js";
import { Tree } from "./xml/tree.js";

/** The numbers that are kept for each feature: where it starts, its length, its type and its context. */
export const PLACE = 4;
const MOST_TYPES = 10_000;

/** One pass over a whole text, which learns what a schema would have said, and where each feature lies. */
export class Scan implements Listener {
  /** By local name. */
  readonly types = new Map<string, FeatureType>();
  readonly contexts: Context[] = [];
  readonly places = new Spool();
  readonly document: Document;
  private readonly tree: Tree;
  private readonly reading: Reading;
  private readonly place = new Float64Array(PLACE);
  private readonly placeBytes = new Uint8Array(this.place.buffer);
  private readonly contextNumbers = new Map<string, number>();
  private lastContext: Context | undefined;
  private checked: Buffer | undefined;

  constructor(
    limits: Limits,
    featureDepth?: number,
    readonly links?: Links,
  ) {
    this.tree = new Tree(limits);
    const tree = links ? new Tree(limits) : this.tree;
    this.reading = { tree, shapes: new Shapes(tree), isUtf8: false, fields: 0 };
    this.document = new Document(this.tree, limits, this, featureDepth);
  }

  /** Geometries stand apart from the features, or are made of parts that do. */
  get needsLinks(): boolean {
    return this.document.looseDepth !== undefined || this.reading.shapes.hasLooseLink;
  }

  feature(position: number, context: Context): void {
    const { tree, reading, place } = this;
    const [start, end] = [tree.outerStart[0], tree.outerEnd[0]];
    if (this.links) {
      reading.tree.use(this.links.complete(tree.bytes.subarray(start, end)));
      parseFeature(reading.tree, 0, reading.tree.bytes.length);
    } else if (this.checked !== tree.bytes) {
      this.checked = tree.bytes;
      reading.isUtf8 = isUtf8(tree.bytes.subarray(start, tree.bytes.lastIndexOf(">")));
    }
    const type = this.typeOf(tree.names[0].local);
    type.add(context);
    if (context !== this.lastContext) place[3] = this.numberOf(context);
    this.lastContext = context;
    place[0] = position + start;
    place[1] = end - start;
    place[2] = type.number;
    this.places.append(this.placeBytes);
  }

  close(): void {
    this.places.close();
    this.links?.close();
  }

  private typeOf(name: string): FeatureType {
    let type = this.types.get(name);
    if (!type) {
      if (this.types.size === MOST_TYPES)
        throw new GroundgridError("LIMIT_EXCEEDED", `The file has over ${MOST_TYPES} types of feature. Export fewer.`);
      type = new FeatureType(this.types.size, this.reading);
      this.types.set(name, type);
    }
    return type;
  }

  private numberOf(context: Context): number {
    const key = `${context.srsDimension} ${context.srsName}`;
    const number = this.contextNumbers.get(key) ?? this.contexts.push(context) - 1;
    this.contextNumbers.set(key, number);
    return number;
  }
}

/** One pass does for nearly every file. One with links, or whose features nothing marks, takes more. */
export async function scanText(text: () => AsyncIterable<Buffer>, limits: Limits): Promise<Scan> {
  let scan = new Scan(limits);
  const run = async (next: Scan): Promise<void> => {
    if (next !== scan) scan.close();
    scan = next;
    await readLocated(scan.document, text);
  };
  try {
    await run(scan);
    const { features, looseDepth, namesGml, isCollection, root } = scan.document;
    if (features === 0 && looseDepth !== undefined && namesGml) await run(new Scan(limits, looseDepth));
    else if (features === 0 ? !isCollection : !namesGml) throw notGml(root);
    else if (scan.needsLinks) {
      const links = new Links(limits);
      const tree = new Tree(limits);
      const collect = (): void => links.collect(tree);
      scan.close();
      scan = new Scan(limits, undefined, links);
      await readLocated(new Document(tree, limits, { feature: collect, geometry: collect }), text);
      await run(scan);
    }
    return scan;
  } catch (error) {
    scan.close();
    throw error;
  }
}

/** Lines are counted only once there is a fault to place. */
async function readLocated(document: Document, text: () => AsyncIterable<Buffer>): Promise<void> {
  try {
    await document.read(text());
  } catch (caught) {
    const error = userError(caught);
    if (error.file !== undefined || document.faultAt === 0 || !/^(BAD_GML|TRUNCATED|LIMIT)/.test(error.code))
      throw error;
    let line = 1;
    let column = 1;
    let left = document.faultAt;
    for await (const whole of text()) {
      const piece = whole.subarray(0, left);
      for (let at = piece.indexOf(0x0a); at >= 0; at = piece.indexOf(0x0a, at + 1)) [line, column] = [line + 1, -at];
      column += piece.length;
      left -= piece.length;
      if (left === 0) break;
    }
    throw new GroundgridError(error.code, `Line ${line}, column ${column}: ${error.reason}`, error);
  }
}
