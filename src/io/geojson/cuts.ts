import { takeBuffer } from "../files/buffers.js";
import { openRandomAccess } from "../files/random-access.js";
import type { Chunk } from "../format.js";
import { PADDING } from "./splitter.js";

/** Each takes 8 bytes to remember. A file with more is cut anew in every pass, so that memory does not follow its size. */
const MOST_FEATURES = 2 ** 20;

/** Where a file's chunks and features were found, so that a later pass need not look for them. */
export class Cuts {
  /** How many bytes of text have been cut, which is the file's size less any byte-order mark. */
  textBytes = 0;
  /** The share of the file that has been read again. */
  progress = 0;
  private readonly cuts: { start: number; length: number; offset: number; index: Uint32Array }[] = [];

  /** Returns false once there are too many. `start` is the chunk's place in the text. */
  add({ bytes, offset, count, index }: Chunk, start: number): boolean {
    this.cuts.push({ start, length: bytes.length - PADDING, offset, index });
    return offset + count <= MOST_FEATURES;
  }

  async *chunks(path: string, label: string, size: number): AsyncGenerator<Chunk> {
    const file = await openRandomAccess(path, label);
    try {
      for (const { start, length, offset, index } of this.cuts) {
        const bytes = takeBuffer(length + PADDING).subarray(0, length + PADDING);
        await file.readInto(bytes.subarray(0, length), start + size - this.textBytes);
        this.progress = offset === this.cuts.at(-1)?.offset ? 1 : (start + length) / size;
        yield { offset, count: index.length / 2, bytes: bytes.fill(0, length), index };
      }
    } finally {
      await file.close();
    }
  }
}
