/** How much input goes into one chunk: large enough to hide the cost of a message, small enough to stay in cache. */
export const CHUNK_BYTES = 512 * 1024;

const SMALLEST = 2 * CHUNK_BYTES + 64 * 1024;
const LARGEST_KEPT = 4 * SMALLEST;
const MOST_KEPT = 24;

// Buffers circle from reader to encoder to writer and back. Left to the collector, they would cost a page fault for
// every 4 kB and swell the process by tens of megabytes between collections.
const free: ArrayBuffer[] = [];

/** A buffer of at least this size with stale content, alone in its ArrayBuffer. */
export function takeBuffer(size = 0): Buffer {
  const found = free.findIndex((buffer) => buffer.byteLength >= size);
  return found < 0 ? Buffer.allocUnsafeSlow(Math.max(size, SMALLEST)) : Buffer.from(free.splice(found, 1)[0]);
}

/** Hands back the whole ArrayBuffer under these bytes. The caller must not use it again. */
export function recycle(bytes: Uint8Array): void {
  if (bytes.buffer instanceof SharedArrayBuffer) return;
  const size = bytes.buffer.byteLength;
  if (size >= SMALLEST && size <= LARGEST_KEPT && free.length < MOST_KEPT) free.push(bytes.buffer);
}

/** A larger buffer that starts with the first `used` bytes of the old one, which is recycled. */
export function growBuffer(old: Buffer, used: number, size: number): Buffer {
  const larger = takeBuffer(Math.max(size, 2 * old.length));
  old.copy(larger, 0, 0, used);
  recycle(old);
  return larger;
}

/** The same memory as a Buffer. One that has crossed threads arrives as a plain Uint8Array. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
