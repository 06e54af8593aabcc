import { Readable, Transform, type TransformCallback } from "node:stream";
import type { Layer } from "../core/layer.js";
import { streamBytes } from "../io/files/byte-source.js";
import { geoJson } from "../io/geojson/format.js";
import { geoJsonSource } from "../io/geojson/source.js";
import { type InputOptions, LayerReader, type OpenLayerOptions, openLayer, openOptions } from "../io/open-layer.js";
import { Plumbing, type StreamOptions, settle } from "./base/plumbing.js";
import { provenance } from "./features/carried.js";
import { toFeature } from "./features/to-feature.js";

export interface ReadOptions extends InputOptions, StreamOptions {
  /** The same as `inputFormat`. */
  format?: string;
}

export type ParseOptions = Pick<InputOptions, "from" | "encoding" | "limits"> & StreamOptions;

/** The Features of a file in any format, each carrying its layer. The stream emits "layer" before the first. */
export function readLayer(path: string, options: ReadOptions = {}): Readable {
  const stream: Readable = new Readable({
    objectMode: true,
    read: () => pump.resume(),
    destroy: (error, callback) => pump.destroy(error, callback),
  });
  const pump = new Pump(stream, options, async (opening) => {
    const reader = await openLayer(path, opening);
    const footprint = async (): ReturnType<LayerReader["footprint"]> => {
      const again = await openLayer(path, { ...options, warn: undefined });
      return again.footprint().finally(() => again.close());
    };
    provenance.set(reader.layer, {
      files: reader.files,
      footprint: path === "-" || reader.files.length === 0 ? undefined : footprint,
    });
    return reader;
  });
  return stream;
}

/** {@link readLayer} for a `.shp`, which may be named without its extension, or a `.zip` that holds one. */
export function readShapefile(path: string, options: ReadOptions = {}): Readable {
  return readLayer(/\.(shp|zip)$/i.test(path) ? path : `${path}.shp`, options);
}

/** Bytes of GeoJSON or newline-delimited GeoJSON in, Features out. */
export function parseGeoJSON(options: ParseOptions = {}): Transform {
  return new ParseStream(options);
}

/** Turns the push of a Transform into the pull that a source wants: a write is done when the source asks for more. */
class ParseStream extends Transform {
  private readonly pump: Pump;
  private taken: TransformCallback | undefined;
  private readonly input = new Readable({
    highWaterMark: 0,
    read: () => {
      const { taken } = this;
      this.taken = undefined;
      taken?.();
    },
  });

  constructor(options: ParseOptions) {
    super({ readableObjectMode: true });
    this.pump = new Pump(this, options, async (given) => {
      const opening = openOptions(given, "the GeoJSON stream");
      const source = await geoJsonSource(
        { bytes: streamBytes(this.input, opening), namedLines: false, live: true },
        opening,
      );
      return new LayerReader("geojson", geoJson, source, opening.label);
    });
  }

  override _transform(piece: Buffer, _encoding: string, callback: TransformCallback): void {
    this.pump.start();
    if (piece.length === 0) callback();
    else {
      this.taken = callback;
      this.input.push(piece);
    }
  }

  override _flush(callback: TransformCallback): void {
    this.input.push(null);
    settle(() => this.pump.start(), callback);
  }

  override _read(size: number): void {
    this.pump.resume();
    super._read(size);
  }

  override _destroy(error: Error | null, callback: (error?: Error | null) => void): void {
    this.input.destroy();
    this.pump.destroy(error, callback);
  }
}

/** Pushes a layer's Features into a stream as fast as that takes them. */
class Pump {
  private readonly plumbing: Plumbing;
  private running: Promise<void> | undefined;
  private wake: (() => void) | undefined;
  private layer: Layer | undefined;

  constructor(
    private readonly stream: Readable,
    private readonly options: ReadOptions,
    private readonly open: (options: OpenLayerOptions) => Promise<LayerReader>,
  ) {
    this.plumbing = new Plumbing(stream, options);
    this.plumbing.offerEmptyLayer(async () => this.layer);
  }

  start(): Promise<void> {
    this.running ??= this.run().catch((error) => void this.stream.destroy(error));
    return this.running;
  }

  resume(): void {
    this.start();
    this.wake?.();
  }

  /** Calls back once the files are closed. */
  destroy(error: Error | null, callback: (error?: Error | null) => void): void {
    this.plumbing.release();
    this.wake?.();
    settle(
      () => this.running,
      () => callback(error),
    );
  }

  private async run(): Promise<void> {
    const { stream, plumbing } = this;
    const reader = await this.open({ ...this.options, signal: plumbing.signal, warn: plumbing.warnings.add });
    try {
      this.layer = reader.layer;
      stream.emit("layer", reader.layer);
      for await (const batch of reader.batches(true)) {
        for (let index = 0; index < batch.count && !stream.destroyed; index++) {
          const error = batch.rejected.get(index);
          if (error) plumbing.reject(error.at({ file: reader.layer.file }));
          else if (!stream.push(toFeature(batch, index, reader.layer)) && !stream.destroyed) {
            await new Promise<void>((resolve) => {
              this.wake = resolve;
            });
          }
        }
        if (stream.destroyed) return;
        plumbing.warnings.merge(batch.warnings.list());
      }
    } finally {
      await reader.close();
    }
    if (!(stream instanceof Transform)) stream.push(null);
  }
}
