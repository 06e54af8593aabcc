import type { Attributes, Members } from "../../core/attributes.js";
import type { Batch } from "../../core/batch.js";
import type { Layer } from "../../core/layer.js";
import { rewindRings } from "../../geometry/rings.js";
import { warnOfReplacement } from "../../io/fields/replaced.js";
import type { Chunk } from "../../io/format.js";
import { FORMATS, type FormatName } from "../../io/formats.js";
import { inAxisOrder } from "../../io/swap-xy.js";
import { chainStages, type StageSpec } from "../../stages/chain.js";
import type { Stage } from "../../stages/stage.js";

/** One file of a merged layer. Plain data, which goes with each of its chunks, so that threads need not wait between files. */
export interface Part {
  /** It differs each time that a file is opened. */
  id: number;
  format: FormatName;
  decoding: unknown;
  swapXy: boolean;
  layer: Layer;
  /** What takes it to the merged layer's CRS. Files in one CRS share these, and `group` numbers them. */
  stages: StageSpec[];
  group: number;
  /** It is a table among files that are not, whose rings wind the other way. */
  rewind: boolean;
  /** The field that tells its name, and that name. */
  label?: [field: string, name: string];
}

export interface PartChunk extends Chunk {
  part?: Part;
}

/** Decodes the chunks of any part into the merged layer. */
export class PartDecoder {
  private current: { id: number; decode(chunk: Chunk, batch: Batch): void } | undefined;
  private readonly groups = new Map<number, Required<Stage>>();

  async decode(chunk: Chunk, part: Part, batch: Batch): Promise<void> {
    const { id, layer, label } = part;
    if (this.current?.id !== id) {
      const format = await FORMATS[part.format].load();
      this.current = { id, decode: inAxisOrder(format.decoder(part.decoding, layer), part.swapXy) };
    }
    const stages = this.groups.get(part.group) ?? (await chainStages(layer, part.stages, () => {}));
    this.groups.set(part.group, stages);
    this.current.decode(chunk, batch);
    if (part.rewind) rewindRings(batch, !layer.crs.projection);
    await stages.run(batch);
    // Later stages find these again from the new coordinates, as they would in a file.
    batch.geodetic = null;
    if (label) batch.attributes = labelled(batch, ...label);
  }

  async close(): Promise<void> {
    await Promise.all([...this.groups.values()].map((stages) => stages.close()));
  }
}

function labelled(batch: Batch, field: string, value: string): Attributes {
  const { attributes } = batch;
  return {
    get: (feature, name) => (name === field ? value : attributes.get(feature, name)),
    properties(feature): Members {
      const properties = new Map(attributes.properties(feature));
      if (properties.has(field)) warnOfReplacement(batch, feature, field);
      return properties.set(field, value);
    },
    members: (feature) => attributes.members(feature),
    text: attributes.text?.bind(attributes),
  };
}
