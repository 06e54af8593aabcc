import type { ByteWriter } from "../files/byte-writer.js";

/** A fixed piece of output, kept as words so that writing it costs a few stores. */
export class Literal {
  private readonly words: Int32Array;
  private readonly length: number;

  constructor(text: string) {
    this.length = Buffer.byteLength(text);
    const bytes = Buffer.alloc(4 * Math.ceil(this.length / 4));
    bytes.write(text);
    this.words = Int32Array.from({ length: bytes.length / 4 }, (_, i) => bytes.readInt32LE(4 * i));
  }

  writeTo(out: ByteWriter): void {
    const { words } = this;
    out.reserve(4 * words.length);
    const { view, length } = out;
    for (let i = 0; i < words.length; i++) view.setInt32(length + 4 * i, words[i], true);
    out.length = length + this.length;
  }
}
