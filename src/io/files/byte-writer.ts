import { BACKSLASH, QUOTE } from "../json/scan.js";
import { growBuffer, takeBuffer, viewOf } from "./buffers.js";

const SHORT_TEXT = 32;
const EMPTY = Buffer.alloc(0);

/** A growing buffer. Hot loops call `reserve`, write through `bytes` or `view`, and then set `length`. */
export class ByteWriter {
  bytes: Buffer = EMPTY;
  view: DataView = viewOf(EMPTY);
  length = 0;

  /** Makes room for this many more bytes. `bytes` and `view` may be new afterwards. */
  reserve(more: number): void {
    if (this.length + more > this.bytes.length) this.grow(this.length + more);
  }

  private grow(needed: number): void {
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
    const { bytes, length } = this;
    // A short run of ASCII, such as a number, is quicker by hand.
    let i = 0;
    if (text.length <= SHORT_TEXT)
      for (; i < text.length && text.charCodeAt(i) < 0x80; i++) bytes[length + i] = text.charCodeAt(i);
    this.length += i === text.length ? i : bytes.write(text, length);
  }

  /** Appends text as a JSON string. Text below U+0800 with nothing to escape, which most is, needs no call into the runtime. */
  jsonString(text: string): void {
    this.reserve(2 * text.length + 2);
    const { bytes } = this;
    let at = this.length + 1;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code < 0x20 || code > 0x7ff || code === QUOTE || code === BACKSLASH) {
        this.text(JSON.stringify(text));
        return;
      }
      if (code < 0x80) bytes[at++] = code;
      else {
        bytes[at++] = 0xc0 | (code >> 6);
        bytes[at++] = 0x80 | (code & 0x3f);
      }
    }
    bytes[this.length] = bytes[at] = QUOTE;
    this.length = at + 1;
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
