import { closeSync, fstatSync, openSync, readSync, type Stats, statSync } from "node:fs";
import { resolve } from "node:path";
import { GroundgridError } from "../../core/errors.js";
import { type Limits, limitError } from "../../core/limits.js";
import { fileError } from "../files/system-errors.js";

/**
 * A raster's file, read in pieces whose size is checked before any memory is taken for them. It is open only while it
 * is read, so a mosaic may have more tiles than a process has descriptors, and nothing needs closing.
 */
export class GridFile {
  readonly size: number;
  /** The same on every thread, and another once the file has changed. */
  readonly id: string;
  private readonly fullPath: string;
  private descriptor: number | undefined;

  constructor(
    readonly path: string,
    readonly limits: Limits,
  ) {
    this.fullPath = resolve(path);
    const stats = this.attempt(() => statSync(path));
    if (!stats.isFile()) {
      const found = stats.isDirectory() ? "is a folder. Name a file, or its tiles by a glob." : "is not a plain file.";
      throw new GroundgridError("IO_ERROR", `${path} ${found}`, { file: path });
    }
    this.size = stats.size;
    this.id = this.idOf(stats);
  }

  /** Keeps the file open for several reads. */
  whileOpen<T>(work: (descriptor: number) => T): T {
    if (this.descriptor !== undefined) return work(this.descriptor);
    const descriptor = this.attempt(() => openSync(this.fullPath, "r"));
    try {
      if (this.idOf(fstatSync(descriptor)) !== this.id) throw this.refuse("changed while it was in use. Run again.");
      this.descriptor = descriptor;
      return work(descriptor);
    } finally {
      this.descriptor = undefined;
      closeSync(descriptor);
    }
  }

  /** The bytes come at the start of a buffer, so that samples of any size can be laid over them: `into`, if they fit. */
  read(offset: number, length: number, into?: ArrayBuffer): Buffer<ArrayBuffer> {
    if (!(offset >= 0 && length >= 0 && offset + length <= this.size)) throw this.truncated(offset + length);
    this.checkSize(length, "A part of the file");
    const bytes = Buffer.from(into && length <= into.byteLength ? into : new ArrayBuffer(length), 0, length);
    this.whileOpen((descriptor) => {
      for (let filled = 0; filled < length; ) {
        const count = this.attempt(() => readSync(descriptor, bytes, filled, length - filled, offset + filled));
        if (count === 0) throw this.truncated(offset + length);
        filled += count;
      }
    });
    return bytes;
  }

  /** As many of these bytes as the file has. */
  readUpTo(offset: number, length: number): Buffer<ArrayBuffer> {
    return this.read(offset, Math.min(length, this.size - offset, this.limits.gridBytes));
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

  private idOf({ size, mtimeMs }: Stats): string {
    return `${size} ${mtimeMs} ${this.fullPath}`;
  }

  private attempt<T>(call: () => T): T {
    try {
      return call();
    } catch (error) {
      throw fileError(error, this.path, "read");
    }
  }
}

/** Reverses the bytes of each sample, in place. */
export function swapBytes(bytes: Uint8Array, sampleBytes: number): void {
  const view = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (sampleBytes === 2) view.swap16();
  else if (sampleBytes === 4) view.swap32();
  else if (sampleBytes === 8) view.swap64();
}
