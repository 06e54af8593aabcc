import { Role } from "../../core/batch.js";
import { GroundgridError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import type { Warnings } from "../../core/warnings.js";
import { coordinateSystem } from "../../crs/coordinate-system.js";
import type { TerrainSummary } from "../../design/outcome.js";
import { fileName } from "../../report/page.js";
import { createHeights, describeHeights, type Heights } from "../../stages/heights/heights.js";
import { requireField } from "../../stages/number-field.js";
import { type DesignOptions, openInput } from "./options.js";
import { Sampler, type Sampling } from "./sampler.js";
import { Spool } from "./spool.js";
import { Zones } from "./weights.js";

export interface ReadTerrain extends Pick<TerrainSummary, "skipped" | "heights" | "weights"> {
  /** Close it after use. */
  samples: Spool;
  layer: Layer;
  /** The files that the layer was read from. */
  files: string[];
}

/** Reads a layer once, and keeps its terrain as weighted points. */
export async function readTerrain(input: string, options: DesignOptions, warnings: Warnings): Promise<ReadTerrain> {
  const warn = warnings.add;
  const reader = await openInput(input, options, warn);
  let heights: Heights | null = null;
  let samples: Spool | undefined;
  try {
    const { layer } = reader;
    const { weight } = options;
    const sampling: Sampling = { ...options };
    if (weight && "field" in weight) {
      requireField(layer, weight.field, "--weight");
      sampling.weightField = weight.field;
    } else if (weight) sampling.zones = await Zones.read(weight, layer, options, warn);

    heights = (await createHeights(options, layer, warn)) as Heights;
    samples = new Spool(coordinateSystem(layer.crs).ellipsoid, options.signal);
    const sampler = new Sampler(reader, heights, sampling, samples, warnings);
    await sampler.run();
    if (samples.count === 0) throw nothingToFit(layer, sampler.skipped, warnings);
    if (sampling.zones?.used === false) warn("ZONES_UNUSED", "No point lies in any of the zones. Check their CRS.");
    if (weight && options.objective === "minimax")
      warn("WEIGHTS_UNUSED", "Minimax looks at the extremes alone, so only a weight of 0 changes the fit.");
    return {
      samples,
      layer,
      files: reader.files,
      skipped: sampler.skipped,
      heights: (await describeHeights(options, layer)) as string,
      weights: describeWeights(sampler.met, options),
    };
  } catch (error) {
    await samples?.close();
    throw error;
  } finally {
    await Promise.all([reader.close(), heights?.close()]);
  }
}

function nothingToFit({ file }: Layer, skipped: number, warnings: Warnings): GroundgridError {
  const first = warnings.list().find(({ message }) => message.startsWith("Left out"));
  if (skipped > 0)
    return new GroundgridError("NO_SOLUTION", `No feature could be used. ${first?.message ?? ""}`, { file });
  return new GroundgridError(
    "NO_SOLUTION",
    "There is nothing to fit: no feature has a geometry and a weight above 0.",
    { file },
  );
}

function describeWeights(met: ReadonlyMap<Role, number>, { weight, height }: DesignOptions): string {
  const polygons = height === "z" ? "polygons' vertices" : `polygons covered every ${met.get(Role.Shell)} m`;
  const kinds = [
    met.has(Role.Points) && "spot heights",
    met.has(Role.Line) && `lines followed every ${met.get(Role.Line)} m and weighted by length`,
    met.has(Role.Shell) && `${polygons} and weighted by area`,
    weight &&
      ("field" in weight
        ? `weights from field "${weight.field}"`
        : `weights from the zones of ${fileName(weight.zones)}`),
  ];
  return kinds.filter(Boolean).join("; ");
}
