import { type LayerSource, sourceOf } from "../../io/files/source-stream.js";
import { type LayerTarget, targetOf } from "../../io/files/target-stream.js";

/** Runs a job on paths that stand for its sources and its target. Afterwards every stream is ended or destroyed. */
export async function withEnds<T>(
  inputs: readonly LayerSource[],
  output: LayerTarget | undefined,
  job: (sources: ReturnType<typeof sourceOf>[], target: ReturnType<typeof targetOf> | undefined) => Promise<T>,
): Promise<T> {
  const sources = inputs.map(sourceOf);
  const target = output === undefined || output === null ? undefined : targetOf(output);
  try {
    return await job(sources, target);
  } finally {
    for (const { piped } of sources) piped?.release();
    await target?.pipe?.abandon();
  }
}
