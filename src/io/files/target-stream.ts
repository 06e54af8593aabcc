import { finished, type Writable } from "node:stream";
import { badOption, GroundgridError } from "../../core/errors.js";
import { kindOf } from "../../core/options.js";
import type { OutputFile } from "./output-file.js";
import { pathOf } from "./source-stream.js";

/** Where a layer is written: a path, a file URL, or a Node or web stream of bytes. */
export type LayerTarget = string | URL | NodeJS.WritableStream | WritableStream<Uint8Array>;

/** A stream that takes the place of standard output, under the path `-`. Only a whole layer ends it. */
export interface TargetStream extends OutputFile {
  /** Fails the stream, unless it has been ended, so that its reader cannot take a part for the whole. */
  abandon(): Promise<void>;
  /** Aborts, with the error as its reason, when the stream fails or its reader goes away. */
  readonly lost: AbortSignal;
}

interface Ends {
  write(bytes: Buffer): Promise<unknown>;
  end(): Promise<unknown>;
  fail(): void;
}

/** How long a server has to answer a failed request with its own status, before the connection is cut. */
const TIME_TO_ANSWER_MS = 1000;

export function targetOf(target: LayerTarget): { path: string; pipe?: TargetStream } {
  const path = target === process.stdout ? "-" : pathOf(target);
  return path === undefined ? { path: "-", pipe: targetStream(target) } : { path };
}

function targetStream(target: LayerTarget): TargetStream {
  const lost = new AbortController();
  const lose = (cause: unknown): void => lost.abort(lossOf(cause));
  const ends = target instanceof WritableStream ? webEnds(target, lose) : nodeEnds(target as Writable, lose);
  let isSettled = false;
  // A stream that has closed may never call back.
  const unlessLost = (start: () => Promise<unknown>): Promise<void> =>
    new Promise((resolve, reject) => {
      lost.signal.throwIfAborted();
      const fail = (): void => reject(lost.signal.reason);
      lost.signal.addEventListener("abort", fail);
      start().then(() => {
        lost.signal.removeEventListener("abort", fail);
        resolve();
      }, lose);
    });
  return {
    lost: lost.signal,
    // A copy, since the writer uses its buffer again.
    write: async (data) => (data.length > 0 ? unlessLost(() => ends.write(Buffer.from(data))) : undefined),
    async close(): Promise<void> {
      await unlessLost(ends.end);
      isSettled = true;
    },
    async abandon(): Promise<void> {
      if (isSettled) return;
      isSettled = true;
      lose(undefined);
      ends.fail();
    },
  };
}

function webEnds(stream: WritableStream<Uint8Array>, lose: (cause: unknown) => void): Ends {
  if (stream.locked) throw badOption("The output stream is locked, since something else is writing to it.");
  const writer = stream.getWriter();
  writer.closed.catch(lose);
  return {
    write: (bytes) => writer.write(bytes),
    end: () => writer.close(),
    fail: () => void writer.abort(unfinished()).catch(() => {}),
  };
}

function nodeEnds(stream: Writable & { headersSent?: boolean }, lose: (cause: unknown) => void): Ends {
  if (typeof stream?.write !== "function" || typeof stream.on !== "function")
    throw badOption(`The output is a path, a file URL or a stream, and ${kindOf(stream)} is none of those.`);
  let isEnding = false;
  const done = new Promise<void>((resolve) => {
    finished(stream, { readable: false }, (error) => (error || !isEnding ? lose(error) : resolve()));
  });
  const destroy = (): void => void (stream.writableEnded || stream.destroy(unfinished()));
  return {
    write: (bytes) => new Promise<void>((resolve) => (stream.write(bytes) ? resolve() : stream.once("drain", resolve))),
    end(): Promise<void> {
      isEnding = true;
      stream.end();
      return done;
    },
    fail: () => (stream.headersSent === false ? void setTimeout(destroy, TIME_TO_ANSWER_MS).unref() : destroy()),
  };
}

function unfinished(): GroundgridError {
  return new GroundgridError("ABORTED", "The layer was not written to its end.");
}

function lossOf(cause: unknown): GroundgridError {
  const { code = "", message } = (cause ?? {}) as NodeJS.ErrnoException;
  if (!(cause instanceof Error) || /^(ERR_STREAM_PREMATURE_CLOSE|EPIPE|ECONNRESET)$/.test(code))
    return new GroundgridError(
      "OUTPUT_CLOSED",
      "The output stream was closed before the layer was whole.",
      {},
      { cause },
    );
  const kind = code === "ENOSPC" ? "DISK_FULL" : "IO_ERROR";
  return new GroundgridError(kind, `The output stream failed (${message}).`, {}, { cause });
}
