import { isUtf8 } from "node:buffer";
import type { Members } from "../../core/attributes.js";
import { type Batch, Kind } from "../../core/batch.js";
import { GroundgridError, userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { sameCrs } from "../../crs/compare.js";
import { asBuffer } from "../files/buffers.js";
import type { Chunk, Decoder } from "../format.js";
import { JsonAttributes } from "../json/attributes.js";
import { explainFault } from "../json/faults.js";
import { parseValue } from "../json/general.js";
import { COMMA, OPEN_BRACE, QUOTE, skipColon, skipSpace, skipString, skipValue, stringAt } from "../json/scan.js";
import { decodeMixed, NOT_UTF8 } from "../text/charsets.js";
import { asDateTime } from "./fields.js";
import { badEsriJson, isPlain } from "./plain.js";
import { type GeometrySettings, isBareGeometry, readGeometry } from "./read-geometry.js";
import { readSpatialReference } from "./spatial-reference.js";

export interface EsriDecoding extends GeometrySettings {
  /** The user has named the CRS, so what single geometries say of theirs is passed over. */
  crsGiven: boolean;
}

export function esriDecoder(decoding: EsriDecoding, layer: Layer): Decoder {
  const { limits } = decoding.arcs;
  const attributes = new JsonAttributes((text) => parseValue(text, limits));
  const dates = (layer.fields ?? []).filter(({ storage }) => storage === "datetime").map(({ name }) => name);
  let knownReference: string | undefined;

  function checkCrs(reference: unknown): void {
    if (decoding.crsGiven || reference === undefined || JSON.stringify(reference) === knownReference) return;
    const crs = readSpatialReference(reference);
    if (crs && !sameCrs(crs, layer.crs)) {
      const reason = `A spatialReference names ${crs.name}, but the layer is being read as ${layer.crs.name}. If it is all in one CRS, pass that with --from. If not, split it by CRS.`;
      throw new GroundgridError("CRS_CONFLICT", reason);
    }
    knownReference = JSON.stringify(reference);
  }

  /** Attributes stay as the text that they are, unless they have dates or stray bytes. */
  function readAttributes(batch: Batch, bytes: Buffer, start: number, end: number, isSound: boolean): void {
    const feature = batch.count;
    if (bytes[start] !== OPEN_BRACE) {
      if (bytes.toString("latin1", start, end) !== "null") throw badEsriJson('The "attributes" are not an object');
    } else if (isSound) {
      eachMember(bytes, start, limits.jsonDepth, (...places) => attributes.addEntry(...places, 0));
      attributes.firstEntry[feature + 1] = attributes.entryEnd;
    } else
      attributes.rows[feature] = { properties: parseValue(decodeMixed(bytes.subarray(start, end)), limits) as Members };
    if (dates.length === 0) return;
    const properties = attributes.properties(feature) as Members;
    attributes.rows[feature] = { properties };
    for (const name of dates)
      if (properties.has(name)) properties.set(name, asDateTime(properties.get(name) ?? null, name));
  }

  function readFeature(batch: Batch, bytes: Buffer, start: number, end: number, isSound: boolean): Kind {
    const parts = new Map<string, [start: number, end: number]>();
    const note = (key: number, keyEnd: number, value: number, valueEnd: number): void =>
      void parts.set(stringAt(bytes, key, keyEnd), [value, valueEnd]);
    if (bytes[start] !== OPEN_BRACE) throw badEsriJson("A feature is not a JSON object");
    if (eachMember(bytes, start, limits.jsonDepth, note) !== end)
      throw explainFault(bytes.subarray(start, end), limits);
    const given = parts.get("attributes");
    let place = parts.get("geometry");
    if (parts.has("properties") || (!given && !place && parts.size > 0)) {
      if (!isBareGeometry(Object.fromEntries(parts))) {
        const names = [...parts.keys()].slice(0, 5).join(", ").slice(0, 100);
        throw badEsriJson(
          `An object has ${names}, where a feature has attributes and geometry`,
          "Check that this is a feature set.",
        );
      }
      place = [start, end];
    }
    if (given) readAttributes(batch, bytes, ...given, isSound);
    const geometry: unknown = place ? JSON.parse(bytes.toString("utf8", ...place)) : null;
    if (geometry === null) return Kind.Null;
    if (!isPlain(geometry)) throw badEsriJson("A geometry is not a JSON object");
    checkCrs(geometry.spatialReference);
    return readGeometry(batch, geometry, decoding, !layer.crs.projection);
  }

  return ({ index, count, bytes: given }: Chunk, batch: Batch): void => {
    const bytes = asBuffer(given);
    const allUtf8 = isUtf8(bytes);
    attributes.reset(bytes, index, count);
    attributes.hasProperties.fill(1);
    batch.attributes = attributes;
    for (let feature = 0; feature < count; feature++) {
      const [start, end] = [index[2 * feature], index[2 * feature + 1]];
      const isSound = allUtf8 || isUtf8(bytes.subarray(start, end));
      if (!isSound) batch.warn(feature, "ENCODING_GUESSED", NOT_UTF8);
      attributes.firstEntry[feature + 1] = attributes.entryEnd;
      try {
        batch.endFeature(readFeature(batch, bytes, start, end, isSound));
      } catch (error) {
        batch.endRejected(userError(error));
      }
    }
  };
}

/** Shows where each member of an object lies, and returns the position after it: a negative one if it is malformed. */
function eachMember(
  bytes: Buffer,
  start: number,
  depth: number,
  visit: (key: number, keyEnd: number, value: number, valueEnd: number) => void,
): number {
  let at = skipSpace(bytes, start + 1);
  for (let more = bytes[at] === QUOTE; more; ) {
    const keyEnd = skipString(bytes, at);
    const value = skipColon(bytes, keyEnd);
    const valueEnd = value < 0 ? value : skipValue(bytes, value, depth - 1);
    if (valueEnd < 0) return valueEnd;
    visit(at, keyEnd, value, valueEnd);
    at = skipSpace(bytes, valueEnd);
    more = bytes[at] === COMMA;
    if (more) at = skipSpace(bytes, at + 1);
  }
  return bytes[at] === OPEN_BRACE + 2 ? at + 1 : ~at;
}
