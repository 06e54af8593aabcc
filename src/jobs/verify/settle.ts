// GeographicLib's polygons are half of all the work, so the engine's pool spreads them over its threads.
import { Batch } from "../../core/batch.js";
import { WGS84_CRS } from "../../crs/wgs84.js";
import { encoder, packedChunk } from "../../engine/packed/codec.js";
import type { ChunkResult, Task } from "../../engine/task.js";
import { Pool } from "../../engine/threads/pool.js";
import type { Chunk } from "../../io/format.js";
import { WATCHERS } from "../convert/watchers.js";
import type { Compared } from "./comparer.js";
import type { Findings } from "./findings.js";
import type { Claim, MeasureCheck, Size } from "./measures.js";

/** Few enough that what waits for its turn dies young. */
const [MOST_FEATURES, MOST_VERTICES] = [128, 8192];

interface Waiting {
  found: Findings;
  claim?: Claim;
  size?: Size;
}

/** Checks the measures of each feature, and adds all its findings to `total`, in order. `bytes` is the input's size. */
export async function settleFindings(
  all: AsyncIterable<Compared>,
  measures: MeasureCheck,
  total: Findings,
  { bytes, signal }: { bytes: number; signal?: AbortSignal },
): Promise<void> {
  const layer = { crs: WGS84_CRS };
  const pack = encoder({}, layer);
  const batch = new Batch();
  const queue: Waiting[][] = [];
  let sent = 0;

  async function* chunks(): AsyncGenerator<Chunk> {
    let waiting: Waiting[] = [];
    function chunk(): Chunk {
      const [packed] = pack(batch).buffers;
      queue.push(waiting);
      waiting = [];
      sent += packed.length;
      batch.reset(0);
      return packedChunk(packed, 0);
    }
    for await (const { found, measured } of all) {
      waiting.push({ found, claim: measured?.claim, size: measured && measures.begin(measured.paths, batch) });
      if (waiting.length >= MOST_FEATURES || batch.vertexCount >= MOST_VERTICES) yield chunk();
    }
    yield chunk();
  }

  function take({ watched }: ChunkResult): void {
    for (const { found, claim, size } of queue.shift() ?? []) {
      if (claim && size) measures.check(claim, size, watched?.geodesics as Float64Array, found);
      total.merge(found);
    }
  }

  const task: Task = {
    input: { format: "packed", decoding: undefined, layer },
    stages: [],
    onRefusal: "stop",
    watch: [{ name: "geodesics", options: measures.ellipsoid }],
  };
  // The main thread reads and compares, and can keep one other busy.
  const pool = new Pool(2, signal);
  try {
    await pool.run(chunks(), task, take, { watchers: WATCHERS, progress: () => sent / bytes, isTakeSlow: true });
  } finally {
    await pool.close();
  }
}
