import { CHUNK_BYTES, recycle, takeBuffer } from "./files/buffers.js";
import type { Chunk } from "./format.js";

const MOST_OUTPUT_BYTES = 4 * CHUNK_BYTES;

/**
 * Cuts chunks into smaller ones where every feature will take `bytesEach` in the output. A table with one wide row makes
 * every row as wide, and half a megabyte of short features could otherwise become gigabytes.
 */
export async function* narrowChunks(chunks: AsyncIterable<Chunk>, bytesEach = 1): AsyncGenerator<Chunk> {
  const most = Math.ceil(MOST_OUTPUT_BYTES / bytesEach);
  for await (const chunk of chunks) {
    if (chunk.count <= most) {
      yield chunk;
      continue;
    }
    const stride = chunk.index.length / chunk.count;
    for (let first = 0; first < chunk.count; first += most) {
      const count = Math.min(most, chunk.count - first);
      const bytes = takeBuffer(chunk.bytes.length).subarray(0, chunk.bytes.length);
      bytes.set(chunk.bytes);
      yield {
        ...chunk,
        offset: chunk.offset + first,
        count,
        bytes,
        index: chunk.index.slice(stride * first, stride * (first + count)),
      };
    }
    recycle(chunk.bytes);
  }
}
