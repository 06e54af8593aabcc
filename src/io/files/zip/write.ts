import { statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { basename } from "node:path";
import { promisify } from "node:util";
import { constants, crc32, deflateRaw } from "node:zlib";
import { ZipWriter } from "@zip.js/zip.js";
import { throwIfAborted } from "../../../core/errors.js";
import { recycle } from "../buffers.js";
import { readRange } from "../byte-source.js";
import type { OutputFile } from "../output-file.js";

const DEFLATE = 8;
/** On a shapefile, zlib's usual level of 6 takes twice as long, and packs 7% better. */
const PIECE = { level: 1, memLevel: 9, finishFlush: constants.Z_SYNC_FLUSH, chunkSize: 256 * 1024 };
/** An empty block that is marked as the last. */
const END = Uint8Array.of(3, 0);
/** Node has four threads for zlib. One piece more than can be packed at once is kept ready. */
const AHEAD = Math.min(availableParallelism(), 4) + 1;

/** Writes these files as a zip. Their times are today's noon, so that two runs give the same bytes. */
export async function writeZip(paths: readonly string[], file: OutputFile, signal?: AbortSignal): Promise<void> {
  const zip = new ZipWriter(new WritableStream({ write: (piece) => file.write(piece) }), {
    lastModDate: new Date(new Date().setHours(12, 0, 0, 0)),
    extendedTimestamp: false,
    useWebWorkers: false,
    dataDescriptorSignature: true,
  });
  for (const path of paths) {
    const { size } = statSync(path);
    let sum = 0;
    for await (const piece of readRange(path, 0, size)) {
      throwIfAborted(signal);
      sum = crc32(piece, sum);
      recycle(piece);
    }
    const packed = deflated(readRange(path, 0, size), signal);
    const readable = new ReadableStream({
      async pull(controller): Promise<void> {
        const { done, value } = await packed.next();
        if (done) controller.close();
        else controller.enqueue(value);
      },
    });
    const entry = { passThrough: true, compressionMethod: DEFLATE, uncompressedSize: size, crc32: sum };
    await zip.add(basename(path), readable, entry).finally(() => packed.return(undefined));
  }
  await zip.close();
}

/** One Deflate stream, whose pieces are packed side by side. Each ends on a whole byte, so they can be joined. */
async function* deflated(pieces: AsyncIterable<Buffer>, signal?: AbortSignal): AsyncGenerator<Uint8Array> {
  const waiting: Promise<Buffer>[] = [];
  for await (const piece of pieces) {
    throwIfAborted(signal);
    waiting.push(promisify(deflateRaw)(piece, PIECE).finally(() => recycle(piece)));
    if (waiting.length === AHEAD) yield await (waiting.shift() as Promise<Buffer>);
  }
  yield* await Promise.all(waiting);
  yield END;
}
