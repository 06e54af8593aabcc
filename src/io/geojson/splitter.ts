import type { Members } from "../../core/attributes.js";
import { GroundgridError, userError } from "../../core/errors.js";
import { type Limits, limitError } from "../../core/limits.js";
import { CHUNK_BYTES, growBuffer, recycle, takeBuffer } from "../files/buffers.js";
import type { Chunk } from "../format.js";
import { brokenAt, findFault } from "../json/faults.js";
import {
  BACKSLASH,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COMMA,
  isSpace,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  skipValue,
} from "../json/scan.js";
import { type Head, parseMembers } from "./head.js";

/** Zeros after a chunk's last feature, so that the fast lane can read whole words, and stops there. */
export const PADDING = 8;
const NEEDS_MORE = -1;
const BROKEN = -2;

/**
 * Cuts a GeoJSON text into chunks of whole features, looking at no more than it takes to find their ends. Whether a
 * feature is sound JSON is for the decoder to say, on another thread.
 */
export class Splitter {
  /** How many features have been found. */
  count = 0;
  /** Where in the text the latest chunk starts. */
  chunkStart = 0;
  /** A fault that ends the text. The features before it have been handed out. */
  failure: GroundgridError | undefined;

  private bytes = takeBuffer();
  private length = 0;
  private skip: number;
  /** Where in the text `bytes` start. */
  private position: number;
  /** An unfinished feature is scanned again only when it has doubled, which keeps the time linear. */
  private retryAt = 0;
  private expected: "first" | "feature" | "comma" | "trailer" = "first";

  constructor(
    private readonly head: Head,
    private readonly limits: Limits,
  ) {
    this.skip = this.position = head.start;
  }

  /** Takes the next bytes, and returns the features that they complete. */
  push(piece: Buffer): Chunk | undefined {
    const skipped = Math.min(this.skip, piece.length);
    this.skip -= skipped;
    const needed = this.length + piece.length + PADDING;
    if (needed > this.bytes.length) this.bytes = growBuffer(this.bytes, this.length, needed);
    this.length += piece.copy(this.bytes, this.length, skipped);
    return this.length >= this.retryAt ? this.split(false) : undefined;
  }

  /** The last features. Call {@link trailer} after it. */
  end(): Chunk | undefined {
    return this.split(true);
  }

  /** A collection's members after its features. Throws if the text did not end as it should. */
  trailer(): Members {
    const { layout } = this.head;
    const rest = this.bytes.subarray(0, this.length);
    const isList = layout === "collection" || layout === "array";
    if (isList ? this.expected !== "trailer" : rest.length > 0) {
      const reason = "The file ends before its JSON does. It has been cut short: copy or export it again.";
      throw new GroundgridError("TRUNCATED", reason, { feature: rest.length > 0 ? this.count + 1 : undefined });
    }
    if (layout === "array") parseMembers(rest, "[]", "", this.limits);
    return layout === "collection" ? parseMembers(rest, '{"features":[]', "", this.limits) : new Map();
  }

  private split(ended: boolean): Chunk | undefined {
    const { bytes, length } = this;
    const index: number[] = [];
    bytes.fill(0, length, length + PADDING);
    let used = length;
    try {
      used = this.head.layout === "lines" ? this.findLines(index, ended) : this.findObjects(index);
      this.checkRest(used, ended);
    } catch (error) {
      const place = this.expected === "trailer" ? {} : { feature: this.count + index.length / 2 + 1 };
      this.failure = userError(error).at(place);
    }
    this.length = length - used;
    this.chunkStart = this.position;
    this.position += used;
    this.retryAt = this.length > CHUNK_BYTES ? Math.min(2 * this.length, this.limits.featureBytes + 1) : 0;
    if (index.length === 0) {
      bytes.copyWithin(0, used, length);
      return undefined;
    }
    this.bytes = takeBuffer(this.length + CHUNK_BYTES + PADDING);
    bytes.copy(this.bytes, 0, used, length);
    bytes.fill(0, used, used + PADDING);
    const chunk = {
      offset: this.count,
      count: index.length / 2,
      bytes: bytes.subarray(0, used + PADDING),
      index: Uint32Array.from(index),
    };
    this.count += chunk.count;
    return chunk;
  }

