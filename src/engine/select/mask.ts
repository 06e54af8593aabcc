import { Batch, Kind, Role } from "../../core/batch.js";
import { GroundgridError, userError } from "../../core/errors.js";
import type { Footprint, Layer } from "../../core/layer.js";
import type { Limits } from "../../core/limits.js";
import type { Warn } from "../../core/warnings.js";
import { sameCrs } from "../../crs/compare.js";
import { planeLength } from "../../geometry/plane.js";
import { footprintOf } from "../../io/footprint.js";
import { openLayer } from "../../io/open-layer.js";
import { chainStages } from "../../stages/chain.js";
import { coordinateGuard } from "../../stages/coordinate-guard.js";
import type { Mask } from "../../stages/select/intersects.js";
import { planStages } from "../plan.js";

/** An edge is straight in its own CRS. A piece this long bends by 0.2 mm on a grid, where it is a parallel at 45°. */
const PIECE_METRES = 100;
const MOST_PIECES = 200_000;
const METRES_A_DEGREE = 111_320;

interface MaskOptions {
  epoch?: number;
  limits?: Partial<Limits>;
  signal?: AbortSignal;
  warn: Warn;
}

/** The polygons of a file, in the CRS of the layer that they are to choose from. */
export async function readMask(path: string, onto: Layer, options: MaskOptions): Promise<Mask> {
  const { limits, signal, warn } = options;
  const reader = await openLayer(path, { limits, signal, warn }).catch((error) => {
    if (userError(error).code !== "CRS_MISSING") throw error;
    const reason = `${path} declares no CRS, and --from is for the input alone. Convert it with --from first.`;
    throw new GroundgridError("CRS_MISSING", reason, { file: path });
  });
  const { layer } = reader;
  const mask: Mask = [];
  let others = 0;
  try {
    for await (const batch of reader.batches(true)) {
      coordinateGuard(layer).run(batch);
      for (const [, error] of batch.refusals()) throw error.at({ file: layer.file });
      for (const polygon of polygonsOf(batch)) mask.push(polygon);
      others += batch.roles.subarray(0, batch.pathCount).filter((role) => role < Role.Shell).length;
    }
  } finally {
    await reader.close();
  }
  if (mask.length === 0)
    throw new GroundgridError("BAD_OPTION", `${path} has no polygon, so --intersects would keep nothing.`, {
      file: path,
    });
  if (others > 0)
    warn("ONLY_POLYGONS_USED", `--intersects uses the polygons of ${path}, and not its points and lines.`);
  return sameCrs(layer.crs, onto.crs) ? mask : moved(mask, layer, onto, options);
}

function polygonsOf({ xy, roles, firstVertex, pathCount }: Batch): Mask {
  const polygons: Mask = [];
  for (let path = 0; path < pathCount; path++) {
    if (roles[path] < Role.Shell) continue;
    if (roles[path] === Role.Shell) polygons.push([]);
    polygons.at(-1)?.push(Array.from(xy.subarray(2 * firstVertex[path], 2 * firstVertex[path + 1])));
  }
  return polygons.filter(([shell]) => shell.length >= 4);
}

async function moved(mask: Mask, from: Layer, onto: Layer, { epoch, limits, warn }: MaskOptions): Promise<Mask> {
  const batch = inPieces(mask, from);
  const flat = { crs: { ...from.crs, vertical: undefined }, epoch: from.epoch ?? epoch ?? onto.epoch };
  const to = { ...onto.crs, vertical: undefined, epoch: undefined };
  const footprint = async (): Promise<Footprint> => footprintOf(batch);
  try {
    const stages = await chainStages(flat, (await planStages(flat, { to, limits }, footprint, warn)).stages, warn);
    await Promise.resolve(stages.run(batch)).finally(stages.close);
    for (const [, error] of batch.refusals()) throw error;
  } catch (error) {
    const { code, reason } = userError(error);
    const found = `--intersects cannot take these polygons to ${onto.crs.name}. Convert them to it first, leaving out what lies far away. ${reason}`;
    throw new GroundgridError(code, found, { file: from.file });
  }
  return polygonsOf(batch);
}

function inPieces(mask: Mask, { crs }: Layer): Batch {
  const length = mask.flat().reduce((sum, ring) => sum + planeLength(Float64Array.from(ring), 0, ring.length / 2), 0);
  const piece = Math.max(PIECE_METRES / crs.unit.size / (crs.projection ? 1 : METRES_A_DEGREE), length / MOST_PIECES);
  const batch = new Batch();
  for (const rings of mask) {
    for (const [i, ring] of rings.entries()) {
      for (let at = 0; at < ring.length; at += 2) {
        const [x, y, nextX = x, nextY = y] = ring.slice(at, at + 4);
        const pieces = Math.max(1, Math.ceil(Math.hypot(nextX - x, nextY - y) / piece));
        for (let n = 0; n < pieces; n++)
          batch.addVertex(x + ((nextX - x) * n) / pieces, y + ((nextY - y) * n) / pieces);
      }
      batch.endPath(i === 0 ? Role.Shell : Role.Hole);
    }
    batch.endFeature(Kind.Polygon);
  }
  return batch;
}
