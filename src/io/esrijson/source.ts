import type { Members } from "../../core/attributes.js";
import type { Crs } from "../../core/crs.js";
import { GroundgridError, userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { WGS84_CRS } from "../../crs/wgs84.js";
import { arcSettings } from "../../geometry/arcs.js";
import { chooseCrs } from "../crs/declared.js";
import { asBuffer, recycle } from "../files/buffers.js";
import { openBytes } from "../files/byte-source.js";
import type { Chunk, OpenOptions, Source } from "../format.js";
import { parseMembers } from "../geojson/head.js";
import { GeoJsonText } from "../geojson/source.js";
import { toPlain } from "../json/stringify.js";
import { warnIfPartial } from "../partial-download.js";
import type { EsriDecoding } from "./decoder.js";
import { readFields } from "./fields.js";
import { badEsriJson, isPlain, type Plain } from "./plain.js";
import { isBareGeometry } from "./read-geometry.js";
import { readSpatialReference } from "./spatial-reference.js";

/** The members of a feature set that bear on how its features are read. */
const BEARING = ["spatialReference", "fields", "hasM", "transform"];

/** A feature set has its features where a GeoJSON collection does, so the text is cut in the same way. */
export async function openEsriJson(path: string, options: OpenOptions): Promise<Source<EsriDecoding>> {
  const bytes = openBytes(path, options);
  const file = Number.isNaN(bytes.size) ? undefined : path;
  const text = new GeoJsonText({ bytes, path: file, namedLines: false }, options);
  try {
    const head = await text.findHead();
    const set = toPlain(head.members) as Plain;
    const pass = (last: boolean, onEnd: (trailer: Plain) => void): AsyncGenerator<Chunk> =>
      text.chunks(head, last, undefined, (trailer: Members) => onEnd(toPlain(trailer) as Plain));

    // ArcGIS describes the features before it lists them. A program that sorts keys does not.
    const first: FirstLook = { hasGeometry: Boolean(set.spatialReference && set.fields && set.geometryType) };
    if (!set.spatialReference || !set.fields) {
      for await (const chunk of pass(false, (trailer) => Object.assign(set, trailer))) {
        look(chunk, first, options);
        recycle(chunk.bytes);
      }
    }
    if (set.transform)
      throw badEsriJson("The coordinates are quantized for drawing", "Query again without quantizationParameters.");

    const read = (): { crs: Crs } | undefined => {
      const crs = readSpatialReference(set.spatialReference) ?? readSpatialReference(first.spatialReference);
      return crs && { crs };
    };
    const declared = chooseCrs(read, options);
    if (!declared && first.hasGeometry) {
      const reason = `${options.label} has no spatialReference, so its CRS is unknown. Pass --from, such as --from EPSG:25830.`;
      throw new GroundgridError("CRS_MISSING", reason);
    }
    // With no coordinates, any CRS is true.
    const layer: Layer = { ...(declared ?? { crs: WGS84_CRS }), fields: readFields(set.fields) };
    return {
      layer,
      decoding: {
        hasZ: set.hasZ === true,
        hasM: set.hasM === true,
        crsGiven: options.from !== undefined,
        arcs: arcSettings(layer.crs, options),
      },
      charset: text.charset,
      files: file === undefined ? [] : [file],
      async *chunks(last): AsyncGenerator<Chunk> {
        let count = 0;
        for await (const chunk of pass(last, (trailer) => finish(set, trailer))) {
          count += chunk.count;
          yield chunk;
        }
        warnIfPartial({ held: count, hasMore: set.exceededTransferLimit === true }, options.label, options.warn);
      },
      progress: () => text.progress(),
      close: () => bytes.close(),
    };
  } catch (error) {
    await bytes.close();
    throw userError(error).at({ file: options.label });
  }
}

interface FirstLook {
  hasGeometry: boolean;
  /** That of the first geometry. */
  spatialReference?: unknown;
  isDone?: boolean;
}

/** Reads features as far as the first that has a geometry. */
function look({ bytes, index, count, offset }: Chunk, first: FirstLook, { limits }: OpenOptions): void {
  for (let at = 0; at < count && !first.isDone; at++) {
    const text = asBuffer(bytes).subarray(index[2 * at], index[2 * at + 1]);
    if (offset + at > 0 && !text.includes('"geometry"')) continue;
    let feature: unknown;
    try {
      feature = toPlain(parseMembers(text, "", "", limits));
    } catch (error) {
      userError(error); // The decoder will reject this feature, in its turn.
    }
    if (!isPlain(feature)) continue;
    if (isPlain(feature.error)) {
      const said = JSON.stringify(feature.error).slice(0, 300);
      throw badEsriJson(
        `The server sent an error in place of features: ${said}`,
        "Mend the request, and download again.",
      );
    }
    const geometry = isBareGeometry(feature) ? feature : feature.geometry;
    if (isPlain(geometry))
      Object.assign(first, { isDone: true, hasGeometry: true, spatialReference: geometry.spatialReference });
  }
}

/** Takes in what followed the features. */
function finish(set: Plain, trailer: Plain): void {
  const late = BEARING.find((name) => trailer[name] && JSON.stringify(trailer[name]) !== JSON.stringify(set[name]));
  if (late)
    throw badEsriJson(
      `"${late}" comes after the features, and the rest of their description before`,
      "Move it there too.",
    );
  set.exceededTransferLimit ||= trailer.exceededTransferLimit;
}
