import type { Value } from "../../core/attributes.js";
import type { Batch } from "../../core/batch.js";
import type { Field, Layer } from "../../core/layer.js";
import { warnOfReplacement } from "../fields/replaced.js";
import { ByteWriter } from "../files/byte-writer.js";
import type { Encoded, Encoder } from "../format.js";
import { ENTRY, JsonAttributes } from "../json/attributes.js";
import { Literal } from "../json/literal.js";
import {
  CLOSE_BRACE,
  COLON,
  COMMA,
  matches,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  skipSpace,
  skipString,
} from "../json/scan.js";
import { stringifyValue } from "../json/stringify.js";
import { NUMBER_BYTES, writeRounded } from "../text/decimal.js";
import { GeometryWriter } from "./write-geometry.js";

export interface GeoJsonEncoding {
  decimals: number | null;
  /** What goes before and after each feature. */
  before: string;
  after: string;
  /** The text of a `crs` member for every feature. */
  crs?: string;
  /** Write M as a fourth number. Only M that came as one is. */
  measures: boolean;
}

const PROPERTIES = new Literal(',"properties":');
const GEOMETRY = new Literal(',"geometry":');
const NULL = new Literal("null");
const BOOLEANS = [new Literal("false"), new Literal("true")];

export function geoJsonEncoder(encoding: GeoJsonEncoding, layer: Layer): Encoder {
  const writer = new FeatureWriter(encoding, layer);
  return (batch) => writer.encode(batch);
}

class FeatureWriter {
  private readonly out = new ByteWriter();
  private readonly geometry: GeometryWriter;
  private readonly opening: Literal;
  private readonly closing: Literal;
  private readonly added: readonly Field[];
  private readonly addedKeys: Buffer[];
  private readonly addedOpenings: Literal[];
  /** 1 for each byte that starts an added field's name. */
  private readonly initials = new Uint8Array(256);

  constructor(
    private readonly encoding: GeoJsonEncoding,
    layer: Layer,
  ) {
    const { before, after, crs, decimals, measures } = encoding;
    this.geometry = new GeometryWriter(this.out, { decimals, measures, degrees: !layer.crs.projection });
    this.opening = new Literal(`${before}{"type":"Feature"${crs === undefined ? "" : `,"crs":${crs}`}`);
    this.closing = new Literal(`}${after}`);
    this.added = layer.added ?? [];
    this.addedKeys = this.added.map(({ name }) => Buffer.from(JSON.stringify(name)));
    this.addedOpenings = this.addedKeys.map((key) => new Literal(`,${key}:`));
    for (const key of this.addedKeys) this.initials[key[1]] = 1;
  }

  encode(batch: Batch): Encoded {
    const { out } = this;
    const { attributes } = batch;
    const columns = this.added.map(({ name }) => batch.columns.get(name));
    let count = 0;
    for (let feature = 0; feature < batch.count; feature++) {
      if (batch.isRejected(feature)) continue;
      count++;
      const raw = attributes instanceof JsonAttributes && !attributes.rows[feature] ? attributes : undefined;
      this.opening.writeTo(out);
      if (raw) this.copyEntries(batch, raw, feature, 1);
      else for (const [name, value] of attributes.members(feature) ?? []) this.writeMember(name, value);

      // Every property is written with a comma before it, and then the first comma becomes the brace.
      PROPERTIES.writeTo(out);
      const start = out.length;
      const present = raw ? this.copyEntries(batch, raw, feature, 0) : this.writeProperties(batch, feature);
      this.writeAdded(columns, feature);
      if (out.length > start || present) {
        if (out.length === start) out.byte(OPEN_BRACE);
        out.bytes[start] = OPEN_BRACE;
        out.byte(CLOSE_BRACE);
      } else NULL.writeTo(out);

      GEOMETRY.writeTo(out);
      this.geometry.write(batch, feature);
      this.closing.writeTo(out);
      if (batch.m && !this.encoding.measures) warnOfMeasures(batch, batch.m, feature);
    }
    return { count, buffers: [out.take()] };
  }

  /** Copies properties or foreign members as they came. Returns whether the feature has a `properties` object. */
  private copyEntries(batch: Batch, raw: JsonAttributes, feature: number, isMember: number): boolean {
    const { out } = this;
    const { bytes, view, entries } = raw;
    for (let at = raw.firstEntry[feature]; at < raw.firstEntry[feature + 1]; at += ENTRY.size) {
      if (entries[at + ENTRY.isMember] !== isMember) continue;
      const key = entries[at + ENTRY.keyStart];
      const keyEnd = entries[at + ENTRY.keyEnd];
      const value = entries[at + ENTRY.valueStart];
      const valueEnd = entries[at + ENTRY.valueEnd];
      if (isMember === 0 && this.initials[bytes[key + 1]] === 1 && this.isReplaced(bytes, key)) {
        warnOfReplacement(batch, feature, raw.keyAt(at));
        continue;
      }
      out.byte(COMMA);
      const isNested = bytes[value] === OPEN_BRACE || bytes[value] === OPEN_BRACKET;
      if (value === keyEnd + 1 && !isNested) {
        out.copy(view, key, valueEnd);
        continue;
      }
      out.copy(view, key, keyEnd);
      out.byte(COLON);
      if (isNested) copyWithoutBlanks(out, raw, value, valueEnd);
      else out.copy(view, value, valueEnd);
    }
    return raw.hasProperties[feature] === 1;
  }

  private isReplaced(bytes: Buffer, key: number): boolean {
    for (let i = 0; i < this.addedKeys.length; i++) if (matches(bytes, key, this.addedKeys[i])) return true;
    return false;
  }

  private writeProperties(batch: Batch, feature: number): boolean {
    const properties = batch.attributes.properties(feature);
    for (const [name, value] of properties ?? []) {
      if (this.added.some((field) => field.name === name)) warnOfReplacement(batch, feature, name);
      else this.writeMember(name, value);
    }
    return properties !== null;
  }

  private writeMember(name: string, value: Value): void {
    const { out } = this;
    out.byte(COMMA);
    out.jsonString(name);
    out.byte(COLON);
    if (typeof value === "string") out.jsonString(value);
    else out.text(stringifyValue(value));
  }

  private writeAdded(columns: readonly (Float64Array | undefined)[], feature: number): void {
    const { out, added } = this;
    for (let i = 0; i < added.length; i++) {
      const values = columns[i];
      this.addedOpenings[i].writeTo(out);
      if (!values || !Number.isFinite(values[feature])) NULL.writeTo(out);
      else if (added[i].type === "boolean") BOOLEANS[values[feature] ? 1 : 0].writeTo(out);
      else {
        out.reserve(NUMBER_BYTES);
        out.length = writeRounded(out.view, out.length, values, feature, added[i].decimals);
      }
    }
  }
}

function copyWithoutBlanks(out: ByteWriter, { bytes, view }: JsonAttributes, start: number, end: number): void {
  for (let at = skipSpace(bytes, start); at < end; ) {
    const next = bytes[at] === QUOTE ? skipString(bytes, at) : at + 1;
    out.copy(view, at, next);
    at = skipSpace(bytes, next);
  }
}

function warnOfMeasures(batch: Batch, m: Float64Array, feature: number): void {
  if (m.subarray(batch.vertexOf(feature), batch.vertexOf(feature + 1)).every(Number.isNaN)) return;
  batch.warn(
    feature,
    "M_DROPPED",
    "GeoJSON has no place for M values, so they are left out. Write a shapefile to keep them.",
  );
}
