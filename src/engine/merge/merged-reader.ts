import { Batch } from "../../core/batch.js";
import { badOption } from "../../core/errors.js";
import type { Field, Footprint, Layer } from "../../core/layer.js";
import { warnOfLostMembers } from "../../io/fields/lost-members.js";
import { recycle } from "../../io/files/buffers.js";
import { FootprintScan, footprintOf } from "../../io/footprint.js";
import type { Source } from "../../io/format.js";
import { FORMATS } from "../../io/formats.js";
import { LayerReader, openLayer } from "../../io/open-layer.js";
import { type Group, inSameCrs, planMeeting } from "./common-crs.js";
import type { OpenInputOptions } from "./options.js";
import { type Part, type PartChunk, PartDecoder } from "./part.js";

interface File {
  path: string;
  /** What `sourceField` holds for it. */
  name: string;
}

let opened = 0;

class MergedReader extends LayerReader {
  override async *batches(last = false): AsyncGenerator<Batch> {
    const [parts, batch] = [new PartDecoder(), new Batch()];
    try {
      for await (const chunk of this.source.chunks(last)) {
        batch.reset(chunk.offset);
        await parts.decode(chunk, (chunk as PartChunk).part as Part, batch);
        yield batch;
        recycle(chunk.bytes);
      }
    } finally {
      await parts.close();
    }
  }
}

/** Several files as one layer, with the union of their fields. Only one is open at a time. */
export async function openMerged(
  pattern: string,
  files: readonly File[],
  options: OpenInputOptions,
): Promise<LayerReader> {
  const { sourceField, warn = (): void => {} } = options;
  const again = ({ path }: File): Promise<LayerReader> => openLayer(path, { ...options, warn: undefined });
  const readers: LayerReader[] = [];
  const groups: Group[] = [];
  const groupOf: number[] = [];
  for (const { path } of files) {
    const reader = await openLayer(path, options);
    await reader.close();
    readers.push(reader);
    const known = groups.findIndex(({ layer }) => inSameCrs(layer, reader.layer));
    const group = known < 0 ? groups.length : known;
    groups[group] ??= {
      layer: reader.layer,
      footprint: () =>
        footprintOfAll(
          files.filter((_, i) => groupOf[i] === group),
          again,
        ),
    };
    groupOf.push(group);
  }
  if (files.length > 1 && /^\s*auto\s*$/i.test(String(options.to)))
    throw badOption("--to auto designs a grid for one file. Merge the files first, or name a CRS.");
  const meeting = groups.length > 1 ? await planMeeting(groups, options, warn) : undefined;

  const [first] = readers;
  const layers = readers.map(({ layer }) => layer);
  const width = files.reduce((most, { name }) => Math.max(most, Buffer.byteLength(name)), 1);
  const label: Field[] = sourceField === undefined ? [] : [{ name: sourceField, type: "text", width, decimals: 0 }];
  const layer: Layer = { ...first.layer, ...meeting?.layer, fields: unionOfFields(layers, label) };
  if (files.length > 1) {
    for (const each of layers)
      warnOfLostMembers(each, (code) => warn(code, "The collections' own members are not merged."));
    // A key would no longer tell the rows apart.
    const table = options.layer === undefined ? undefined : { name: options.layer };
    Object.assign(layer, { members: undefined, table });
  }

  let progress = (): number => 0;
  async function* chunks(): AsyncGenerator<PartChunk> {
    for (const [i, file] of files.entries()) {
      const reader = await again(file);
      const { formatName: format, source, swapXy } = reader;
      const part: Part = {
        id: opened++,
        format,
        decoding: source.decoding,
        swapXy,
        layer: reader.layer,
        group: groupOf[i],
        stages: meeting?.stages[groupOf[i]] ?? [],
        rewind: reader.layer.fields !== undefined && !layer.fields,
        label: sourceField === undefined ? undefined : [sourceField, file.name],
      };
      progress = (): number => (i + (source.progress() || 0)) / files.length;
      try {
        for await (const chunk of source.chunks(true)) yield { ...chunk, part };
      } finally {
        await reader.close();
      }
    }
  }
  const source: Source = {
    layer,
    decoding: first.source.decoding,
    charset: first.source.charset,
    files: readers.flatMap((reader) => reader.files),
    chunks,
    progress: () => progress(),
    close: async () => {},
  };
  const reader = new MergedReader(
    first.formatName,
    await FORMATS[first.formatName].load(),
    source,
    pattern,
    pattern,
    first.swapXy,
  );
  reader.merged = { layers, operation: meeting?.operation };
  return reader;
}

async function footprintOfAll(files: readonly File[], open: (file: File) => Promise<LayerReader>): Promise<Footprint> {
  const scan = new FootprintScan();
  for (const file of files) {
    const reader = await open(file);
    try {
      for await (const batch of reader.batches(true)) scan.add(footprintOf(batch));
    } finally {
      await reader.close();
    }
  }
  return scan.footprint;
}

/** Undefined where a file declares none. A writer widens a field, or makes it text, where its values need that. */
function unionOfFields(layers: readonly Layer[], more: readonly Field[]): Field[] | undefined {
  if (layers.some(({ fields }) => !fields)) return undefined;
  const union = new Map<string, Field>();
  for (const field of [...layers.flatMap(({ fields = [] }) => fields), ...more]) {
    const known = union.get(field.name) ?? field;
    const [width, decimals] = [Math.max(known.width, field.width), Math.max(known.decimals, field.decimals)];
    const storage = known.storage === field.storage ? known.storage : undefined;
    union.set(
      field.name,
      known.type === field.type ? { ...known, width, decimals, storage } : { ...known, storage: undefined },
    );
  }
  return [...union.values()];
}
