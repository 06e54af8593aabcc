import type { Transform } from "node:stream";
import { coordinateGuard } from "../stages/coordinate-guard.js";
import { type FabricOptions, thresholdsOf } from "../stages/topology/types.js";
import { BatchStream } from "./base/batch-stream.js";
import type { StageOptions } from "./base/step.js";
import { featureMaker } from "./features/to-feature.js";

export type TopologyStreamOptions = FabricOptions & Omit<StageOptions, "onReject">;

/** Takes parcels, and when they have ended gives the findings. It emits "summary" before the first. */
export function topologyStream(options: TopologyStreamOptions): Transform {
  thresholdsOf(options);
  const stream: BatchStream = new BatchStream(options, async (layer) => {
    const [{ Fabric }, { parcelTaker }] = await Promise.all([
      import("../stages/topology/fabric.js"),
      import("../stages/topology/parcels.js"),
    ]);
    const { warnings, signal } = stream.plumbing;
    const [guard, parcelsOf, started] = [coordinateGuard(layer), parcelTaker(layer, options.id), performance.now()];
    const fabric = new Fabric(layer, { ...options, signal });
    return {
      layer: fabric.result,
      async take(batch): Promise<void> {
        guard.run(batch);
        fabric.add(parcelsOf(batch));
        warnings.merge(batch.warnings.list());
      },
      async end(): Promise<void> {
        const found = await fabric.check();
        const seconds = Math.round(performance.now() - started) / 1000;
        stream.emit("summary", { ...found, outputs: [], warnings: warnings.list(), seconds });
        for (const batch of fabric.batches()) {
          if (!signal.aborted) await stream.send(batch, featureMaker(batch, fabric.result));
        }
      },
      close: () => fabric.remove(),
    };
  });
  return stream;
}
