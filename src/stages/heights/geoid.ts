import { basename } from "node:path";
import type { Batch } from "../../core/batch.js";
import type { Ellipsoid, HeightType } from "../../core/crs.js";
import { GroundgridError, userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import type { Warn } from "../../core/warnings.js";
import { coordinateSystem } from "../../crs/coordinate-system.js";
import { WORLD } from "../../crs/operations/extents.js";
import { nearlyEqual } from "../../crs/operations/shifts.js";
import { WGS84_CRS } from "../../crs/wgs84.js";
import { egm96Height } from "../../geodesy/egm96.js";
import { WGS84 } from "../../geodesy/ellipsoid.js";
import { describeVertex } from "../paths.js";
import { PointMover } from "../reproject/point-mover.js";
import { openHeightGrid } from "./grid.js";
import type { HeightOptions } from "./options.js";

/** N, or ζ for normal heights: the metres from a layer's ellipsoid up to the zero of its heights. */
export interface Geoid {
  /** NaN where the model has no value. */
  valuesAt(lonLat: Float64Array, count: number, out: Float64Array): Promise<void>;
  /** Why a vertex of the batch last asked about has none. */
  gapAt(batch: Batch, vertex: number): GroundgridError;
  close(): Promise<void>;
}

export async function openGeoid(options: HeightOptions, type: HeightType, layer: Layer, warn: Warn): Promise<Geoid> {
  const { ellipsoid } = coordinateSystem(layer.crs);
  const isLocal = !nearlyEqual(ellipsoid, WGS84);
  if (options.geoid === undefined) {
    if (type === "normal") {
      const found =
        "Normal heights need a quasigeoid. EGM96 stands in for one, and may be a few metres off in mountains";
      warn("QUASIGEOID_ASSUMED", `${found} (0.3 ppm of area a metre). Pass --geoid with the national model.`);
    }
    return builtInGeoid(isLocal ? await moverToWgs84(layer, ellipsoid, warn) : null);
  }
  if (isLocal) warnOfEllipsoid(basename(options.geoid), ellipsoid, warn);
  const grid = await openHeightGrid(options.geoid, "geoid model", options, layer, warn);
  const size = grid.kind.unit?.size ?? 1;
  return {
    async valuesAt(lonLat: Float64Array, count: number, out: Float64Array): Promise<void> {
      await grid.valuesAt(lonLat, count, out);
      for (let at = 0; at < count; at++) out[at] *= size;
    },
    gapAt: (batch, vertex) => grid.gapAt(batch, vertex),
    close: () => grid.close(),
  };
}

/** EGM96 stands on WGS 84. An older frame's ellipsoid lies up to hundreds of metres from that, which `mover` takes off. */
function builtInGeoid(mover: PointMover | null): Geoid {
  return {
    async valuesAt(lonLat: Float64Array, count: number, out: Float64Array): Promise<void> {
      const places = mover ? new Float64Array(2 * count) : lonLat;
      out.fill(0, 0, count);
      await mover?.move(lonLat, count, places, out);
      for (let at = 0; at < count; at++) out[at] = egm96Height(places[2 * at], places[2 * at + 1]) - out[at];
    },
    gapAt: (batch, vertex) =>
      new GroundgridError("OUT_OF_DOMAIN", `The vertex at ${describeVertex(batch.xy, vertex)} is not on the Earth.`),
    close: async () => {},
  };
}

async function moverToWgs84(layer: Layer, ellipsoid: Ellipsoid, warn: Warn): Promise<PointMover | null> {
  try {
    const mover = await PointMover.create(layer, WGS84_CRS, layer.crs.area ?? WORLD, true);
    if (mover.plan.shifts.length > 0) return mover;
  } catch (caught) {
    userError(caught);
  }
  warnOfEllipsoid("EGM96", ellipsoid, warn);
  return null;
}

function warnOfEllipsoid(model: string, { name }: Ellipsoid, warn: Warn): void {
  warn(
    "GEOID_FRAME_ASSUMED",
    `${model} is taken as standing on the layer's own ellipsoid${name ? ` (${name})` : ""}. If it stands on WGS 84 or ` +
      "GRS 80, heights may be tens of metres off (0.3 ppm of area a metre). Convert --to such a frame to be sure.",
  );
}
