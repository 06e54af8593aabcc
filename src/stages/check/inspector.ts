import { type Batch, Role } from "../../core/batch.js";
import type { Layer } from "../../core/layer.js";
import { RingChecker } from "./rings.js";

/** Says in a sentence what makes the area of a feature's polygons meaningless, if anything does, and refuses nothing. */
export function ringInspector({ crs }: Layer): (batch: Batch, feature: number) => string | undefined {
  const rings = new RingChecker(crs.projection ? null : crs.unit.size);
  return (batch, feature) => {
    const { roles, firstPath, firstVertex } = batch;
    for (let path = firstPath[feature]; path < firstPath[feature + 1]; path++) {
      if (roles[path] >= Role.Shell && firstVertex[path + 1] - firstVertex[path] < 4)
        return "A ring has fewer than three corners.";
    }
    const fault = rings.check(batch, feature);
    return fault?.fatal ? `${fault.found}.` : undefined;
  };
}
