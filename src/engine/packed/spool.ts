import { type FileHandle, open } from "node:fs/promises";
import { join } from "node:path";
import { recycle, takeBuffer } from "../../io/files/buffers.js";
import { openRandomAccess, truncated } from "../../io/files/random-access.js";
import { onFile } from "../../io/files/system-errors.js";
import { removeQuietly, removeTemporary, temporaryFolder } from "../../io/files/temporary.js";
import type { Chunk } from "../../io/format.js";
import { packedChunk } from "./codec.js";

/** Each file goes once it has been read, so the output takes its room, on disk and in the system's cache. */
const FILE_BYTES = 16 * 2 ** 20;

/** Packed batches in temporary files, to be read once. Each comes after its size and its offset, as two doubles. */
export class Spool {
  /** The size of the files. */
  bytes = 0;
  /** How much of that has been handed out again. */
  given = 0;
  private readonly folder = temporaryFolder();
  private files = 0;
  private last: { path: string; file: FileHandle; start: number } | undefined;
  private writing: Promise<unknown> = Promise.resolve();

  /** Takes over the memory. The system writes it while the caller gathers the next, so a failure shows one call later. */
  async add(packed: Uint8Array, offset: number): Promise<void> {
    await this.writing;
    if (!this.last || this.bytes - this.last.start >= FILE_BYTES) {
      await this.close();
      const path = join(this.folder, String(this.files++));
      this.last = { path, file: await onFile(path, "written", () => open(path, "wx")), start: this.bytes };
    }
    const { path, file } = this.last;
    const head = new Uint8Array(Float64Array.of(packed.length, offset).buffer);
    this.bytes += head.length + packed.length;
    this.writing = onFile(path, "written", async () => {
      const { bytesWritten } = await file.writev([head, packed]);
      if (bytesWritten < head.length + packed.length)
        await file.writeFile(Buffer.concat([head, packed]).subarray(bytesWritten));
      recycle(packed);
    });
    this.writing.catch(() => {});
  }

  async *chunks(): AsyncGenerator<Chunk> {
    await this.writing;
    await this.close();
    const head = new Float64Array(2);
    for (let number = 0; number < this.files; number++) {
      const path = join(this.folder, String(number));
      const file = await openRandomAccess(path, path);
      try {
        for (let position = 0; position < file.size; position += 16 + head[0]) {
          file.readNow(Buffer.from(head.buffer), 0, 16, position);
          const packed = takeBuffer(head[0]).subarray(0, head[0]);
          await file.readInto(packed, position + 16);
          this.given += 16 + head[0];
          yield packedChunk(packed, head[1]);
        }
      } finally {
        await file.close();
      }
      removeQuietly(path);
    }
    if (this.given < this.bytes) throw truncated(this.folder, this.given, this.bytes);
  }

  async remove(): Promise<void> {
    try {
      await this.close();
    } finally {
      removeTemporary(this.folder);
    }
  }

  private async close(): Promise<void> {
    const { last } = this;
    if (last) await onFile(last.path, "written", () => last.file.close());
  }
}
