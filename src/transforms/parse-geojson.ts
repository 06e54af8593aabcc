import { Readable, Transform, type TransformCallback } from "node:stream";
import type { GeoJsonProperties, Geometry } from "geojson";
import { checkOptionNames, type OptionTable } from "../core/options.js";
import { streamBytes } from "../io/files/byte-source.js";
import { PIPE_FORMAT } from "../io/formats.js";
import { geoJson } from "../io/geojson/format.js";
import { geoJsonSource } from "../io/geojson/source.js";
import { type InputOptions, LayerReader, type OpenLayerOptions, openOptions } from "../io/open-layer.js";
import { STREAM_TABLE, type StreamOptions, settle } from "./base/plumbing.js";
import { Reader, type ReadOptions } from "./base/reader.js";
import type { FeatureTransform } from "./base/typed.js";

export type ParseOptions = Pick<InputOptions, "from" | "swapXy" | "encoding" | "limits"> &
  StreamOptions &
  Pick<ReadOptions, "threads">;

const TABLE: OptionTable<ParseOptions> = {
  ...STREAM_TABLE,
  from: true,
  swapXy: true,
  encoding: true,
  limits: true,
  threads: true,
};

/** Bytes of GeoJSON or newline-delimited GeoJSON in, Features out. */
export function parseGeoJSON<G extends Geometry | null = Geometry | null, P = GeoJsonProperties>(
  options: ParseOptions = {},
): FeatureTransform<G, P> {
  checkOptionNames(options, TABLE, "parseGeoJSON()");
  return new ParseStream(options);
}

/** Turns the push of a Transform into the pull that a source wants: a write is done when the source asks for more. */
class ParseStream extends Transform {
  private readonly reader: Reader;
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
    const open = async (given: OpenLayerOptions): Promise<LayerReader> => {
      const opening = openOptions(given, "the GeoJSON stream");
      const source = await geoJsonSource(
        { bytes: streamBytes(this.input, opening), namedLines: false, live: true },
        opening,
      );
      return new LayerReader(PIPE_FORMAT, geoJson, source, "-", opening.label, opening.swapXy);
    };
    this.reader = new Reader(this, options, { open });
  }

  override _transform(piece: Buffer, _encoding: string, callback: TransformCallback): void {
    this.reader.start();
    if (piece.length === 0) callback();
    else {
      this.taken = callback;
      this.input.push(piece);
    }
  }

  override _flush(callback: TransformCallback): void {
    this.input.push(null);
    settle(this.reader.start(), () => this.destroyed || callback());
  }

  override _read(size: number): void {
    this.reader.read();
    super._read(size);
  }

  override _destroy(error: Error | null, callback: (error?: Error | null) => void): void {
    this.input.destroy();
    this.reader.destroy(error, callback);
  }
}
