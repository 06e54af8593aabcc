import { Readable, type Writable } from "node:stream";
import type { Layer } from "../../core/layer.js";
import { type Clue, type Feature, isPlainWgs84, LAYER } from "../features/carried.js";
import { firstPosition, Trail } from "../features/traces.js";

/** How many streams whose Features went we know not where are kept in mind, and how far back while they flow. */
const MOST_STRAYS = 8;
const LATEST = 32;
/** In degrees: a centroid or a buffer lies this near to its original. */
const REACH = 0.01;

const lineages = new WeakMap<object, Lineage>();
const strays: { trail: Trail; isFlowing: boolean; isPiped: boolean }[] = [];
/** The stream that `pipeline()` has just taken in hand, and the one whose source is being woken. */
let joined: Lineage | undefined;
let waking: Lineage | undefined;
/** The stream for which `pipeline()` is starting a generator. */
let pumped: Lineage | undefined;

/**
 * Which of our streams feeds this one, through whatever code of the user's lies between, and what it has handed out.
 * An async context would tell too, but in Node 20 that slows every promise of the process.
 */
export class Lineage {
  feeder: Lineage | undefined;
  /** Another of our streams is known to get what this one hands out. */
  private isFollowed = false;
  private layer: Layer | undefined;
  private trail: Trail | undefined;
  private hasSearched = false;
  /** The call of `pipeline()` that it is in. */
  private joinedAt = "";

  constructor(readonly stream: Readable | Writable) {
    lineages.set(stream, this);
    // The arguments of a call are made before it, so a new stream is not in the pipeline of the last.
    joined = undefined;
    stream.on("newListener", this.onListener);
    stream.on("pipe", (source: Readable) => {
      const ours = lineages.get(source);
      if (ours) this.follow(ours, true);
      else if (source.readableObjectMode && source instanceof Readable && !this.feeder) this.wake(source);
    });
  }

  static of(stream: object): Lineage | undefined {
    return lineages.get(stream);
  }

  /** Call it when someone starts to iterate over the stream. */
  iterated(): void {
    waking?.follow(this);
    if (pumped && pumped.joinedAt === callSite()) pumped.follow(this);
  }

  /** Follows the pipes through the user's own Transforms. Call it while those still stand. */
  findFollowers(from: object = this.stream, seen = new Set<object>()): void {
    const { pipes = [] } = (from as { _readableState?: { pipes?: object[] } })._readableState ?? {};
    for (const next of pipes) {
      const ours = lineages.get(next);
      if (ours) ours.follow(this);
      else if (!seen.has(next)) this.findFollowers(next, seen.add(next));
    }
  }

  /** Call it with each Feature that the stream hands out. */
  handOut(feature: Feature): void {
    if (feature[LAYER] !== this.layer) this.begin(feature[LAYER]);
    const position = this.trail && firstPosition(feature.geometry);
    if (position) this.trail?.add(position);
  }

  /** What can be told of a Feature with no label from where it has come. */
  clueTo(feature: Feature, isDoubted: boolean): Clue | undefined {
    const fed = this.feeder?.trail;
    if (!fed && strays.length === 0) return undefined;
    const position = firstPosition(feature.geometry);
    // A search that fails is a long one, and a stream that is in doubt already gains nothing by it.
    if (fed) return { layer: fed.layer, isSure: !isDoubted && (!position || fed.has(position)) };
    if (!position || isDoubted) return undefined;
    const isFirst = !this.hasSearched && !this.feeder;
    this.hasSearched = true;
    const stray = strays.findLast(({ trail, isFlowing, isPiped }) =>
      isFlowing
        ? !isPiped && (trail.isNear(position, REACH, LATEST) || (isFirst && trail.has(position)))
        : isFirst && trail.has(position),
    );
    return stray && { layer: stray.trail.layer, isSure: false };
  }

  private begin(layer: Layer | undefined): void {
    const isFirst = this.layer === undefined;
    this.layer = layer;
    // One stream has one CRS, though its layers may differ in other ways.
    if (!isFirst || !layer) return;
    this.findFollowers();
    if (isPlainWgs84(layer)) return;
    this.trail = new Trail(layer);
    if (this.isFollowed) return;
    // While a pipeline() that ends in the user's code is running, its Features are that code's.
    const stray = { trail: this.trail, isFlowing: true, isPiped: this.joinedAt !== "" };
    strays.push(stray);
    if (strays.length > MOST_STRAYS) strays.shift();
    this.stream.once("close", () => (stray.isFlowing = false));
  }

  private follow(feeder: Lineage, isDirect = false): void {
    if (feeder === this || (this.feeder && !isDirect)) return;
    this.feeder = feeder;
    feeder.isFollowed = true;
  }

  /** A source such as `reader.map(fn)` or `Readable.from(generator(reader))` turns to the reader as soon as it is read. */
  private wake(source: Readable): void {
    waking = this;
    try {
      source.read(0);
    } finally {
      waking = undefined;
    }
  }

  /**
   * `pipeline()` listens for the "finish" of each of its streams, in their order and in one go. For a generator it then
   * listens for "drain", and starts it.
   */
  private readonly onListener = (event: string | symbol): void => {
    const { stream } = this;
    const takesFeatures = (stream as Writable).writableObjectMode;
    if (event === "finish" && !this.joinedAt && !stream.listenerCount("readable")) {
      this.joinedAt = callSite();
      if (!this.joinedAt) return;
      if (joined && takesFeatures && joined.joinedAt === this.joinedAt) this.follow(joined);
      joined = (stream as Readable).readableObjectMode ? this : undefined;
      queueMicrotask(() => (joined = undefined));
    } else if (event === "drain" && takesFeatures && !this.feeder && this.joinedAt) {
      pumped = this;
      queueMicrotask(() => (pumped = undefined));
    }
  };
}

/** The callers from the latest `pipeline()` outwards, which tell one call of it from the next. Empty outside it. */
function callSite(): string {
  const { stackTraceLimit } = Error;
  Reflect.set(Error, "stackTraceLimit", 40);
  const lines = String(new Error().stack).split("\n");
  Reflect.set(Error, "stackTraceLimit", stackTraceLimit);
  const at = lines.findIndex((line) => line.includes("pipelineImpl"));
  return at < 0 ? "" : lines.slice(at + 1, at + 12).join();
}
