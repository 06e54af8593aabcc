import { type FileHandle, open } from "node:fs/promises";
import { join } from "node:path";
import { recycle, takeBuffer } from "../../io/files/buffers.js";
import { openRandomAccess } from "../../io/files/random-access.js";
import { onFile } from "../../io/files/system-errors.js";
import { removeTemporary, temporaryFolder } from "../../io/files/temporary.js";
import type { Chunk } from "../../io/format.js";
import { packedChunk } from "./codec.js";

/** Packed batches in a temporary file. Each comes after its size and its offset, as two doubles. */
export class Spool {
  /** The size of the file. */
  bytes = 0;
  /** How much of it has been handed out again. */
  given = 0;
  private readonly folder = temporaryFolder();
  private readonly path = join(this.folder, "batches");
  private file: FileHandle | undefined;
  private writing: Promise<unknown> = Promise.resolve();

  /** Takes over the memory. The system writes it while the caller gathers the next, so a failure shows one call later. */
  async add(packed: Uint8Array, offset: number): Promise<void> {
    await this.writing;
    this.file ??= await onFile(this.path, "written", () => open(this.path, "wx"));
    const { file } = this;
    const head = new Uint8Array(Float64Array.of(packed.length, offset).buffer);
    this.bytes += head.length + packed.length;
    this.writing = onFile(this.path, "written", async () => {
      const { bytesWritten } = await file.writev([head, packed]);
      if (bytesWritten < head.length + packed.length)
        await file.writeFile(Buffer.concat([head, packed]).subarray(bytesWritten));
      recycle(packed);
    });
    this.writing.catch(() => {});
  }

  async *chunks(): AsyncGenerator<Chunk> {
    await this.writing;
    if (!this.file) return;
    const file = await openRandomAccess(this.path, this.path);
    const head = new Float64Array(2);
    try {
      for (let position = 0; position < this.bytes; position += 16 + head[0]) {
        await file.readInto(Buffer.from(head.buffer), position);
        const packed = takeBuffer(head[0]).subarray(0, head[0]);
        await file.readInto(packed, position + 16);
        this.given = position + 16 + head[0];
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
