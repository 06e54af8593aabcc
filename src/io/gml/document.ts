import { GroundgridError, userError } from "../../core/errors.js";
import { type Limits, limitError } from "../../core/limits.js";
import { CHUNK_BYTES, growBuffer, recycle, takeBuffer } from "../files/buffers.js";
import { badGml, excerpt } from "./faults.js";
import { Tag, tagOf } from "./geometry/vocabulary.js";
import { isDataRoot } from "./recognise.js";
import type { Name } from "./xml/names.js";
import { BANG, LESS, NEEDS_MORE, QUESTION, SLASH, type Tree } from "./xml/tree.js";

/** What the collections around a feature say of its coordinates. */
export interface Context {
  srsName?: string;
  srsDimension?: string;
}

/** Each call finds its element first in the tree. */
export interface Listener {
  /** `position` is where the tree's bytes start in the whole text. */
  feature(position: number, context: Context): void;
  /** A geometry that stands outside any feature. */
  geometry?(): void;
}

interface Open {
  name: Name;
  holdsFeatures: boolean;
  context: Context;
}

const MEMBER = /^(members?|\w+Members?|Insert|Replace|replace|\w+_layer)$/;
const COLLECTION = /Collection|(DataSet|Dataset|CityModel|^msGMLOutput)$/;
const EXCEPTION = /^(Service)?ExceptionReport$/;
/** What stands beside the features in a member, or has an id and is no feature. */
const BESIDE = /^(name|description|Filter|null|Null|Time(Period|Instant))$/;
/** Read whole, for what they say of the file. */
const NOTES = new Set(["boundedBy", "truncatedResponse", "AA_Koordinatenreferenzsystemangaben"]);

/**
 * Walks a GML text and finds its features with no schema: what a member holds, and any other element with a `gml:id`
 * or a `fid`. With `featureDepth`, they are instead all the elements that lie so deep.
 */
export class Document {
  features = 0;
  root: Name | undefined;
  namesGml = false;
  /** Something in it is a collection, so it may have no feature and still be a layer. */
  isCollection = false;
  /** Set by the first geometry outside any feature: how deep the element lies that it seems to belong to. */
  looseDepth: number | undefined;
  /** What WFS says of its reply: how many features match, how many it holds, and whether more follow. */
  matched = 0;
  returned = 0;
  hasMore = false;
  /** The CRS that a German NAS file gives as its standard, before or after its features. */
  standardSrs: string | undefined;
  /** The first that a collection names. */
  srsName: string | undefined;
  /** Where the fault lies in the text, once one has been thrown. */
  faultAt = 0;

  private readonly open: Open[] = [];
  private position = 0;
  private isInFeature = false;

  constructor(
    private readonly tree: Tree,
    private readonly limits: Limits,
    private readonly listener: Listener,
    private readonly featureDepth?: number,
  ) {}

  async read(pieces: AsyncIterable<Buffer>): Promise<void> {
    let bytes = takeBuffer();
    let length = 0;
    // An unfinished feature is read again only when it has doubled, which keeps the time linear.
    let retryAt = 0;
    const advance = (): void => {
      // A download that failed may leave a run of zeros, which would pass for blanks. After the end they do no harm.
      const zero = bytes.subarray(0, length).indexOf(0);
      let used = this.walk(bytes.subarray(0, zero < 0 ? length : zero));
      if (zero >= 0 && (this.open.length > 0 || !this.root)) {
        this.tree.faultAt = zero;
        throw badGml("The file has a zero byte, which XML never holds", "It is damaged: copy or download it again.");
      }
      if (zero >= 0) used = this.walk(bytes.subarray(used, length)) + used;
      bytes.copyWithin(0, used, length);
      length -= used;
      this.position += used;
      this.tree.faultAt = 0;
      this.checkSize(length);
      retryAt = length > CHUNK_BYTES ? Math.min(2 * length, this.limits.featureBytes + 1) : 0;
    };
    try {
      for await (const piece of pieces) {
        if (length + piece.length > bytes.length) bytes = growBuffer(bytes, length, length + piece.length);
        length += piece.copy(bytes, length);
        if (length >= retryAt) advance();
      }
      advance();
      if (length > 0 || this.open.length > 0 || !this.root) {
        this.tree.faultAt = length;
        const found =
          this.root || length > 0 ? "The file ends before its XML does. It has been cut short" : "The file is empty";
        throw new GroundgridError("TRUNCATED", `${found}: copy or download it again.`);
      }
    } catch (error) {
      this.faultAt = this.position + this.tree.faultAt;
      throw userError(error).at({ feature: this.isInFeature ? this.features + 1 : undefined });
    } finally {
      recycle(bytes);
    }
  }

  /** Returns how many of the bytes it has dealt with. */
  private walk(bytes: Buffer): number {
    const { tree, open } = this;
    const { length } = bytes;
    let at = 0;
    tree.use(bytes);
    for (;;) {
      while (at < length && bytes[at] <= 0x20) at++;
      if (at < length && bytes[at] !== LESS) {
        if (open.length === 0) throw tree.broken(at);
        at = bytes.indexOf(LESS, at);
      }
      if (at < 0) return length;
      if (at + 1 >= length) return at;
      const mark = bytes[at + 1];
      const next =
        mark === SLASH ? this.leave(at) : mark === BANG || mark === QUESTION ? tree.skipOther(at) : this.enter(at);
      if (next === NEEDS_MORE) return at;
      at = next;
    }
  }

