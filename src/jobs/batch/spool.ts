// A converted range on its way to the output. Each chunk is the length of its JSON, that JSON, and then its buffers.

import type { ChunkResult } from "../../engine/task.js";
import type { Take } from "../../engine/threads/pool.js";
import { recycle, takeBuffer } from "../../io/files/buffers.js";
import { openFile } from "../../io/files/output-file.js";
import { openRandomAccess } from "../../io/files/random-access.js";
import type { Encoded } from "../../io/format.js";

const LENGTH_BYTES = 4;

/** A result without its buffers, and their sizes in order. */
type Frame = [result: ChunkResult, sizes: number[][]];

function encodedOf({ encoded, rejects }: ChunkResult): Encoded[] {
  return [encoded, rejects].filter((each) => each !== undefined);
}

export async function writeSpool(path: string, pass: (take: Take) => Promise<void>): Promise<void> {
  const file = await openFile(path, path, "wx");
  try {
    await pass(async (result) => {
      const buffers = encodedOf(result).map((encoded) => encoded.buffers.splice(0));
      const frame: Frame = [result, buffers.map((list) => list.map(({ length }) => length))];
      const head = Buffer.from(" ".repeat(LENGTH_BYTES) + JSON.stringify(frame));
      head.writeUInt32LE(head.length - LENGTH_BYTES);
      await file.write(head);
      for (const bytes of buffers.flat()) {
        await file.write(bytes);
        recycle(bytes);
      }
    });
  } finally {
    await file.close();
  }
}

export async function readSpool(path: string, take: Take): Promise<void> {
  const file = await openRandomAccess(path, path);
  let position = 0;
  async function next(into: Buffer): Promise<Buffer> {
    await file.readInto(into, position);
    position += into.length;
    return into;
  }
  try {
    while (position < file.size) {
      const length = (await next(Buffer.alloc(LENGTH_BYTES))).readUInt32LE();
      const [result, sizes] = JSON.parse((await next(Buffer.alloc(length))).toString()) as Frame;
      for (const [at, { buffers }] of encodedOf(result).entries()) {
        for (const size of sizes[at]) buffers.push(await next(takeBuffer(size).subarray(0, size)));
      }
      await take(result);
    }
  } finally {
    await file.close();
  }
}
