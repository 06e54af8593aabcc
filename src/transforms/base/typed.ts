import type { Readable, Transform } from "node:stream";
import type { GeoJsonProperties, Geometry } from "geojson";
import type { Layer } from "../../core/layer.js";
import type { Summary } from "../../core/summary.js";
import type { Warning } from "../../core/warnings.js";
import type { Feature } from "../features/carried.js";

/** The members of a Readable that give its items. In an intersection they come first, and so are the ones chosen. */
interface Gives<Item> {
  [Symbol.asyncIterator](): NodeJS.AsyncIterator<Item>;
  iterator(options?: { destroyOnReturn?: boolean }): NodeJS.AsyncIterator<Item>;
  toArray(options?: { signal?: AbortSignal }): Promise<Item[]>;
  read(): Item | null;
  on(event: "data", listener: (feature: Item) => void): this;
  on(event: "layer", listener: (layer: Layer) => void): this;
  on(event: "operation", listener: (operation: Summary["operation"]) => void): this;
  on(event: "warning", listener: (warning: Warning) => void): this;
  once(event: "data", listener: (feature: Item) => void): this;
  once(event: "layer", listener: (layer: Layer) => void): this;
  once(event: "operation", listener: (operation: Summary["operation"]) => void): this;
  once(event: "warning", listener: (warning: Warning) => void): this;
}

/** A Readable of Features. The parameters are your word for what the layer holds, and are not checked. */
export type FeatureReadable<G extends Geometry | null = Geometry | null, P = GeoJsonProperties> = Gives<Feature<G, P>> &
  Readable;

/** A Transform that gives Features. */
export type FeatureTransform<G extends Geometry | null = Geometry | null, P = GeoJsonProperties> = Gives<
  Feature<G, P>
> &
  Transform;
