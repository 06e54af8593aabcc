import type { Batch } from "../core/batch.js";
import type { Crs } from "../core/crs.js";
import { GroundgridError } from "../core/errors.js";
import type { Layer } from "../core/layer.js";
import type { Stage } from "./stage.js";

/** World layers often overshoot a pole by a rounding error. */
const SLACK = 1e-9;
/** No grid reaches this far, in any unit. */
const FARTHEST = 1e12;

/** Rejects coordinates that cannot be in the layer's CRS. Every run starts with it. */
export function coordinateGuard(layer: Layer): Stage {
  const { crs } = layer;
  const maxX = crs.projection ? FARTHEST : (360 + SLACK) / crs.unit.size;
  const maxY = crs.projection ? FARTHEST : (90 + SLACK) / crs.unit.size;
  // A false origin is there to keep coordinates far from zero.
  const isZeroForeign = Math.abs(crs.projection?.parameters.x_0 ?? 0) >= 10_000;
  return {
    layer,
    run(batch: Batch): void {
      const { xy } = batch;
      for (let feature = 0; feature < batch.count; feature++) {
        const start = 2 * batch.vertexOf(feature);
        const end = 2 * batch.vertexOf(feature + 1);
        let i = start;
        while (i < end && Math.abs(xy[i]) <= maxX && Math.abs(xy[i + 1]) <= maxY) i += 2;
        if (i < end) batch.reject(feature, impossible(xy[i], xy[i + 1], crs));
        else if (isZeroForeign && end > start && Math.abs(xy[start]) <= 180 && Math.abs(xy[start + 1]) <= 90) {
          const message = `The coordinates look like degrees, but ${crs.name} is a grid. If they are degrees, pass --from, such as --from EPSG:4326.`;
          batch.warn(feature, "LOOKS_LIKE_DEGREES", message);
        }
      }
    },
  };
}

function impossible(x: number, y: number, crs: Crs): GroundgridError {
  const fail = (reason: string): GroundgridError =>
    new GroundgridError("BAD_COORDINATE", `The vertex (${x}, ${y}) ${reason}`);
  if (crs.projection || !(Math.abs(x) + Math.abs(y) < FARTHEST)) return fail("is no position. Mend it at its source.");
  if (Math.abs(x) <= 90 && Math.abs(y) <= 180) {
    return fail("has a latitude past 90°, so latitude and longitude are probably swapped. Pass --swap-xy.");
  }
  return fail(
    `cannot be longitude and latitude in ${crs.name}: it looks like metres or feet on a grid. Pass --from with that grid, such as --from EPSG:25830.`,
  );
}
