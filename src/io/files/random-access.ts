import { readSync } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { setImmediate as nextTurn } from "node:timers/promises";
import { GroundgridError } from "../../core/errors.js";
import { fileError, onFile } from "./system-errors.js";

/** A file that is read at any position, with errors that call it `label`. */
export interface RandomAccess {
  readonly label: string;
  readonly size: number;
  /** Fills `into`, or throws TRUNCATED. */
  readInto(into: Uint8Array, position: number): Promise<void>;
  /** The same for part of `into`, at once: for many small reads. */
  readNow(into: Uint8Array, at: number, length: number, position: number): void;
  /** Up to `length` bytes: fewer only at the end of the file. */
  read(position: number, length: number): Promise<Buffer>;
  close(): Promise<void>;
}

export async function openRandomAccess(path: string, label: string): Promise<RandomAccess> {
  const handle = await onFile(label, "read", () => open(path));
  const { size } = await handle.stat();
  async function readInto(into: Uint8Array, position: number): Promise<void> {
    for (let done = 0; done < into.length; ) {
      const bytesRead = await onFile(label, "read", () => readPiece(handle, into.subarray(done), position + done));
      if (bytesRead === 0) throw truncated(label, position + done, position + into.length);
      done += bytesRead;
    }
  }
  return {
    label,
    size,
    readInto,
    readNow(into, at, length, position): void {
      try {
        for (let done = 0; done < length; ) {
          const bytesRead = readSync(handle.fd, into, at + done, length - done, position + done);
          if (bytesRead === 0) throw truncated(label, Math.min(size, position + done), position + length);
          done += bytesRead;
        }
      } catch (error) {
        throw fileError(error, label, "read");
      }
    },
    async read(position, length): Promise<Buffer> {
      const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(length, size - position)));
      await readInto(bytes, position);
      return bytes;
    },
    close: () => handle.close(),
  };
}

/**
 * Reads from a regular file after one turn of the event loop. The read itself blocks: with every core busy, waking a
 * thread of Node's pool takes longer than copying a piece that the system has read ahead.
 */
export async function readPiece(handle: FileHandle, into: Uint8Array, position: number): Promise<number> {
  await nextTurn();
  return readSync(handle.fd, into, 0, into.length, position);
}

export function truncated(file: string, size: number, needed: number): GroundgridError {
  const reason = `${file} has ${size} bytes, where it should have ${needed} or more. It has been cut short: copy or export it again.`;
  return new GroundgridError("TRUNCATED", reason, { file });
}
