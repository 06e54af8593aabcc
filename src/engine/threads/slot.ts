// Bytes cross between threads by being copied through shared memory. Transferring an ArrayBuffer would save the copy, but
// the first one that is detached makes V8 discard its compiled code, and check every typed array from then on.
import { CHUNK_BYTES, recycle, takeBuffer } from "../../io/files/buffers.js";
import type { ChunkResult } from "../task.js";

/** Room for a chunk, and then for what it becomes. What does not fit goes in the message itself. */
export function createSlot(): SharedArrayBuffer {
  return new SharedArrayBuffer(8 * CHUNK_BYTES);
}

/** Moves bytes into a slot at `offset`, if they fit. */
export function intoSlot(bytes: Uint8Array, slot: SharedArrayBuffer, offset = 0): Uint8Array {
  if (offset + bytes.length > slot.byteLength) return bytes;
  const shared = Buffer.from(slot, offset, bytes.length);
  // V8's `set` writes shared memory a word at a time, which takes three times as long. Nobody else has the slot now.
  if (bytes.length > 0) shared.fill(bytes);
  recycle(bytes);
  return shared;
}

export function resultIntoSlot(result: ChunkResult, slot: SharedArrayBuffer): void {
  let offset = 0;
  replaceBuffers(result, (bytes) => {
    const moved = intoSlot(bytes, slot, offset);
    // Shared memory is copied a word at a time only where it is aligned.
    if (moved !== bytes) offset += 8 * Math.ceil(bytes.length / 8);
    return moved;
  });
}

/** Frees the slot of a result's bytes. */
export function resultOutOfSlot(result: ChunkResult): void {
  replaceBuffers(result, (bytes) => {
    if (!(bytes.buffer instanceof SharedArrayBuffer)) return bytes;
    const own = takeBuffer(bytes.length).subarray(0, bytes.length);
    own.set(bytes);
    return own;
  });
}

function replaceBuffers({ encoded, rejects }: ChunkResult, replace: (bytes: Uint8Array) => Uint8Array): void {
  for (const each of [encoded, rejects]) if (each) each.buffers = each.buffers.map(replace);
}
