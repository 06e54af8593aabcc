import { createReadStream, statSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { fileURLToPath } from "node:url";
import { badOption, GroundgridError } from "../../core/errors.js";
import { kindOf } from "../../core/options.js";
import { CHUNK_BYTES } from "./buffers.js";
import { writePieces } from "./output-file.js";
import { removeTemporary, temporaryFolder } from "./temporary.js";

/** What a layer is read from: a path, a file URL, bytes, a Blob, or a Node or web stream of bytes. */
export type LayerSource =
  string | URL | ArrayBuffer | ArrayBufferView | Blob | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array | string>;

/** Bytes that come from no path. They take the place of standard input, under the path `-`. */
export interface Piped {
  /** The name in messages. */
  label: string;
  /** The name of the file that they came from, which may hint at their format. */
  name?: string;
  /** Known only where they can be opened more than once. */
  size?: number;
  open(): Readable;
  /** Lets go of a stream that was never opened. */
  release(): void;
}

interface Pieces {
  next(): Promise<{ done?: boolean; value?: unknown }>;
  release(): unknown;
}

/** A path as it is, or that of a file URL. Undefined for anything else. */
export function pathOf(place: unknown): string | undefined {
  const isUrl = place instanceof URL || (typeof place === "string" && /^(file|https?):\/\//i.test(place));
  if (!isUrl) return typeof place === "string" ? place : undefined;
  try {
    return fileURLToPath(place);
  } catch {
    throw badOption(
      "Only a file: URL on this machine can stand for a path, since groundgrid uses no network. Use fetch(), and pass a stream such as response.body.",
    );
  }
}

/** From here on, a stream's failure is reported by whoever reads it, and is no longer uncaught. */
export function sourceOf(source: LayerSource): { path: string; piped?: Piped } {
  const path = pathOf(source);
  return path === undefined ? { path: "-", piped: pipedOf(source) } : { path };
}

function pipedOf(source: LayerSource): Piped {
  if (ArrayBuffer.isView(source) || source instanceof ArrayBuffer) {
    const bytes = ArrayBuffer.isView(source)
      ? new Uint8Array(source.buffer, source.byteOffset, source.byteLength)
      : new Uint8Array(source);
    return repeatable("the input", bytes.length, () => Readable.from([bytes]));
  }
  if (typeof (source as Blob)?.stream === "function") {
    const blob = source as Blob & { name?: string };
    return { ...repeatable(blob.name || "the input", blob.size, () => blob.stream()), name: blob.name };
  }
  if (typeof source !== "object" || source === null || !(Symbol.asyncIterator in source)) {
    const body = (source as { body?: unknown })?.body instanceof ReadableStream ? " Pass its body." : "";
    throw badOption(
      `The input is a path, a file URL, bytes, a Blob or a stream, and ${kindOf(source)} is none of those.${body}`,
    );
  }
  const { path } = source as { path?: unknown };
  const name = typeof path === "string" && "bytesRead" in source ? path : undefined;
  const label = name ?? "the input stream";
  const pieces = piecesOf(source);
  const stream = byteStream(pieces, label);
  return { label, name, open: () => stream, release: () => void stream.destroy() };
}

/** The same bytes, made such that they can be opened more than once. */
export async function kept(piped: Piped): Promise<Piped> {
  if (piped.size !== undefined) return piped;
  const folder = temporaryFolder();
  const release = (): void => removeTemporary(folder);
  try {
    const path = await writePieces(piped.open(), join(folder, "input"));
    return { ...repeatable(piped.label, statSync(path).size, () => createReadStream(path)), name: piped.name, release };
  } catch (error) {
    release();
    throw error;
  }
}

function repeatable(label: string, size: number, open: () => AsyncIterable<unknown>): Piped {
  return { label, size, open: () => byteStream(piecesOf(open()), label), release(): void {} };
}

/** Each way of letting go works while a piece is still awaited. */
function piecesOf(source: AsyncIterable<unknown>): Pieces {
  if (source instanceof ReadableStream) {
    if (source.locked) throw badOption("The input stream is locked, since something else is reading it.");
    const reader = source.getReader();
    return { next: () => reader.read(), release: () => reader.cancel() };
  }
  if (!(source instanceof Readable)) {
    const iterator = source[Symbol.asyncIterator]();
    return { next: () => iterator.next(), release: () => iterator.return?.() };
  }
  source.on("error", () => {});
  const iterator = source.iterator({ destroyOnReturn: false });
  async function release(): Promise<void> {
    const stream = source as Readable;
    if (stream.readableEnded) return;
    if (!("httpVersion" in stream && "method" in stream && stream.method)) return void stream.destroy();
    // To destroy a server's request would cut off the answer too, so the rest of it is passed over.
    await iterator.return?.();
    stream.resume();
  }
  return { next: () => iterator.next(), release };
}

/** The pieces as copies of a moderate size, since their giver may use its memory again. */
function byteStream(pieces: Pieces, label: string): Readable {
  let rest: Uint8Array = new Uint8Array(0);
  async function next(): Promise<Buffer | null> {
    while (rest.length === 0) {
      const { done, value } = await pieces.next().catch((cause) => Promise.reject(brokeOff(label, cause)));
      if (done) return null;
      if (typeof value !== "string" && !(value instanceof Uint8Array))
        throw badOption(`The input stream gives ${kindOf(value)}, not bytes. Features need no reader before them.`);
      rest = typeof value === "string" ? Buffer.from(value) : value;
    }
    const piece = Buffer.from(rest.subarray(0, CHUNK_BYTES));
    rest = rest.subarray(CHUNK_BYTES);
    return piece;
  }
  return new Readable({
    read(): void {
      next().then(
        (piece) => this.push(piece),
        (error) => this.destroy(error),
      );
    },
    destroy(error, callback): void {
      Promise.resolve(pieces.release()).catch(() => {});
      callback(error);
    },
  });
}

function brokeOff(file: string, cause: unknown): GroundgridError {
  if (cause instanceof GroundgridError) return cause;
  const found = cause instanceof Error ? cause.message : String(cause);
  const { code } = (cause ?? {}) as { code?: string };
  const kind = code === "ENOENT" ? "FILE_NOT_FOUND" : "IO_ERROR";
  return new GroundgridError(kind, `${file} could not be read to its end (${found}).`, { file }, { cause });
}
