/** The name of an element or an attribute. */
export class Name {
  readonly qualified: string;
  readonly prefix: string;
  readonly local: string;
  /** What tells it from its siblings. A server may change its prefixes from one feature to the next. */
  readonly key: string;
  readonly length: number;
  /** For the reader's own use: what the name means, once that has been looked up. */
  meaning = -1;
  private readonly bytes: Buffer;
  /** The bytes in fours. The last may overlap the one before. */
  private readonly words: Int32Array;

  constructor(bytes: Buffer) {
    this.bytes = Buffer.from(bytes);
    this.length = bytes.length;
    this.qualified = bytes.toString();
    const colon = this.qualified.indexOf(":");
    this.prefix = this.qualified.slice(0, Math.max(0, colon));
    this.local = shared(this.qualified.slice(colon + 1));
    this.key = shared(/^gml\d*$/.test(this.prefix) ? `gml:${this.local}` : this.local);
    this.words = Int32Array.from({ length: bytes.length < 4 ? 0 : Math.ceil(bytes.length / 4) }, (_, i) =>
      bytes.readInt32LE(Math.min(4 * i, bytes.length - 4)),
    );
  }

  /** There must be `length` bytes from `start` on. */
  isAt(view: DataView, start: number): boolean {
    const { words, length } = this;
    if (length < 4) {
      for (let i = 0; i < length; i++) if (view.getUint8(start + i) !== this.bytes[i]) return false;
      return true;
    }
    const last = words.length - 1;
    for (let i = 0; i < last; i++) if (view.getInt32(start + 4 * i, true) !== words[i]) return false;
    return view.getInt32(start + length - 4, true) === words[last];
  }
}

/** V8 keeps one copy of each property name, and compares those by address. */
function shared(text: string): string {
  return Object.keys({ [text]: 0 })[0];
}

const BUCKETS = 4096;
const DEEPEST_BUCKET = 4;

/** Finds a name by its bytes, with no string made. It holds a bounded number, so one name may have several objects. */
export class Names {
  private readonly buckets: Name[][] = Array.from({ length: BUCKETS }, () => []);

  find(bytes: Buffer, view: DataView, start: number, end: number, hash: number): Name {
    const bucket = this.buckets[(hash ^ (hash >>> 12)) & (BUCKETS - 1)];
    for (let i = 0; i < bucket.length; i++) {
      if (bucket[i].length === end - start && bucket[i].isAt(view, start)) return bucket[i];
    }
    if (bucket.length === DEEPEST_BUCKET) bucket.pop();
    bucket.push(new Name(bytes.subarray(start, end)));
    return bucket[bucket.length - 1];
  }
}
