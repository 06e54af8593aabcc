import { type Batch, Role } from "../../core/batch.js";
import type { Crs } from "../../core/crs.js";
import { GroundgridError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import type { Limits } from "../../core/limits.js";
import type { Warn } from "../../core/warnings.js";
import { coordinateSystem } from "../../crs/coordinate-system.js";
import { coverLine } from "../../design/cover.js";
import { openLayer } from "../../io/open-layer.js";
import { coordinateGuard } from "../../stages/coordinate-guard.js";
import { geodeticOf } from "../../stages/geodetic.js";

export interface OverlayOptions {
  limits?: Partial<Limits>;
  signal?: AbortSignal;
}

/** Goes through a layer that is laid over the terrain, such as its zones. A bad feature there always stops the run. */
export async function forEachBatch(
  path: string,
  under: Layer,
  { limits, signal }: OverlayOptions,
  warn: Warn,
  visit: (batch: Batch, geodetic: Float64Array, layer: Layer) => void,
): Promise<void> {
  const reader = await openLayer(path, { limits, signal, warn });
  try {
    const { layer } = reader;
    noteFrames(path, layer.crs, under.crs, warn);
    const guard = coordinateGuard(layer);
    for await (const batch of reader.batches()) {
      await guard.run(batch);
      visit(batch, geodeticOf(batch, coordinateSystem(layer.crs)), layer);
      throwFirstRejected(batch, path);
    }
  } finally {
    await reader.close();
  }
}

export function throwFirstRejected({ rejected }: Batch, file: string | undefined): void {
  if (rejected.size > 0) throw rejected.get([...rejected.keys()].reduce((a, b) => Math.min(a, b)))?.at({ file });
}

/** Distortion changes too slowly for a shift between frames to matter much, so none is applied. That is said. */
export function noteFrames(what: string, { frame }: Crs, terrain: Crs, warn: Warn): void {
  if (!frame || !terrain.frame || (frame.id ?? frame.name) === (terrain.frame.id ?? terrain.frame.name)) return;
  warn(
    "FRAME_NOT_SHIFTED",
    `${what} is on ${frame.name} and the terrain on ${terrain.frame.name}. Latitudes and longitudes are taken as the same on both.`,
  );
}

/** The start, the halfway point and the end of a layer's longest line. */
export async function readRoute(path: string, under: Layer, options: OverlayOptions, warn: Warn): Promise<number[][]> {
  const metres = 50;
  let route: number[][] = [];
  let [longest, lines] = [0, 0];
  await forEachBatch(path, under, options, warn, (batch, geodetic) => {
    for (let line = 0; line < batch.pathCount && batch.rejected.size === 0; line++) {
      if (batch.roles[line] !== Role.Line) continue;
      lines++;
      const spots = [...coverLine(batch, geodetic, line, metres)];
      const length = spots.reduce((sum, spot) => sum + spot[3], 0);
      if (length <= longest) continue;
      let middle = 0;
      for (let behind = spots[0][3]; behind < length / 2; behind += spots[middle][3]) middle++;
      longest = length;
      route = [0, middle, spots.length - 1].map((index) => spots[index].slice(0, 2));
    }
  });
  if (longest === 0) throw new GroundgridError("INVALID_GEOMETRY", `${path} has no line to follow.`, { file: path });
  if (lines > 1) warn("ROUTE_IN_PARTS", `${path} has ${lines} lines, and the longest is taken as the route.`);
  return route;
}
