import { createReadStream, statSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { addAbortSignal, type Readable } from "node:stream";
import { GroundgridError, throwIfAborted } from "../../core/errors.js";
import { DEFAULT_LIMITS, type Limits, limitError } from "../../core/limits.js";
import { CHUNK_BYTES, takeBuffer } from "./buffers.js";
import { type OutputFile, openFile } from "./output-file.js";
import { readPiece } from "./random-access.js";
import { fileError, systemCode } from "./system-errors.js";
import { removeTemporary, temporaryFolder } from "./temporary.js";

/** The bytes of a file or a pipe, unpacked if they are gzip. */
export interface ByteSource {
  /** The size of a regular file, or NaN. */
  readonly size: number;
  /** Whether the bytes have been seen to be gzip. */
  readonly packed: boolean;
  /** Starts from the beginning. A pipe can be read again only if each earlier pass said that it was not the `last`. */
  read(last?: boolean): AsyncIterable<Buffer>;
  /** The share of the current pass that has been read, or NaN for a pipe. */
  progress(): number;
  close(): Promise<void>;
}

export interface ByteOptions {
  /** The name in messages. */
  label?: string;
  limits?: Limits;
  signal?: AbortSignal;
  /** A pipe whose first bytes have been looked at, and which so cannot be opened anew. */
  opened?: { path: string; bytes: ByteSource };
}

/** Expansion is judged only past this size: small files of blanks compress enormously, and do no harm. */
export const FREE_EXPANSION = 64 * 2 ** 20;

export function labelOf(path: string): string {
  return path === "-" ? "standard input" : path;
}

/** Opens a path, or standard input for `-`. */
export function openBytes(path: string, options: ByteOptions = {}): ByteSource {
  if (options.opened?.path === path) return options.opened.bytes;
  const label = options.label ?? labelOf(path);
  if (path === "-") return streamBytes(process.stdin, { ...options, label });
  try {
    const stats = statSync(path);
    if (!stats.isFile() && !stats.isDirectory()) return streamBytes(createReadStream(path), { ...options, label });
    return unpacking(
      stats.size,
      () => readRange(path, 0, stats.size),
      async () => {},
      { ...options, label },
    );
  } catch (error) {
    throw fileError(error, label, "read");
  }
}

/** Makes a stream readable more than once, by keeping what earlier passes took from it. */
export function streamBytes(stream: Readable, options: ByteOptions & { label: string }): ByteSource {
  if (options.signal) addAbortSignal(options.signal, stream).on("error", () => {});
  const live = stream[Symbol.asyncIterator]() as AsyncIterator<Buffer>;
  const head: Buffer[] = [];
  let headBytes = 0;
  let passes = 0;
  let taking: Promise<Buffer | undefined> | undefined;
  let spill: { folder: string; path: string; file: OutputFile; size: number } | undefined;

  async function keep(piece: Buffer): Promise<void> {
    if (headBytes < 8 * CHUNK_BYTES) {
      head.push(piece);
      headBytes += piece.length;
      return;
    }
    if (!spill) {
      const folder = temporaryFolder();
      const path = join(folder, "input");
      spill = { folder, path, file: await openFile(path, path, "wx"), size: 0 };
    }
    await spill.file.write(piece);
    spill.size += piece.length;
  }
  async function take(last: boolean): Promise<Buffer | undefined> {
    const next = await live.next();
    if (!next.done && !last) await keep(next.value);
    return next.done ? undefined : next.value;
  }
  async function* read(last: boolean): AsyncGenerator<Buffer> {
    // gunzip reads ahead, so a pass that was left early may still be waiting for a piece.
    const pass = ++passes;
    await taking;
    yield* head;
    if (spill) yield* readRange(spill.path, 0, spill.size);
    while (pass === passes) {
      taking = take(last);
      const piece = await taking;
      if (!piece) return;
      yield piece;
    }
  }
  async function close(): Promise<void> {
    stream.destroy();
    await spill?.file.close();
    if (spill) removeTemporary(spill.folder);
  }
  return unpacking(Number.NaN, read, close, options);
}

/** Part of a regular file. A piece may be recycled. */
export async function* readRange(path: string, start: number, end: number): AsyncGenerator<Buffer> {
  const handle = await open(path);
  try {
    for (let position = start; position < end; ) {
      const buffer =
        end - position < CHUNK_BYTES ? Buffer.allocUnsafeSlow(end - position) : takeBuffer().subarray(0, CHUNK_BYTES);
      const size = await readPiece(handle, buffer, position);
      if (size === 0) return;
      position += size;
      yield buffer.subarray(0, size);
    }
  } finally {
    await handle.close();
  }
}

/** The first `size` bytes or more, if there are so many, and then all the bytes again from the start. */
export async function peek(pieces: AsyncIterable<Buffer>, size: number): Promise<[Buffer, AsyncIterable<Buffer>]> {
  const iterator = pieces[Symbol.asyncIterator]();
  let head: Buffer = Buffer.alloc(0);
  while (head.length < size) {
    const next = await iterator.next();
    if (next.done) break;
    head = head.length === 0 ? next.value : Buffer.concat([head, next.value]);
  }
  async function* all(): AsyncGenerator<Buffer> {
    try {
      if (head.length > 0) yield head;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return [head, all()];
}

function unpacking(
  size: number,
  readRaw: (last: boolean) => AsyncIterable<Buffer>,
  close: () => Promise<void>,
  { label, limits = DEFAULT_LIMITS, signal }: ByteOptions & { label: string },
): ByteSource {
  let taken = 0;
  async function* counted(last: boolean): AsyncGenerator<Buffer> {
    taken = 0;
    for await (const piece of readRaw(last)) {
      throwIfAborted(signal);
      taken += piece.length;
      yield piece;
    }
  }
  async function* unpacked(pieces: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    const { gunzip } = await import("./gunzip.js");
    let given = 0;
    for await (const piece of gunzip(pieces)) {
      given += piece.length;
      if (given > FREE_EXPANSION && given > taken * limits.expansion) {
        throw limitError("expansion", limits, `The gzip expands ${Math.round(given / taken)} times`, label);
      }
      yield piece;
    }
  }
  const source = {
    size,
    packed: false,
    async *read(last = true): AsyncGenerator<Buffer> {
      try {
        const [head, pieces] = await peek(counted(last), 2);
        source.packed = head[0] === 0x1f && head[1] === 0x8b;
        yield* source.packed ? unpacked(pieces) : pieces;
      } catch (error) {
        throwIfAborted(signal);
        throw gzipError(error, label) ?? fileError(error, label, "read");
      }
    },
    progress: (): number => taken / size,
    close,
  };
  return source;
}

function gzipError(error: unknown, file: string): GroundgridError | undefined {
  const code = systemCode(error);
  if (!code?.startsWith("Z_")) return undefined;
  return code === "Z_BUF_ERROR"
    ? new GroundgridError("TRUNCATED", `${file} ends in the middle of its gzip data. Copy or download it again.`, {
        file,
      })
    : new GroundgridError(
        "BAD_ARCHIVE",
        `${file} is damaged gzip, or has other bytes after it (${(error as Error).message}). Get a sound copy.`,
        {
          file,
        },
      );
}
