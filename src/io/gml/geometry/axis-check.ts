import type { Batch } from "../../../core/batch.js";
import type { Crs } from "../../../core/crs.js";
import { userError } from "../../../core/errors.js";
import { coordinateSystem } from "../../../crs/coordinate-system.js";
import { degreesOutside } from "../../../crs/operations/extents.js";

/** In degrees. A grid is often used somewhat past its area. */
const FAR = 2;

/** Publishers do not all mean by an `srsName` what it says. Warns where the first vertex makes sense only the other way round. */
export function checkAxisOrder(batch: Batch, crs: Crs): void {
  const { area } = crs;
  if (!area || batch.vertexCount === 0) return;
  const outside = (x: number, y: number): number => {
    try {
      return degreesOutside(area, ...coordinateSystem(crs).pointToGeodetic(x, y));
    } catch (error) {
      userError(error);
      return Number.POSITIVE_INFINITY;
    }
  };
  const [x, y] = batch.xy;
  if (outside(x, y) < FAR || !(outside(y, x) <= 0)) return;
  let feature = 0;
  while (batch.vertexOf(feature + 1) === 0) feature++;
  const message = `In the order that its srsName stands for, the layer lies far outside the area of ${crs.name}, and the other way round it lies within. If the file has its axes exchanged, pass --swap-xy.`;
  batch.warn(feature, "AXIS_ORDER_DOUBTFUL", message);
}
