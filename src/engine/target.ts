import type { Crs, Extent } from "../core/crs.js";
import type { Layer } from "../core/layer.js";
import type { Summary } from "../core/summary.js";
import type { Warn } from "../core/warnings.js";
import { geodeticExtent } from "../crs/coordinate-system.js";
import { type Destination, encodeOptions, openSink, type WriteOptions } from "../io/destination.js";
import { recycle } from "../io/files/buffers.js";
import type { Output } from "../io/files/output.js";
import { unionOf } from "../io/footprint.js";
import type { Encoded, SchemaRequest, Sink, StandIn } from "../io/format.js";
import { loadWritable } from "../io/formats.js";
import type { Writing } from "./task.js";

/** Settles how a layer is written. `schema` may cost a pass over it, and only a table asks. */
export async function planWriting(
  layer: Layer,
  destination: Destination,
  schema: SchemaRequest,
  options: WriteOptions,
  warn: Warn,
): Promise<Writing> {
  const format = await loadWritable(destination.format);
  const encoding = await format.encoding(layer, schema, encodeOptions(layer, destination, options, warn));
  return { format: destination.format, encoding };
}

/** A layer that is being written. Its files are staged in an `Output`, which the caller commits. */
export class Target {
  private extent: Extent | null = null;

  private constructor(
    private readonly sink: Sink,
    private readonly crs: Crs,
  ) {}

  static async open(
    destination: Destination,
    files: Output,
    writing: Writing,
    layer: Layer,
    warn: Warn,
  ): Promise<Target> {
    return new Target(await openSink(destination, files, writing.encoding, layer, warn), layer.crs);
  }

  /** Takes over the buffers. Calls come in order, one at a time. */
  async write(encoded: Encoded | undefined, extent: Extent | null = null): Promise<void> {
    if (!encoded) return;
    this.extent = unionOf(this.extent, extent);
    await this.sink.write(encoded);
    encoded.buffers.forEach(recycle);
  }

  async finish(): Promise<Pick<Summary, "approximation">> {
    let fitted: StandIn | undefined;
    await this.sink.finish(async () => {
      const { crs, extent } = this;
      const { nearestStandard } = await import("../design/refit.js");
      const { lon_0: lon = 0, lat_0: lat = 0 } = crs.projection?.parameters ?? {};
      fitted ??= nearestStandard(crs, extent ? geodeticExtent(crs, extent) : [lon, lat, lon, lat]);
      return fitted;
    });
    return { approximation: fitted && { name: fitted.crs.name, misfit: fitted.misfit } };
  }
}
