import { fstatSync, writeFileSync, writeSync } from "node:fs";
import { open } from "node:fs/promises";
import type { Writable } from "node:stream";
import { throwIfAborted } from "../../core/errors.js";
import { fileError, onFile } from "./system-errors.js";

export interface OutputFile {
  /** Appends, or overwrites at `position`. */
  write(data: Uint8Array | string, position?: number): Promise<void>;
  close(): Promise<void>;
  /** Closes without finishing, where finishing is work. */
  abandon?(): Promise<void>;
}

/** Opens a file for writing, with errors that call it `label`. */
export async function openFile(path: string, label: string, flags: string, mode?: number): Promise<OutputFile> {
  const handle = await onFile(label, "written", () => open(path, flags, mode));
  // A regular file takes its bytes at once, into the system's cache. A pipe may keep its writer waiting.
  const isRegular = fstatSync(handle.fd).isFile();
  return {
    write: (data, position) =>
      onFile(label, "written", async () => {
        const bytes = typeof data === "string" ? Buffer.from(data) : data;
        for (let done = 0; done < bytes.length; ) {
          const at = position === undefined ? null : position + done;
          const left = bytes.length - done;
          done += isRegular
            ? writeSync(handle.fd, bytes, done, left, at)
            : (await handle.write(bytes, done, left, at)).bytesWritten;
        }
      }),
    close: () => onFile(label, "written", () => handle.close()),
  };
}

/** Writes a scratch file, and returns its path. */
export async function writePieces(
  pieces: AsyncIterable<Uint8Array>,
  path: string,
  signal?: AbortSignal,
): Promise<string> {
  const file = await openFile(path, path, "w");
  try {
    for await (const piece of pieces) {
      throwIfAborted(signal);
      await file.write(piece);
    }
  } finally {
    await file.close();
  }
  return path;
}

/** Opens a device, a named pipe or a descriptor, which is written where it stands. */
export async function openDirect(path: string, descriptor: number | "foreign" | undefined): Promise<OutputFile> {
  if (descriptor === 1) return standardOutput();
  if (descriptor === 2) return standardOutput(process.stderr, "Standard error");
  if (typeof descriptor !== "number" || !fstatSync(descriptor).isFile())
    return openFile(path, path, descriptor === "foreign" ? "a" : "w");
  return { write: (data) => onFile(path, "written", () => writeFileSync(descriptor, data)), close: async () => {} };
}

export function standardOutput(stream: Writable = process.stdout, label = "Standard output"): OutputFile {
  // A failed write reaches its callback, and is also emitted, which would end the process if nobody listened.
  const ignore = (): void => {};
  stream.on("error", ignore);
  let failed = false;
  return {
    write: (data) =>
      new Promise((done, fail) => {
        stream.write(data, (error) => {
          if (!error) return done();
          failed = true;
          fail(fileError(error, label, "written"));
        });
      }),
    close: async () => {
      if (!failed) stream.off("error", ignore);
    },
  };
}
