import { Transform } from "node:stream";
import { badOption } from "../core/errors.js";
import { checkOptionNames, type OptionTable } from "../core/options.js";
import { destinationOf, type WriteOptions } from "../io/destination.js";
import type { OutputFile } from "../io/files/output-file.js";
import { alternatives, FORMATS, formatsThat } from "../io/formats.js";
import { Outlet } from "./base/outlet.js";
import type { Callback } from "./base/plumbing.js";
import { STAGE_TABLE, type StageOptions } from "./base/step.js";
import { Writer } from "./base/writer.js";
import type { Feature } from "./features/carried.js";

export interface StringifyOptions extends StageOptions, Pick<WriteOptions, "precision"> {
  /** Default: "geojson", one FeatureCollection. */
  format?: "geojson" | "ndjson";
}

const TABLE: OptionTable<StringifyOptions> = { ...STAGE_TABLE, precision: true, format: true };

/** Features in, bytes of GeoJSON out. */
export function stringifyGeoJSON(options: StringifyOptions = {}): Transform {
  checkOptionNames(options, TABLE, "stringifyGeoJSON()");
  return new StringifyStream(options);
}

class StringifyStream extends Transform {
  private readonly writer: Writer;
  private readonly outlet: Outlet;

  constructor(options: StringifyOptions) {
    super({ writableObjectMode: true });
    const destination = destinationOf("-", options);
    if (!FORMATS[destination.format].holdsAnyFeature) {
      const known = alternatives(formatsThat(({ holdsAnyFeature }) => holdsAnyFeature));
      throw badOption(`stringifyGeoJSON() writes ${known}, not ${options.format}. Use writeLayer().`);
    }
    const pipe: OutputFile = {
      write: (data) => {
        // A copy, since the writer uses its buffer again.
        const pieces = data.length > 0 ? [Buffer.from(data)] : [];
        return this.outlet.send(() => pieces.pop());
      },
      close: async () => {},
    };
    this.writer = new Writer(this, destination, options, pipe);
    this.outlet = new Outlet(this, this.writer.plumbing.signal);
  }

  override _transform(feature: Feature, _encoding: string, callback: Callback): void {
    this.writer.intake.write(feature, callback);
  }

  override _flush(callback: Callback): void {
    this.writer.finish(callback);
  }

  override _read(size: number): void {
    this.outlet.read();
    super._read(size);
  }

  override _destroy(error: Error | null, callback: Callback): void {
    this.writer.destroy(error, callback);
  }
}