  /** Refuses an unfinished feature as soon as it is too large, or shows that it will never finish. */
  private checkRest(start: number, ended: boolean): void {
    const size = this.length - start;
    if ((size > CHUNK_BYTES || ended) && this.expected !== "trailer" && this.head.layout !== "lines") {
      const fault = findFault(this.bytes.subarray(0, this.length), start, this.limits);
      if (fault) throw fault;
    }
    this.checkSize(size);
  }

  private checkSize(size: number): void {
    if (size > this.limits.featureBytes)
      throw limitError("featureBytes", this.limits, `The feature takes ${size} bytes or more`);
  }

  private findLines(index: number[], ended: boolean): number {
    const bytes = this.bytes.subarray(0, this.length);
    let at = 0;
    while (at < bytes.length) {
      const found = bytes.indexOf(this.head.separator, at);
      if (found < 0 && !ended) break;
      const next = found < 0 ? bytes.length : found + 1;
      let end = found < 0 ? next : found;
      while (at < end && isSpace(bytes[at])) at++;
      while (end > at && isSpace(bytes[end - 1])) end--;
      // Files that were joined with `cat` keep their byte-order marks.
      if (bytes[at] === 0xef && bytes[at + 1] === 0xbb && bytes[at + 2] === 0xbf) at += 3;
      this.checkSize(end - at);
      if (end > at) index.push(at, end);
      at = next;
    }
    return at;
  }

  private findObjects(index: number[]): number {
    const { bytes, length } = this;
    const padded = bytes.subarray(0, length + PADDING);
    const isList = this.head.layout !== "objects";
    let at = 0;
    while (this.expected !== "trailer") {
      while (isSpace(bytes[at])) at++;
      if (at === length) break;
      if (isList && this.expected !== "feature" && bytes[at] === CLOSE_BRACKET) {
        this.expected = "trailer";
        return at + 1;
      }
      if (this.expected === "comma") {
        if (bytes[at] !== COMMA) throw brokenAt(bytes.subarray(0, length), at);
        this.expected = "feature";
        at++;
        continue;
      }
      const end = bytes[at] === OPEN_BRACE ? endOfObject(padded, at) : this.endOfOther(at);
      if (end === NEEDS_MORE) break;
      if (end === BROKEN)
        throw findFault(bytes.subarray(0, length), at, this.limits) ?? brokenAt(bytes.subarray(0, length), at);
      this.checkSize(end - at);
      index.push(at, end);
      at = end;
      if (isList) this.expected = "comma";
    }
    return at;
  }

  /** Something that is not an object, such as null, is cut out too, so that it alone is rejected. */
  private endOfOther(start: number): number {
    const end = skipValue(this.bytes, start, this.limits.jsonDepth, true);
    if (Math.max(end, ~end) >= this.length) return NEEDS_MORE;
    return end < 0 ? BROKEN : end;
  }

  close(): void {
    recycle(this.bytes);
    this.bytes = Buffer.alloc(0);
  }
}

/** Matches braces outside strings. The bytes end in zeros. */
function endOfObject(bytes: Buffer, start: number): number {
  const length = bytes.length - PADDING;
  let depth = 0;
  let at = start;
  // The next of each, once it has been looked for.
  let quote = -1;
  let close = -1;
  while (at < length) {
    const byte = bytes[at++];
    if (byte === QUOTE) {
      for (let inner = bytes[at++]; inner !== QUOTE; inner = bytes[at++]) {
        if (inner === BACKSLASH) at++;
        else if (inner < 0x20) return at > length ? NEEDS_MORE : BROKEN;
      }
    } else if (byte === OPEN_BRACE) depth++;
    else if (byte === CLOSE_BRACE) {
      if (--depth === 0) return at;
    } else if (byte === OPEN_BRACKET && bytes[at] !== QUOTE) {
      // Coordinates are passed by the runtime's search. A brace that opens stands just before a quote or a closing one.
      if (close < at) close = bytes.indexOf(CLOSE_BRACE, at);
      if (quote < at) quote = bytes.indexOf(QUOTE, at) >>> 0;
      if (close < 0) break;
      at = Math.min(quote, close);
      let before = at - 1;
      while (isSpace(bytes[before])) before--;
      if (bytes[before] === OPEN_BRACE) depth++;
    }
  }
  return NEEDS_MORE;
}