  private leave(at: number): number {
    const end = this.tree.close(at, this.open.at(-1)?.name);
    if (end !== NEEDS_MORE) this.open.pop();
    return end;
  }

  private enter(at: number): number {
    const { tree, open } = this;
    tree.count = 0;
    const end = tree.open(at, -1);
    if (end === NEEDS_MORE) return end;
    tree.faultAt = at;
    const [name] = tree.names;
    const parent = open.at(-1);
    if (!parent && this.root) throw badGml("A second XML document follows the first", "Give each a file of its own.");
    if (!parent && !isDataRoot(name.local)) throw notGml(name);
    this.namesGml ||= /opengis\.net\/(gml|wfs)/.test(tree.bytes.toString("latin1", at, end));

    const role = this.roleOf(name, parent);
    if (role === "container") {
      this.root ??= name;
      this.isCollection ||= COLLECTION.test(name.local);
      this.readCounts();
      const context = this.contextOf(0, parent?.context ?? {});
      if (!tree.isEmptyTag(0)) open.push({ name, holdsFeatures: MEMBER.test(name.local), context });
      tree.checkDepth(open.length, at);
      return end;
    }

    this.isInFeature = role === "feature";
    tree.count = 0;
    const after = tree.parse(at);
    if (after === NEEDS_MORE) return after;
    this.checkSize(after - at);
    this.root ??= name;
    this.namesGml ||= tree.bytes.subarray(at, after).includes("opengis.net/gml");
    if (role === "feature") {
      this.listener.feature(this.position, parent?.context ?? {});
      this.features++;
    } else if (role === "geometry") {
      this.looseDepth ??= parent?.holdsFeatures ? open.length : ownerDepth(open);
      this.listener.geometry?.();
    } else this.readNote(parent);
    this.isInFeature = false;
    return after;
  }

  private roleOf(name: Name, parent: Open | undefined): "container" | "feature" | "geometry" | "note" {
    const { tree } = this;
    const { local } = name;
    if (NOTES.has(local) || (local.endsWith("Report") && EXCEPTION.test(local))) return "note";
    if (this.featureDepth !== undefined) {
      if (this.open.length !== this.featureDepth) return "container";
      return BESIDE.test(local) ? "note" : "feature";
    }
    const tag = tagOf(name);
    if (tag >= Tag.Point && (name.key !== local || !parent?.holdsFeatures))
      return tag === Tag.Box ? "note" : "geometry";
    if (!parent) return "container";
    const id = tree.attribute(0, "id");
    const hasId = (id >= 0 && tree.attributeNames[id].prefix !== "") || tree.attribute(0, "fid") >= 0;
    if (!parent.holdsFeatures && !hasId) return "container";
    if (/FeatureCollection$|^SpatialDataSet$/.test(local)) return "container";
    return BESIDE.test(local) ? "note" : "feature";
  }

  private readCounts(): void {
    const { tree } = this;
    if (tree.firstAttribute[1] === 0 || this.open.some(({ name }) => name.local === "additionalObjects")) return;
    const count = (name: string): number => Number(tree.value(0, name)) || 0;
    this.matched = Math.max(this.matched, count("numberMatched"));
    this.returned = Math.max(this.returned, count("numberReturned"), count("numberOfFeatures"));
    this.hasMore ||= Boolean(tree.value(0, "next"));
  }

  private readNote(parent: Open | undefined): void {
    const { tree } = this;
    const { local } = tree.names[0];
    if (EXCEPTION.test(local)) {
      const said = excerpt(tree.text(0).replace(/\s+/g, " "), 300);
      throw badGml(`The server sent an error in place of features: ${said}`, "Mend the request, and download again.");
    }
    if (local === "truncatedResponse") this.hasMore = true;
    else if (local === "boundedBy") {
      if (parent && tree.count > 1) parent.context = this.contextOf(1, parent.context);
    } else {
      const [crs, standard] = [tree.child(0, "crs"), tree.child(0, "standard")];
      if (crs >= 0 && standard >= 0 && /^(true|1)$/.test(tree.text(standard)))
        this.standardSrs = tree.value(crs, "href");
    }
  }

  private contextOf(element: number, outer: Context): Context {
    const srsName = this.tree.value(element, "srsName") || undefined;
    const srsDimension = this.tree.value(element, "srsDimension");
    if (srsName === undefined && srsDimension === undefined) return outer;
    this.srsName ??= srsName;
    return { srsName: srsName ?? outer.srsName, srsDimension: srsDimension ?? outer.srsDimension };
  }

  private checkSize(size: number): void {
    if (size <= this.limits.featureBytes) return;
    throw limitError(
      "featureBytes",
      this.limits,
      `${this.isInFeature ? "The feature" : "An element"} takes ${size} bytes or more`,
    );
  }
}

/** A geometry lies in a property of its feature, and sometimes in a choice within that, as in `geometrie/vlak`. */
function ownerDepth(open: readonly Open[]): number {
  return Math.max(0, open.length - (/^geometr(y|ie|ia)$/i.test(open.at(-2)?.name.local ?? "") ? 3 : 2));
}

export function notGml(root: Name | undefined): GroundgridError {
  const reason = `This is XML that starts with <${root?.qualified}>, and it holds no GML features. Check that it is the right file.`;
  return new GroundgridError("UNKNOWN_FORMAT", reason);
}
