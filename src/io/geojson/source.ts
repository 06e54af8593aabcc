import { open } from "node:fs/promises";
import type { Members, Value } from "../../core/attributes.js";
import { GroundgridError, userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { WGS84_CRS } from "../../crs/wgs84.js";
import { chooseCrs } from "../crs/declared.js";
import { type Declared, readCrsRecord } from "../crs/record.js";
import { CHUNK_BYTES, recycle } from "../files/buffers.js";
import { type ByteSource, openBytes, readRange } from "../files/byte-source.js";
import type { Chunk, OpenOptions, Range, Source } from "../format.js";
import { stringifyValue, toPlain } from "../json/stringify.js";
import { type ReplyCounts, warnIfPartial } from "../partial-download.js";
import { UTF8 } from "../text/charsets.js";
import { decodeText } from "../text/decode.js";
import { readCrsMember, requireSameCrs } from "./crs-member.js";
import { Cuts } from "./cuts.js";
import type { GeoJsonDecoding } from "./decoder.js";
import { findHead, type Head, parseMembers } from "./head.js";
import { Splitter } from "./splitter.js";

const OWN_MEMBERS = new Set(["type", "features", "crs", "bbox", "groundgrid"]);
const FIRST_POSITION = /"coordinates"\s*:[\s[]*([-+.\deE]+)\s*,\s*([-+.\deE]+)/;

export interface GeoJsonInput {
  bytes: ByteSource;
  /** The path of a regular file. */
  path?: string;
  /** Its name says that it is newline-delimited. */
  namedLines: boolean;
  /** Hand out features as they arrive, and wait for a `crs` member after them only if something foretells one. */
  live?: boolean;
}

export async function openGeoJson(
  path: string,
  options: OpenOptions,
  namedLines: boolean,
): Promise<Source<GeoJsonDecoding>> {
  const bytes = openBytes(path, options);
  return geoJsonSource({ bytes, path: Number.isNaN(bytes.size) ? undefined : path, namedLines }, options);
}

export async function geoJsonSource(input: GeoJsonInput, options: OpenOptions): Promise<Source<GeoJsonDecoding>> {
  const text = new GeoJsonText(input, options);
  try {
    const head = await text.findHead();
    const declaring = await text.declaringMembers(head);
    const declared = chooseCrs(() => declaredIn(declaring), options) ?? { crs: WGS84_CRS };
    const layer: Layer = { ...declared, members: foreignMembers(head.members) };
    const divisible = head.layout === "lines" && text.isPlainFile;
    return {
      layer,
      decoding: { limits: options.limits, crsGiven: options.from !== undefined },
      charset: text.charset,
      files: input.path === undefined ? [] : [input.path],
      divisible,
      chunks: (last) =>
        text.chunks(head, last, divisible ? options.range : undefined, (trailer, count) =>
          finish(layer, head, trailer, count, options),
        ),
      progress: () => text.progress(),
      close: () => input.bytes.close(),
    };
  } catch (error) {
    await input.bytes.close();
    throw userError(error).at({ file: options.label });
  }
}

/** Takes in what followed the features. */
function finish(layer: Layer, head: Head, trailer: Members, count: number, options: OpenOptions): void {
  const all = new Map([...head.members, ...trailer]);
  const type = all.get("type") ?? "FeatureCollection";
  if (type !== "FeatureCollection") {
    const reason = `The object with the "features" has the type ${stringifyValue(type).slice(0, 40)}. Mend it to "FeatureCollection".`;
    throw new GroundgridError("BAD_GEOJSON", reason);
  }
  if (!options.from) {
    if (all.has("groundgrid") && !all.has("crs")) {
      const reason = `Another program has rewritten this layer and removed its "crs", so its "groundgrid" member may no longer hold. Pass --from with its CRS.`;
      throw new GroundgridError("CRS_CONFLICT", reason);
    }
    requireSameCrs(readCrsMember(trailer.get("crs")), layer);
  }
  warnIfPartial(replyCounts(all, count), options.label, options.warn);
  // In place, so that the layers made from this one have them by the time that their writers end.
  layer.members?.splice(0, Number.POSITIVE_INFINITY, ...foreignMembers(all));
}

/** By the members that ArcGIS, GeoServer, and OGC API and STAC servers add to a collection. */
function replyCounts(members: Members, count: number): ReplyCounts {
  const at = (...path: string[]): Value | undefined =>
    path.reduce<Value | undefined>((value, name) => (value instanceof Map ? value.get(name) : undefined), members);
  const numberAt = (...path: string[]): number | undefined => {
    const number = Number.parseInt(stringifyValue(at(...path) ?? null).replace('"', ""), 10);
    return Number.isNaN(number) ? undefined : number;
  };
  const links = at("links");
  const hasNext = Array.isArray(links) && links.some((link) => link instanceof Map && link.get("rel") === "next");
  const matched = numberAt("numberMatched") ?? numberAt("totalFeatures") ?? numberAt("context", "matched");
  // A whole reply that has since been filtered still has the server's counts.
  const wasWhole = matched !== undefined && matched === numberAt("numberReturned");
  const hasMore = hasNext || at("exceededTransferLimit") === true || at("properties", "exceededTransferLimit") === true;
  return wasWhole ? { held: count } : { held: count, matched, hasMore };
}

function declaredIn(members: Members): Declared | undefined {
  const announced = members.get("groundgrid");
  return readCrsMember(members.get("crs")) ?? (announced === undefined ? undefined : readCrsRecord(toPlain(announced)));
}

function foreignMembers(members: Members): [string, string][] {
  return [...members].filter(([name]) => !OWN_MEMBERS.has(name)).map(([name, value]) => [name, stringifyValue(value)]);
}

/** The passes over one text. */
export class GeoJsonText {
  charset = UTF8;
  /** The first bytes hold a `crs`, or the first coordinates cannot be degrees. */
  private isCrsForeseen = false;
  /** What a whole pass over a plain file has found. */
  private known: { cuts: Cuts; trailer: Members; count: number } | undefined;

  constructor(
    private readonly input: GeoJsonInput,
    private readonly options: OpenOptions,
  ) {}

  get isPlainFile(): boolean {
    return this.input.path !== undefined && !this.input.bytes.packed && this.charset === UTF8;
  }

  progress(): number {
    return this.known ? this.known.cuts.progress : this.input.bytes.progress();
  }

  async findHead(): Promise<Head> {
    const look = (ended: boolean): Head | undefined =>
      findHead(Buffer.concat(pieces), ended, this.input.namedLines, this.options.limits);
    const pieces: Buffer[] = [];
    let size = 0;
    let retryAt = 0;
    for await (const piece of this.read(false)) {
      pieces.push(piece);
      size += piece.length;
      this.isCrsForeseen ||= piece.includes('"crs"');
      if (size < retryAt) continue;
      const head = look(false);
      if (head) return head;
      retryAt = size < 4096 ? 0 : Math.min(2 * size, this.options.limits.featureBytes + 1);
    }
    return look(true) as Head;
  }

  /** The members that say what the CRS is: the collection's, from before or after its features, or the first feature's. */
  async declaringMembers(head: Head): Promise<Members> {
    if (head.members.has("crs") || head.members.has("groundgrid") || this.options.from) return head.members;
    let found = await this.firstFeatureCrs(head);
    if (!found.has("crs") && head.layout === "collection" && (await this.mayEndWithCrs())) {
      const keep = (trailer: Members): void => {
        found = trailer;
      };
      for await (const chunk of this.chunks(head, false, undefined, keep)) recycle(chunk.bytes);
    }
    return found;
  }

  async *chunks(
    head: Head,
    last: boolean,
    range: Range | undefined,
    onEnd: (trailer: Members, count: number) => void,
  ): AsyncGenerator<Chunk> {
    const { known, input, options } = this;
    if (known && !range) {
      yield* known.cuts.chunks(input.path as string, options.label, input.bytes.size);
      return onEnd(known.trailer, known.count);
    }
    const splitter = new Splitter(head, options.limits);
    splitter.count = range?.offset ?? 0;
    let cuts = this.isPlainFile && !last && !range ? new Cuts() : undefined;
    function* handOut(chunk: Chunk | undefined): Generator<Chunk> {
      if (chunk && !cuts?.add(chunk, splitter.chunkStart)) cuts = undefined;
      if (chunk) yield chunk;
      if (splitter.failure) throw splitter.failure;
    }
    try {
      for await (const piece of range ? this.readShare(head, range) : this.read(last)) {
        if (cuts) cuts.textBytes += piece.length;
        for (let at = 0; at < piece.length; at += CHUNK_BYTES)
          yield* handOut(splitter.push(piece.subarray(at, at + CHUNK_BYTES)));
        if (this.isPlainFile) recycle(piece);
      }
      yield* handOut(splitter.end());
      const trailer = splitter.trailer();
      onEnd(trailer, splitter.count);
      if (cuts) this.known = { cuts: Object.assign(cuts, { progress: 1 }), trailer, count: splitter.count };
    } catch (error) {
      throw error instanceof GroundgridError ? error.at({ file: this.options.label }) : error;
    } finally {
      splitter.close();
    }
  }

  private read(last: boolean): AsyncIterable<Buffer> {
    const onCharset = (charset: string): void => {
      this.charset = charset;
    };
    return decodeText(this.input.bytes.read(last), { encoding: this.options.encoding, onCharset });
  }

  /** The lines that start within one share of the file's bytes. */
  private async *readShare({ separator }: Head, { index, of }: Range): AsyncGenerator<Buffer> {
    const path = this.input.path as string;
    const { size } = this.input.bytes;
    const lineStart = async (share: number): Promise<number> => {
      let at = Math.floor((size * share) / of);
      if (share === 0) return 0;
      for await (const piece of readRange(path, at, size)) {
        const found = piece.indexOf(separator);
        if (found >= 0) return at + found + 1;
        at += piece.length;
      }
      return size;
    };
    yield* readRange(path, await lineStart(index), await lineStart(index + 1));
  }

  private async firstFeatureCrs(head: Head): Promise<Members> {
    for await (const { bytes, index } of this.chunks(head, false, undefined, () => {})) {
      const text = Buffer.from(bytes.subarray(index[0], index[1]));
      recycle(bytes);
      const [, x, y] = FIRST_POSITION.exec(text.toString("latin1", 0, CHUNK_BYTES)) ?? [];
      this.isCrsForeseen ||= Math.abs(Number(x)) > 360 || Math.abs(Number(y)) > 90;
      if (!text.includes('"crs"')) break;
      try {
        const feature = parseMembers(text, "", "", this.options.limits);
        const owner = feature instanceof Map && !feature.has("crs") ? feature.get("geometry") : feature;
        if (owner instanceof Map && owner.has("crs")) return new Map([["crs", owner.get("crs") ?? null]]);
      } catch (error) {
        userError(error); // The decoder will reject this feature, in its turn.
      }
      break;
    }
    return new Map();
  }

  /** False where a look at the end of a file shows that a pass to find its `crs` can be saved. */
  private async mayEndWithCrs(): Promise<boolean> {
    if (this.input.live) return this.isCrsForeseen;
    if (!this.isPlainFile) return true;
    const handle = await open(this.input.path as string);
    try {
      const tail = Buffer.alloc(Math.min(CHUNK_BYTES, this.input.bytes.size));
      await handle.read(tail, 0, tail.length, this.input.bytes.size - tail.length);
      return tail.includes('"crs"');
    } finally {
      await handle.close();
    }
  }
}
