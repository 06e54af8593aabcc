// What a rebuilt Feature still shows of its layer. Nothing here can be seen by JSON, a deep comparison or a clone.

import type { Geometry } from "geojson";
import { grown } from "../../core/grown.js";
import type { Layer } from "../../core/layer.js";

/** How many of the latest Features a stream can know again. */
const REMEMBERED = 65_536;

/**
 * The first position of a geometry, however malformed the rest is. It goes by the type, since V8 boxes the numbers of
 * a position that is read by the same code as a ring, which slows all that comes after.
 */
export function firstPosition(geometry: Geometry | null | undefined): number[] | undefined {
  const part = geometry?.type === "GeometryCollection" ? geometry.geometries?.[0] : geometry;
  let position: number[] | undefined;
  if (part?.type === "Polygon" || part?.type === "MultiLineString") position = part.coordinates?.[0]?.[0];
  else if (part?.type === "MultiPolygon") position = part.coordinates?.[0]?.[0]?.[0];
  else if (part?.type === "LineString" || part?.type === "MultiPoint") position = part.coordinates?.[0];
  else if (part?.type === "Point") position = part.coordinates;
  return Array.isArray(position) && typeof position[0] === "number" ? position : undefined;
}

class Given {
  constructor(object: object) {
    // biome-ignore lint/correctness/noConstructorReturn: this is how a subclass puts its fields on a plain object.
    return object;
  }
}

/** Private fields on a geometry that we have built. They cost far less than an entry in a WeakMap. */
export class Stamp extends Given {
  #layer: Layer;
  #x: number | undefined;

  constructor(geometry: Geometry, layer: Layer) {
    super(geometry);
    this.#layer = layer;
    this.#x = firstPosition(geometry)?.[0];
  }

  /** The layer that a geometry was built in, and whether it has been moved in place since. */
  static on(geometry: unknown): { layer: Layer; isMoved: boolean } | undefined {
    if (typeof geometry !== "object" || geometry === null || !(#layer in geometry)) return undefined;
    return { layer: geometry.#layer, isMoved: geometry.#x !== firstPosition(geometry as object as Geometry)?.[0] };
  }
}

/** The first positions of the Features that a stream has lately handed out. */
export class Trail {
  private xy = new Float64Array(128);
  private count = 0;
  /** Copies mostly come in the order of their originals. */
  private next = 0;

  constructor(readonly layer: Layer) {}

  add(position: number[]): void {
    const at = 2 * (this.count++ % REMEMBERED);
    if (at === this.xy.length) this.xy = grown(this.xy, 2 * at);
    this.xy[at] = position[0];
    this.xy[at + 1] = position[1];
  }

  has([x, y]: number[]): boolean {
    const size = Math.min(this.count, REMEMBERED);
    for (let i = 0; i < size; i++) {
      const at = (this.next + i) % size;
      if (this.xy[2 * at] !== x || this.xy[2 * at + 1] !== y) continue;
      this.next = at;
      return true;
    }
    return false;
  }

  /** Whether one of the `latest` few lies within `reach` on both axes. */
  isNear([x, y]: number[], reach: number, latest: number): boolean {
    for (let i = Math.max(0, this.count - latest); i < this.count; i++) {
      const at = 2 * (i % REMEMBERED);
      if (Math.abs(this.xy[at] - x) <= reach && Math.abs(this.xy[at + 1] - y) <= reach) return true;
    }
    return false;
  }
}
