import { type FileHandle, open } from "node:fs/promises";
import { join } from "node:path";
import type { Ellipsoid, Extent } from "../../core/crs.js";
import { throwIfAborted } from "../../core/errors.js";
import { CHUNK_POINTS, type Samples, STRIDE } from "../../design/samples.js";
import { onFile } from "../../io/files/system-errors.js";
import { removeTemporary, temporaryFolder } from "../../io/files/temporary.js";

/** 8 MB: a quarter of a million points. */
const CHUNKS_IN_MEMORY = 16;

/** Keeps points for later passes, so that the input is parsed once: the first in memory, the rest in a temporary file. */
export class Spool implements Samples {
  count = 0;
  readonly extent: Extent = [Infinity, Infinity, -Infinity, -Infinity];
  private readonly kept: Float64Array[] = [];
  private current = new Float64Array(STRIDE * CHUNK_POINTS);
  private filled = 0;
  private spilled = 0;
  private folder: string | undefined;
  private file: FileHandle | undefined;

  constructor(
    readonly ellipsoid: Ellipsoid,
    private readonly signal?: AbortSignal,
  ) {}

  /** Returns true when a chunk is full: await {@link flush} before the next. */
  add(longitude: number, lat: number, height: number, weight: number): boolean {
    const { current, extent, filled } = this;
    const turns = this.count === 0 ? 0 : Math.round((longitude - (extent[0] + extent[2]) / 2) / 360);
    const lon = longitude - 360 * turns;
    current[filled] = lon;
    current[filled + 1] = lat;
    current[filled + 2] = height;
    current[filled + 3] = weight;
    if (lon < extent[0]) extent[0] = lon;
    if (lat < extent[1]) extent[1] = lat;
    if (lon > extent[2]) extent[2] = lon;
    if (lat > extent[3]) extent[3] = lat;
    this.count++;
    this.filled += STRIDE;
    return this.filled === current.length;
  }

  async flush(): Promise<void> {
    this.filled = 0;
    if (this.kept.length < CHUNKS_IN_MEMORY) {
      this.kept.push(this.current.slice());
      return;
    }
    this.folder ??= temporaryFolder();
    await onFile(this.path, "written", async () => {
      this.file ??= await open(this.path, "ax+");
      await this.file.appendFile(new Uint8Array(this.current.buffer));
    });
    this.spilled++;
  }

  async *chunks(): AsyncGenerator<Float64Array> {
    for (const chunk of this.kept) {
      throwIfAborted(this.signal);
      yield chunk;
    }
    const bytes = new Uint8Array(this.file ? this.current.byteLength : 0);
    for (let index = 0; index < this.spilled; index++) {
      throwIfAborted(this.signal);
      await onFile(this.path, "read", () => this.file?.read(bytes, 0, bytes.length, index * bytes.length));
      yield new Float64Array(bytes.buffer);
    }
    throwIfAborted(this.signal);
    if (this.filled > 0) yield this.current.subarray(0, this.filled);
  }

  async close(): Promise<void> {
    try {
      await this.file?.close();
    } finally {
      if (this.folder) removeTemporary(this.folder);
    }
  }

  private get path(): string {
    return join(this.folder as string, "points");
  }
}
