import type { ByteWriter } from "../files/byte-writer.js";

/** A fixed piece of text, kept as words so that writing it costs a few stores, and finding it a few loads. */
export class Literal {
  private readonly words: Int32Array;
  readonly length: number;

  constructor(text: string) {
    this.length = Buffer.byteLength(text);
    const bytes = Buffer.alloc(4 * Math.ceil(this.length / 4));
    bytes.write(text);
    this.words = Int32Array.from({ length: bytes.length / 4 }, (_, i) => bytes.readInt32LE(4 * i));
  }

  /** Whether it stands at `start`. The bytes must end in four zeros or more. */
  isAt(view: DataView, start: number): boolean {
    const { words, length } = this;
    const whole = length >> 2;
    for (let i = 0; i < whole; i++) if (view.getInt32(start + 4 * i, true) !== words[i]) return false;
    return (
      whole === words.length ||
      (view.getInt32(start + 4 * whole, true) & ((1 << (8 * (length & 3))) - 1)) === words[whole]
    );
  }

  writeTo(out: ByteWriter): void {
    const { words } = this;
    out.reserve(4 * words.length);
    const { view, length } = out;
    for (let i = 0; i < words.length; i++) view.setInt32(length + 4 * i, words[i], true);
    out.length = length + this.length;
  }
}
