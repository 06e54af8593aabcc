import { type Members, NumberText, type Value } from "../../core/attributes.js";
import { userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { DEEPEST_JSON, DEFAULT_LIMITS } from "../../core/limits.js";
import { ByteWriter } from "../../io/files/byte-writer.js";
import { malformed } from "../../io/geojson/read-geometry.js";
import { JsonAttributes } from "../../io/json/attributes.js";
import { fromPlain, inOriginalOrder } from "../../io/json/from-plain.js";
import { COLON } from "../../io/json/scan.js";
import { stringifyValue } from "../../io/json/stringify.js";
import { NUMBER_BYTES, writeExact, writeFixed } from "../../io/text/decimal.js";
import { type Feature, ORIGIN } from "../../transforms/features/carried.js";
import { foreignNames } from "../../transforms/features/from-feature.js";

/**
 * Takes down the attributes of Features as JSON text, in the form in which the GeoJSON reader leaves them, so that the
 * encoders treat both alike. A value that is unchanged since it was read keeps its spelling.
 */
export class AttributeText {
  private readonly out = new ByteWriter();
  private readonly attributes = new JsonAttributes({ ...DEFAULT_LIMITS, jsonDepth: DEEPEST_JSON });
  private readonly number = new Float64Array(1);

  constructor(private readonly capacity: number) {
    this.clear();
  }

  clear(): void {
    this.out.length = 0;
    this.attributes.reset(this.out.bytes, new Uint32Array(0), this.capacity);
  }

  /** Takes the batch's next feature. Throws if a value cannot be stored, and the feature's place is then still filled. */
  add(index: number, feature: Feature, layer: Layer): void {
    const { attributes } = this;
    const { properties = null } = feature;
    try {
      if (typeof properties !== "object" || Array.isArray(properties))
        throw malformed('The "properties" are neither an object nor null');
      attributes.hasProperties[index] = properties ? 1 : 0;
      if (properties) this.entries(properties, Object.keys(properties), feature[ORIGIN]?.properties, layer, 0);
      this.entries(feature, foreignNames(feature), feature[ORIGIN]?.members, layer, 1);
    } finally {
      attributes.firstEntry[index + 1] = attributes.entryEnd;
    }
  }

  /** What has been taken down since the last {@link clear}. */
  taken(): JsonAttributes {
    this.out.reserve(NUMBER_BYTES);
    return Object.assign(this.attributes, { bytes: this.out.bytes, view: this.out.view });
  }

  private entries(owner: object, names: string[], original: Members | undefined, layer: Layer, isMember: number): void {
    const { out } = this;
    for (const name of inOriginalOrder(names, original)) {
      const value = (owner as Record<string, unknown>)[name];
      if (value === undefined || typeof value === "function") continue;
      const key = out.length;
      out.jsonString(name);
      out.byte(COLON);
      const start = out.length;
      try {
        this.value(name, value, original?.get(name), layer);
      } catch (error) {
        throw userError(error).at({ field: name });
      }
      this.attributes.addEntry(key, start - 1, start, out.length, isMember);
    }
  }

  private value(name: string, value: unknown, original: Value | undefined, { added }: Layer): void {
    const { out, number } = this;
    if (typeof value === "string") out.jsonString(value);
    else if (
      typeof value === "number" &&
      Math.abs(value) < 1e15 &&
      !(original instanceof NumberText && Number(original.text) === value)
    ) {
      // A measure that happens to be whole is still a real number.
      const isWhole = Number.isInteger(value) && !added?.some((field) => field.name === name);
      number[0] = value;
      out.reserve(NUMBER_BYTES);
      out.length = isWhole
        ? writeFixed(out.view, out.length, number, 0, 0)
        : writeExact(out.view, out.length, number, 0);
    } else out.text(stringifyValue(fromPlain(value, original)));
  }
}
