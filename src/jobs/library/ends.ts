import { kept, type LayerSource, sourceOf } from "../../io/files/source-stream.js";
import { type LayerTarget, targetOf } from "../../io/files/target-stream.js";

/**
 * Runs a job on paths that stand for its sources and its target. Afterwards every stream is ended or destroyed.
 * For a job that `readsTwice`, a stream is first copied to a temporary file.
 */
export async function withEnds<T>(
  inputs: readonly LayerSource[],
  output: LayerTarget | undefined,
  job: (sources: ReturnType<typeof sourceOf>[], target: ReturnType<typeof targetOf> | undefined) => Promise<T>,
  readsTwice = false,
): Promise<T> {
  const sources = inputs.map(sourceOf);
  const target = output === undefined || output === null ? undefined : targetOf(output);
  try {
    for (const source of readsTwice ? sources : []) source.piped &&= await kept(source.piped);
    return await job(sources, target);
  } finally {
    for (const { piped } of sources) piped?.release();
    await target?.pipe?.abandon();
  }
}
