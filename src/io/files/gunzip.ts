import { createGunzip } from "node:zlib";
import { CHUNK_BYTES } from "./buffers.js";

/**
 * Unpacks every member of a gzip. Node's own stream takes a zero after a member for the end of the file, but tape
 * blocks and some loggers put zeros between members. Any other byte there is zlib's error.
 */
export async function* gunzip(pieces: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const iterator = pieces[Symbol.asyncIterator]();
  const next = async (): Promise<Buffer | undefined> => (await iterator.next()).value;
  try {
    for (let piece = await next(); piece; piece = await pastZeros(piece, next)) piece = yield* members(piece, next);
  } finally {
    // Not waited for, since it queues behind a read, and a pipe may never answer that.
    iterator.return?.().catch(() => {});
  }
}

type Next = () => Promise<Buffer | undefined>;

/** Unpacks members up to the first zero between them, and returns what is left of the piece that holds it. */
async function* members(first: Buffer, next: Next): AsyncGenerator<Buffer, Buffer> {
  const stream = createGunzip({ chunkSize: CHUNK_BYTES / 2 });
  let last = first;
  let given = 0;
  async function feed(): Promise<void> {
    for (let piece: Buffer | undefined = first; piece; piece = await next()) {
      last = piece;
      given += piece.length;
      await new Promise((done) => stream.write(piece, done));
      if (stream.destroyed || stream.bytesWritten < given) return;
    }
    stream.end();
  }
  feed().catch((error) => stream.destroy(error));
  yield* stream;
  return last.subarray(last.length - (given - stream.bytesWritten));
}

async function pastZeros(first: Buffer, next: Next): Promise<Buffer | undefined> {
  for (let piece: Buffer | undefined = first; piece; piece = await next()) {
    const at = piece.findIndex((byte) => byte !== 0);
    if (at >= 0) return piece.subarray(at);
  }
  return undefined;
}
