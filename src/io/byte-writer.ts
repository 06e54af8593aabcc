import { growBuffer, takeBuffer, viewOf } from "./buffers.js";

const EMPTY = Buffer.alloc(0);

/** A growing buffer. Hot loops call `reserve`, write through `bytes` or `view`, and then set `length`. */
export class ByteWriter {
  bytes: Buffer = EMPTY;
  view: DataView = viewOf(EMPTY);
  length = 0;

  /** Makes room for this many more bytes. `bytes` and `view` may be new afterwards. */
  reserve(more: number): void {
    const needed = this.length + more;
    if (needed <= this.bytes.length) return;
    this.bytes = this.bytes === EMPTY ? takeBuffer(needed) : growBuffer(this.bytes, this.length, needed);
    this.view = viewOf(this.bytes);
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.length++] = value;
  }

  /** Appends text as UTF-8. */
  text(text: string): void {
    this.reserve(3 * text.length);
    this.length += this.bytes.write(text, this.length);
  }

  append(source: Uint8Array): void {
    this.reserve(source.length);
    this.bytes.set(source, this.length);
    this.length += source.length;
  }

  /** Appends part of another buffer. For a few dozen bytes this is quicker than a call into the runtime. */
  copy(source: DataView, start: number, end: number): void {
    this.reserve(end - start);
    const view = this.view;
    let at = this.length;
    let from = start;
    for (; from + 4 <= end; from += 4, at += 4) view.setInt32(at, source.getInt32(from, true), true);
    for (; from < end; from++) view.setUint8(at++, source.getUint8(from));
    this.length = at;
  }

  /** Gives up what has been written, alone in its ArrayBuffer, and starts again. */
  take(): Buffer {
    const written = this.bytes === EMPTY ? Buffer.allocUnsafeSlow(0) : this.bytes.subarray(0, this.length);
    this.bytes = EMPTY;
    this.view = viewOf(EMPTY);
    this.length = 0;
    return written;
  }
}
