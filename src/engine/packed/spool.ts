import { join } from "node:path";
import { recycle, takeBuffer } from "../../io/files/buffers.js";
import { type OutputFile, openFile } from "../../io/files/output-file.js";
import { openRandomAccess } from "../../io/files/random-access.js";
import { removeTemporary, temporaryFolder } from "../../io/files/temporary.js";
import type { Chunk } from "../../io/format.js";
import { packedChunk } from "./codec.js";

/** Packed batches in a temporary file. Each comes after its size and its offset, as two doubles. */
export class Spool {
  /** The size of the file. */
  bytes = 0;
  private readonly folder = temporaryFolder();
  private readonly path = join(this.folder, "batches");
  private file: OutputFile | undefined;

  /** Takes over the memory. */
  async add(packed: Uint8Array, offset: number): Promise<void> {
    this.file ??= await openFile(this.path, this.path, "wx");
    await this.file.write(new Uint8Array(Float64Array.of(packed.length, offset).buffer));
    await this.file.write(packed);
    this.bytes += 16 + packed.length;
    recycle(packed);
  }

  async *chunks(): AsyncGenerator<Chunk> {
    if (!this.file) return;
    const file = await openRandomAccess(this.path, this.path);
    const head = new Float64Array(2);
    try {
      for (let position = 0; position < this.bytes; position += 16 + head[0]) {
        await file.readInto(Buffer.from(head.buffer), position);
        const packed = takeBuffer(head[0]).subarray(0, head[0]);
        await file.readInto(packed, position + 16);
        yield packedChunk(packed, head[1]);
      }
    } finally {
      await file.close();
    }
  }

  async remove(): Promise<void> {
    try {
      await this.file?.close();
    } finally {
      removeTemporary(this.folder);
    }
  }
}
