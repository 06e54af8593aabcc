import { isUtf8 } from "node:buffer";
import type { Members, Value } from "../../core/attributes.js";
import { type Batch, KIND_NAMES } from "../../core/batch.js";
import { userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import type { Limits } from "../../core/limits.js";
import type { Row } from "../fields/row-attributes.js";
import { asBuffer } from "../files/buffers.js";
import type { Chunk, Decoder } from "../format.js";
import { JsonAttributes } from "../json/attributes.js";
import { parseValue } from "../json/general.js";
import { NON_NUMBERS, respellNonNumbers } from "../json/non-numbers.js";
import { stringifyValue } from "../json/stringify.js";
import { decodeMixed, NOT_UTF8 } from "../text/charsets.js";
import { readCrsMember, requireSameCrs } from "./crs-member.js";
import { FastLane } from "./fast-lane.js";
import { malformed, readGeometry } from "./read-geometry.js";

export interface GeoJsonDecoding {
  limits: Limits;
  /** The user has named the CRS, so what single features say of theirs is passed over. */
  crsGiven: boolean;
}

const IN_ARRAY = /[[,]\s*-?(?:NaN|Infinity)/;

/** `fast: false` sends every feature through the general reader, which is how the two are compared. */
export function geoJsonDecoder({ limits, crsGiven }: GeoJsonDecoding, layer: Layer, fast = true): Decoder {
  const degrees = !layer.crs.projection;
  const attributes = new JsonAttributes((text) => parseValue(text, limits));
  const lane = new FastLane(attributes, degrees, limits.jsonDepth);

  function checkCrs(owner: Value | undefined): void {
    const member = owner instanceof Map ? owner.get("crs") : undefined;
    if (member === undefined) return;
    const text = Buffer.from(stringifyValue(member));
    if (!crsGiven && !lane.knownCrs?.equals(text)) requireSameCrs(readCrsMember(member), layer);
    lane.knownCrs = text;
  }

  function readGenerally(batch: Batch, text: string): void {
    try {
      const sound = respellNonNumbers(text);
      let [geometry, row] = partsOf(parseValue(sound, limits));
      // A coordinate must not become null, which a height may be.
      if (sound !== text && geometry && IN_ARRAY.test(text))
        [geometry] = partsOf(parseValue(respellNonNumbers(text, true), limits));
      attributes.rows[batch.count] = row;
      checkCrs(row.members);
      checkCrs(geometry);
      row.members?.delete("crs");
      if (row.members?.size === 0) row.members = undefined;
      const feature = batch.endFeature(readGeometry(batch, geometry, degrees));
      if (sound !== text) batch.warn(feature, "NAN_AS_NULL", NON_NUMBERS);
    } catch (error) {
      batch.endRejected(userError(error));
    }
  }

  return (chunk: Chunk, batch: Batch): void => {
    const { index, count } = chunk;
    const bytes = asBuffer(chunk.bytes);
    const allUtf8 = isUtf8(bytes);
    attributes.reset(bytes, index, count);
    batch.attributes = attributes;
    for (let feature = 0; feature < count; feature++) {
      const start = index[2 * feature];
      const end = index[2 * feature + 1];
      if (!allUtf8 && !isUtf8(bytes.subarray(start, end))) {
        batch.warn(feature, "ENCODING_GUESSED", NOT_UTF8);
        readGenerally(batch, decodeMixed(bytes.subarray(start, end)));
      } else if (!(fast && lane.read(batch, start, end))) readGenerally(batch, bytes.toString("utf8", start, end));
      attributes.firstEntry[feature + 1] = attributes.entryEnd;
    }
  };
}

/** A feature's geometry and the rest of it. A bare geometry is a feature with no attributes. */
function partsOf(value: Value): [geometry: Value | undefined, row: Row] {
  if (!(value instanceof Map)) throw malformed(`A feature is ${stringifyValue(value).slice(0, 40)}, not a JSON object`);
  const type = value.get("type");
  if (KIND_NAMES.indexOf(type as string) > 0) return [value, { properties: new Map() }];
  if (type === "FeatureCollection")
    throw malformed('A FeatureCollection has no "features" array, or stands where a Feature belongs');
  if (type !== "Feature") {
    const found = typeof type === "string" ? `the type "${type.slice(0, 40)}"` : 'no "type"';
    throw malformed(`An object has ${found}, where a GeoJSON "Feature" belongs`);
  }
  // PHP writes an empty object as [].
  const given = value.get("properties") ?? null;
  const properties = Array.isArray(given) && given.length === 0 ? new Map() : given;
  if (properties !== null && !(properties instanceof Map))
    throw malformed('The "properties" are neither an object nor null');
  const members: Members = new Map(value);
  for (const name of ["type", "geometry", "properties", "bbox"]) members.delete(name);
  return [value.get("geometry"), { properties, members }];
}
