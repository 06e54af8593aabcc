import { Kind } from "../../core/batch.js";
import { GroundgridError, userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { WGS84_CRS } from "../../crs/wgs84.js";
import { arcSettings } from "../../geometry/arcs.js";
import { chooseCrs } from "../crs/declared.js";
import type { Schema } from "../fields/schema.js";
import { CHUNK_BYTES, recycle } from "../files/buffers.js";
import { openBytes } from "../files/byte-source.js";
import type { Chunk, OpenOptions, Source } from "../format.js";
import { type ReplyCounts, warnIfPartial } from "../partial-download.js";
import { listOfLayers, pickLayer } from "../pick-layer.js";
import { UTF8 } from "../text/charsets.js";
import { cutChunks } from "./chunks.js";
import type { GmlDecoding } from "./decoder.js";
import type { Document } from "./document.js";
import type { FeatureType } from "./feature-type.js";
import { readSrs } from "./geometry/srs.js";
import { type Scan, scanText } from "./scan.js";
import { decodeXml } from "./xml/encoding.js";

export async function openGml(path: string, options: OpenOptions): Promise<Source<GmlDecoding>> {
  const { label, limits, encoding } = options;
  const bytes = openBytes(path, options);
  const isFile = !Number.isNaN(bytes.size);
  let charset = UTF8;
  let scan: Scan | undefined;
  async function* text(last = false): AsyncGenerator<Buffer> {
    async function* recycled(): AsyncGenerator<Buffer> {
      for await (const piece of bytes.read(last)) {
        yield piece;
        if (isFile && !bytes.packed && piece.length >= CHUNK_BYTES) recycle(piece);
      }
    }
    yield* decodeXml(recycled(), { encoding, onCharset: (found) => (charset = found) });
  }
  async function close(): Promise<void> {
    scan?.close();
    await bytes.close();
  }

  try {
    const scanned = await scanText(text, limits);
    scan = scanned;
    warnIfPartial(countsOf(scanned.document), label, options.warn);
    const name = scanned.types.size > 0 ? chooseType(scanned, options) : undefined;
    const type = name === undefined ? undefined : scanned.types.get(name);
    const described = describe(scanned, type, options);
    if (name !== undefined) described.layer.table = { name };
    // Every feature has every field, which in a wide layer takes far more than its own text.
    const rowBytes = described.decoding.fields.reduce((sum, { name }) => sum + name.length + 32, 1);
    const most = Math.ceil((4 * CHUNK_BYTES) / rowBytes);
    return {
      ...described,
      charset,
      files: isFile ? [path] : [],
      async *chunks(last): AsyncGenerator<Chunk> {
        try {
          yield* cutChunks(text(last), scanned, type?.number, most);
        } catch (error) {
          throw userError(error).at({ file: label });
        }
      },
      progress: () => bytes.progress(),
      close,
    };
  } catch (error) {
    await close();
    throw userError(error).at({ file: label });
  }
}

/** A type may be named with its prefix. Unless one is named, the only type that has geometry goes before tables. */
function chooseType({ types }: Scan, options: OpenOptions): string {
  const names = [...types.keys()];
  const drawn = names.filter((name) => types.get(name)?.geometries.length);
  if (options.layer !== undefined || drawn.length !== 1 || names.length === 1) {
    return pickLayer(names, { ...options, layer: options.layer?.replace(/^[^:]*:/, "") });
  }
  const others = listOfLayers(names.filter((name) => name !== drawn[0]));
  const message = `${drawn[0]} is read from ${options.label}. Its other types have no geometry: ${others}. --layer chooses one.`;
  options.warn("LAYER_CHOSEN", message);
  return drawn[0];
}

function describe(
  { document, contexts }: Scan,
  type: FeatureType | undefined,
  options: OpenOptions,
): Pick<Source<GmlDecoding>, "layer" | "decoding" | "schema" | "types"> {
  const geometries = type?.chooseGeometries(options) ?? [];
  const [fields, columns] = type?.fields() ?? [[], []];
  const srsName =
    geometries.find((scan) => scan.srsName)?.srsName ??
    document.standardSrs ??
    type?.srsName ??
    document.srsName ??
    type?.geometries.find((scan) => scan.srsName)?.srsName;
  const declared = chooseCrs(() => (srsName === undefined ? undefined : readSrs(srsName)), options);
  if (!declared && geometries.length > 0) {
    const reason = `${options.label} has no srsName, so its CRS is unknown. Pass --from, such as --from EPSG:25830.`;
    throw new GroundgridError("CRS_MISSING", reason);
  }
  // With no coordinates, any CRS is true.
  const layer: Layer = { ...(declared ?? { crs: WGS84_CRS }), fields: columns.map(({ coerced, ...field }) => field) };
  const isPlain = geometries.every((scan) => scan.isPlain) && !layer.crs.vertical;
  const kinds = Object.values(Kind).map((kind) => geometries.reduce((sum, scan) => sum + scan.kinds[kind], 0));
  const types: Schema | undefined = isPlain ? { kinds, hasZ: false, hasM: false, columns } : undefined;
  return {
    layer,
    types,
    schema: fields.some(({ isList }) => isList) ? undefined : types,
    decoding: {
      fields,
      geometries: geometries.map(({ path }) => path),
      contexts: contexts.map((context) => ({
        ...context,
        srsName: context.srsName ?? document.standardSrs ?? srsName,
      })),
      crsGiven: options.from !== undefined,
      checksAxes: !options.swapXy,
      arcs: arcSettings(layer.crs, options),
    },
  };
}

/** A reply may also hold fewer features than it says that it does. */
function countsOf({ features: held, matched, returned, hasMore }: Document): ReplyCounts {
  return { held, matched: matched > 0 || returned > held ? Math.max(matched, returned) : undefined, hasMore };
}
