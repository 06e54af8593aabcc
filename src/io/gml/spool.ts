import { closeSync, openSync, readSync, writeSync } from "node:fs";
import { join } from "node:path";
import { fileError } from "../files/system-errors.js";
import { removeTemporary, temporaryFolder } from "../files/temporary.js";

const KEPT_BYTES = 2 ** 20;

/** Bytes that are appended and then read back in any order. All but the last megabyte wait in a temporary file. */
export class Spool {
  size = 0;
  private readonly tail = Buffer.allocUnsafeSlow(KEPT_BYTES);
  private written = 0;
  private file: { folder: string; descriptor: number } | undefined;

  append(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; ) {
      if (this.size - this.written === KEPT_BYTES) this.flush();
      const length = Math.min(bytes.length - at, KEPT_BYTES - (this.size - this.written));
      this.tail.set(length === bytes.length ? bytes : bytes.subarray(at, at + length), this.size - this.written);
      this.size += length;
      at += length;
    }
  }

  /** Fewer only at the end. They are alone in their ArrayBuffer. */
  read(position: number, most: number): Buffer {
    const bytes = Buffer.allocUnsafeSlow(Math.min(most, this.size - position));
    const stored = Math.max(0, Math.min(bytes.length, this.written - position));
    if (this.file && stored > 0) readSync(this.file.descriptor, bytes, 0, stored, position);
    if (stored < bytes.length) this.tail.copy(bytes, stored, position + stored - this.written);
    return bytes;
  }

  close(): void {
    if (!this.file) return;
    closeSync(this.file.descriptor);
    removeTemporary(this.file.folder);
    this.file = undefined;
  }

  private flush(): void {
    const folder = this.file?.folder ?? temporaryFolder();
    try {
      this.file ??= { folder, descriptor: openSync(join(folder, "spool"), "wx+") };
      for (let done = 0; done < KEPT_BYTES; ) done += writeSync(this.file.descriptor, this.tail, done);
    } catch (error) {
      throw fileError(error, folder, "written");
    }
    this.written = this.size;
  }
}
