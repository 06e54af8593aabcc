import { join } from "node:path";
import { type OutputFile, openFile } from "../../io/files/output-file.js";
import { openRandomAccess, type RandomAccess } from "../../io/files/random-access.js";
import { removeTemporary, temporaryFolder } from "../../io/files/temporary.js";

const MOST_HELD = 16 * 2 ** 20;
/** Readers of numbers look a word ahead. */
const SPARE = 8;

/** Some bytes of each of many kinds. */
export interface Bin {
  /** The start and the end of each piece that is held in memory, and of each stretch in the file. */
  held: number[];
  stored: number[];
}

/** Bytes sorted into bins, through one temporary file. Whenever the memory is full, each bin gets one stretch of it. */
export class Bins {
  private readonly bins: Bin[] = [];
  private memory = Buffer.allocUnsafeSlow(MOST_HELD);
  private used = 0;
  private size = 0;
  private folder: string | undefined;
  private file: OutputFile | undefined;
  private reading: RandomAccess | undefined;

  create(): Bin {
    this.bins.push({ held: [], stored: [] });
    return this.bins[this.bins.length - 1];
  }

  async add(bin: Bin, bytes: Uint8Array): Promise<void> {
    if (this.used + bytes.length > this.memory.length) await this.store();
    if (bytes.length > this.memory.length) this.memory = Buffer.allocUnsafeSlow(bytes.length);
    this.memory.set(bytes, this.used);
    bin.held.push(this.used, this.used + bytes.length);
    this.used += bytes.length;
  }

  /** A bin's stretches in order, each with its length. One holds until the next is asked for. */
  async *read(bin: Bin): AsyncGenerator<[bytes: Buffer, length: number]> {
    let bytes = Buffer.alloc(0);
    for (let i = 0; i < bin.stored.length; i += 2) {
      const length = bin.stored[i + 1] - bin.stored[i];
      if (bytes.length < length + SPARE) bytes = Buffer.alloc(length + SPARE);
      this.reading ??= await openRandomAccess(this.path, this.path);
      await this.reading.readInto(bytes.subarray(0, length), bin.stored[i]);
      yield [bytes, length];
    }
    const rest = Buffer.concat([...this.pieces(bin), Buffer.alloc(SPARE)]);
    yield [rest, rest.length - SPARE];
  }

  async remove(): Promise<void> {
    await Promise.allSettled([this.file?.close(), this.reading?.close()]);
    if (this.folder) removeTemporary(this.folder);
  }

  private get path(): string {
    this.folder ??= temporaryFolder();
    return join(this.folder, "bins");
  }

  private pieces({ held }: Bin): Buffer[] {
    return Array.from({ length: held.length / 2 }, (_, i) => this.memory.subarray(held[2 * i], held[2 * i + 1]));
  }

  private async store(): Promise<void> {
    this.file ??= await openFile(this.path, this.path, "wx");
    for (const bin of this.bins) {
      if (bin.held.length === 0) continue;
      const stretch = Buffer.concat(this.pieces(bin));
      await this.file.write(stretch);
      bin.stored.push(this.size, this.size + stretch.length);
      this.size += stretch.length;
      bin.held = [];
    }
    this.used = 0;
  }
}
