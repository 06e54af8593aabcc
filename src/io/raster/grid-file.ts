import { readSync } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import type { Crs, HeightType, Unit } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import { type Limits, limitError } from "../../core/limits.js";
import type { Raster } from "../../geodesy/raster.js";
import { onFile } from "../files/system-errors.js";

/** A DEM or a geoid model, with what its file says of it. */
export interface HeightRaster {
  raster: Raster;
  /** "degrees" is longitude and latitude on no stated frame. Null where the file does not say. */
  crs: Crs | "degrees" | null;
  type?: HeightType;
  unit?: Unit;
}

/** A raster's file, read in pieces whose size is checked before any memory is taken for them. */
export class GridFile {
  private constructor(
    readonly path: string,
    readonly size: number,
    private readonly handle: FileHandle,
    private readonly limits: Limits,
  ) {}

  static async open(path: string, limits: Limits): Promise<GridFile> {
    return onFile(path, "read", async () => {
      const handle = await open(path, "r");
      return new GridFile(path, (await handle.stat()).size, handle, limits);
    });
  }

  /** As many of these bytes as the file has. */
  async readUpTo(offset: number, length: number): Promise<ArrayBuffer> {
    const available = Math.max(Math.min(length, this.size - offset), 0);
    this.checkSize(available, "A part of the file");
    const bytes = new Uint8Array(available);
    for (let filled = 0; filled < available; ) {
      // A raster is read in very many small pieces, and a trip through the thread pool would cost more than each read.
      const read = (): number => readSync(this.handle.fd, bytes, filled, available - filled, offset + filled);
      const bytesRead = await onFile(this.path, "read", read);
      if (bytesRead === 0) throw this.truncated(offset + available);
      filled += bytesRead;
    }
    return bytes.buffer;
  }

  async read(offset: number, length: number): Promise<ArrayBuffer> {
    if (!(offset >= 0 && length >= 0 && offset + length <= this.size)) throw this.truncated(offset + length);
    return this.readUpTo(offset, length);
  }

  checkSize(bytes: number, what: string): void {
    if (bytes <= this.limits.gridBytes) return;
    throw limitError("gridBytes", this.limits, `${what} claims ${bytes} bytes`, this.path);
  }

  /** `found` finishes a sentence that starts with the file's name. */
  refuse(found: string, cause?: unknown): GroundgridError {
    return new GroundgridError("BAD_GRID_FILE", `${this.path} ${found}`, { file: this.path }, { cause });
  }

  truncated(needed: number): GroundgridError {
    return this.refuse(
      `has ${this.size} bytes, but its header needs ${needed}. It is cut short or damaged: fetch it again.`,
    );
  }

  close(): Promise<void> {
    return this.handle.close();
  }
}

/** Reverses the bytes of each sample, in place. */
export function swapBytes(buffer: ArrayBuffer, sampleBytes: number): ArrayBuffer {
  const bytes = Buffer.from(buffer);
  if (sampleBytes === 2) bytes.swap16();
  else if (sampleBytes === 4) bytes.swap32();
  else if (sampleBytes === 8) bytes.swap64();
  return buffer;
}
