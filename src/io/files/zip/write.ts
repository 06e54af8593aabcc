import { statSync } from "node:fs";
import { basename } from "node:path";
import { Readable } from "node:stream";
import yazl from "yazl";
import { throwIfAborted } from "../../../core/errors.js";
import { readRange } from "../byte-source.js";
import type { OutputFile } from "../output-file.js";

/** Writes these files as a zip. Their times are today's noon, so that two runs give the same bytes. */
export async function writeZip(paths: readonly string[], file: OutputFile, signal?: AbortSignal): Promise<void> {
  const zip = new yazl.ZipFile();
  const packed = zip.outputStream as Readable;
  const fail = (error: Error): unknown => packed.destroy(error);
  const mtime = new Date(new Date().setHours(12, 0, 0, 0));
  const inputs = paths.map((path) => {
    const { size } = statSync(path);
    const input = Readable.from(readRange(path, 0, size), { objectMode: false });
    zip.addReadStream(input.on("error", fail), basename(path), { mtime, size });
    return input;
  });
  zip.on("error", fail).end();
  try {
    for await (const piece of packed) {
      throwIfAborted(signal);
      await file.write(piece);
    }
  } finally {
    for (const input of inputs) input.destroy();
  }
}
