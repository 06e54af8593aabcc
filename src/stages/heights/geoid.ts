import { basename } from "node:path";
import type { Batch } from "../../core/batch.js";
import type { Ellipsoid, HeightType, Vertical } from "../../core/crs.js";
import { GroundgridError, userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import type { Warn } from "../../core/warnings.js";
import { registeredVertical } from "../../crs/catalogue/registered.js";
import { coordinateSystem } from "../../crs/coordinate-system.js";
import { WORLD } from "../../crs/operations/extents.js";
import { nearlyEqual } from "../../crs/operations/shifts.js";
import { WGS84_CRS } from "../../crs/wgs84.js";
import { egm96Height } from "../../geodesy/egm96.js";
import { WGS84 } from "../../geodesy/ellipsoid.js";
import { describeVertex } from "../paths.js";
import { sameDatum } from "../reproject/heights.js";
import { PointMover } from "../reproject/point-mover.js";
import { isEgm96, standInText } from "./egm96-fit.js";
import { type HeightGrid, openHeightGrid } from "./grid.js";
import type { HeightOptions } from "./options.js";

/** No geoid is this many metres from any ellipsoid in use, so such a value marks a gap. */
const FARTHEST_GEOID = 900;

/** N, or ζ for normal heights: the metres from a layer's ellipsoid up to the zero of its heights. */
export interface Geoid {
  /** The model's file. Absent for the built-in one. */
  grid?: HeightGrid;
  /** NaN where the model has no value. */
  valuesAt(lonLat: Float64Array, count: number, out: Float64Array): void;
  /** Why a vertex of the batch last asked about has none. */
  gapAt(batch: Batch, vertex: number): GroundgridError;
}

export function openGeoid(options: Pick<HeightOptions, "geoid" | "limits">, layer: Layer, warn: Warn): Geoid {
  const { ellipsoid } = coordinateSystem(layer.crs);
  const isLocal = !nearlyEqual(ellipsoid, WGS84);
  const { geoid: path } = options;
  if (path === undefined) return builtInGeoid(isLocal ? moverToWgs84(layer, ellipsoid, warn) : null);
  if (isLocal) warnOfEllipsoid(basename(path), ellipsoid, warn);
  const grid = openHeightGrid(path, "geoid model", options, layer, ({ crs, unit }) => {
    const { name, size } = unit ?? { size: 1 };
    if (!(size > 0)) {
      throw new GroundgridError("BAD_GRID_FILE", `${path} is in "${name}". A geoid model is in metres or in feet.`);
    }
    // A geoid is so smooth that the few hundred metres between two frames change it by centimetres at most.
    const asItIs = crs === "degrees" || (!crs.projection && !crs.primeMeridian && crs.unit.size === 1);
    return { crs: asItIs ? "degrees" : crs, isValid: (value) => Math.abs(value * size) < FARTHEST_GEOID };
  });
  const size = grid.file.unit?.size ?? 1;
  return {
    grid,
    valuesAt(lonLat: Float64Array, count: number, out: Float64Array): void {
      grid.valuesAt(lonLat, count, out);
      for (let at = 0; at < count; at++) out[at] *= size;
    },
    gapAt: (batch, vertex) => grid.gapAt(batch, vertex),
  };
}

/** Says so where the model is known not to be that of these heights. `vertical` is their CRS, if they have one. */
export function warnOfStandIn({ grid }: Geoid, type: HeightType, vertical: Vertical | undefined, warn: Warn): void {
  const named = vertical?.type === "ellipsoidal" ? undefined : vertical;
  if (!grid) {
    if (type === "normal") warn("QUASIGEOID_ASSUMED", standInText(type, named));
    else if (named && !isEgm96(named)) warn("GEOID_ASSUMED", standInText(type, named));
    return;
  }
  const own = verticalOf(grid.file.leadsTo);
  if (!own || !named || sameDatum(own, named)) return;
  const found = `The ${grid.name} is made for ${own.name}, and stands in for ${named.name}.`;
  warn("GEOID_ASSUMED", `${found} Heights are off by what parts the two datums, which can be a metre or two.`);
}

function verticalOf(code: string | undefined): Vertical | undefined {
  try {
    return code === undefined ? undefined : registeredVertical(code);
  } catch (caught) {
    userError(caught);
    return undefined;
  }
}

/** EGM96 stands on WGS 84. An older frame's ellipsoid lies up to hundreds of metres from that, which `mover` takes off. */
function builtInGeoid(mover: PointMover | null): Geoid {
  return {
    valuesAt(lonLat: Float64Array, count: number, out: Float64Array): void {
      const places = mover ? new Float64Array(2 * count) : lonLat;
      out.fill(0, 0, count);
      mover?.move(lonLat, count, places, out);
      for (let at = 0; at < count; at++) out[at] = egm96Height(places[2 * at], places[2 * at + 1]) - out[at];
    },
    gapAt: (batch, vertex) =>
      new GroundgridError("OUT_OF_DOMAIN", `The vertex at ${describeVertex(batch.xy, vertex)} is not on the Earth.`),
  };
}

function moverToWgs84(layer: Layer, ellipsoid: Ellipsoid, warn: Warn): PointMover | null {
  try {
    const mover = new PointMover(layer, WGS84_CRS, layer.crs.area ?? WORLD);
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
