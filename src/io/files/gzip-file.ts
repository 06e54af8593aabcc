import { createGzip } from "node:zlib";
import type { OutputFile } from "./output-file.js";

/** A file whose bytes are compressed on their way in. It can only be appended to. */
export function gzipFile(file: OutputFile): OutputFile {
  const gzip = createGzip({ chunkSize: 256 * 1024 });
  const drained = (async (): Promise<void> => {
    for await (const piece of gzip) await file.write(piece);
  })();
  let fail: (error: unknown) => void = () => {};
  let failure: { error: unknown } | undefined;
  drained.catch((error) => {
    failure = { error };
    fail(error);
  });
  return {
    write: (data) =>
      new Promise((resolve, reject) => {
        fail = reject;
        if (failure) reject(failure.error);
        else gzip.write(data, (error) => (error ? drained.then(() => reject(error), reject) : resolve()));
      }),
    async close(): Promise<void> {
      if (!gzip.writableEnded) gzip.end();
      await drained;
      await file.close();
    },
    async abandon(): Promise<void> {
      gzip.destroy();
      await file.close();
    },
  };
}
