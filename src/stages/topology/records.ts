import { closeSync, openSync, readSync, writeSync } from "node:fs";
import { join } from "node:path";
import { GroundgridError } from "../../core/errors.js";
import { grown } from "../../core/grown.js";
import type { Polygon, Ring } from "../../geometry/overlay/region.js";
import { fileError } from "../../io/files/system-errors.js";
import { removeTemporary, temporaryFolder } from "../../io/files/temporary.js";

/**
 * Polygons with a text each, as one run of doubles. A record holds its count of rings, the bytes of its text, the size of
 * each ring (negative for a hole), the rings and the text.
 */
export class RecordWriter {
  length = 0;
  private words = new Float64Array(256);
  private bytes = Buffer.from(this.words.buffer);

  add(polygons: readonly Polygon[], text: string): this {
    let [rings, size] = [0, 3 + text.length];
    for (const polygon of polygons) {
      rings += polygon.length;
      for (const ring of polygon) size += ring.length + 1;
    }
    if (this.length + size > this.words.length) {
      this.words = grown(this.words, Math.ceil(1.5 * (this.length + size)));
      this.bytes = Buffer.from(this.words.buffer);
    }
    const { words, length: start } = this;
    let [head, at] = [start + 2, start + 2 + rings];
    for (const polygon of polygons) {
      for (const ring of polygon) {
        words[head++] = ring === polygon[0] ? ring.length : -ring.length;
        words.set(ring, at);
        at += ring.length;
      }
    }
    words[start] = rings;
    words[start + 1] = this.bytes.write(text, 8 * at);
    this.length = at + Math.ceil(words[start + 1] / 8);
    return this;
  }

  /** What has been added. It holds until more is. */
  take(): Float64Array {
    const taken = this.words.subarray(0, this.length);
    this.length = 0;
    return taken;
  }
}

/** The rings that `visit` is given are views of `words`. */
export function readRecords(words: Float64Array, visit: (polygons: Polygon[], text: string) => void): void {
  const bytes = Buffer.from(words.buffer, words.byteOffset, words.byteLength);
  for (let start = 0; start < words.length; ) {
    const polygons: Polygon[] = [];
    let at = start + 2 + words[start];
    for (let head = start + 2; head < start + 2 + words[start]; head++) {
      const ring: Ring = words.subarray(at, at + Math.abs(words[head]));
      if (words[head] < 0) polygons[polygons.length - 1].push(ring);
      else polygons.push([ring]);
      at += ring.length;
    }
    visit(polygons, bytes.toString("utf8", 8 * at, 8 * at + words[start + 1]));
    start = at + Math.ceil(words[start + 1] / 8);
  }
}

/** Where some records lie in a {@link RecordFile}, in doubles. */
export type Block = [start: number, length: number];

/** A temporary file of records. */
export class RecordFile {
  private readonly folder = temporaryFolder();
  private file: number | undefined = this.attempt("written", () => openSync(join(this.folder, "records"), "wx+"));
  private length = 0;

  append(words: Float64Array): Block {
    const start = this.length;
    for (let done = 0; done < words.byteLength; ) {
      done += this.attempt("written", () =>
        writeSync(this.file as number, words, done, words.byteLength - done, 8 * start + done),
      );
    }
    this.length += words.length;
    return [start, words.length];
  }

  read(blocks: readonly Block[], visit: (polygons: Polygon[], text: string) => void): void {
    for (const [start, length] of blocks) {
      const words = new Float64Array(length);
      const size = this.attempt("read", () => readSync(this.file as number, words, 0, 8 * length, 8 * start));
      if (size < 8 * length)
        throw new GroundgridError("IO_ERROR", `${this.folder} was changed during the run. Run it again.`);
      readRecords(words, visit);
    }
  }

  remove(): void {
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
    removeTemporary(this.folder);
  }

  private attempt<T>(action: "read" | "written", work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw fileError(error, this.folder, action);
    }
  }
}
