import { setImmediate as nextTurn } from "node:timers/promises";
import { KIND_NAMES } from "../../core/batch.js";
import { GroundgridError, throwIfAborted } from "../../core/errors.js";
import { arcSettings } from "../../geometry/arcs.js";
import { chooseCrs } from "../crs/declared.js";
import { declaredField, declaredType } from "../fields/column-types.js";
import type { Column } from "../fields/schema.js";
import { removeTemporary, temporaryFolder } from "../files/temporary.js";
import type { Chunk, OpenOptions, Source } from "../format.js";
import { requireCharset, UTF8 } from "../text/charsets.js";
import { chooseListing } from "./contents.js";
import type { GpkgDecoding } from "./decoder.js";
import { declaredSrs } from "./read-srs.js";
import { Database, type Relation } from "./sqlite/database.js";
import { type Definition, isSameName, readDefinition } from "./sqlite/definition.js";
import { Pages } from "./sqlite/pages.js";
import { TableWalk } from "./sqlite/walk.js";

/** The b-tree that holds a layer's rows. */
interface Rows extends Definition {
  pages: Pages;
  root: number;
  /** A key that only counts the rows says no more than their order does, and gives no `id`. */
  id: GpkgDecoding["id"];
}

type CleanUps = (() => unknown)[];

export async function openGeoPackage(path: string, options: OpenOptions): Promise<Source<GpkgDecoding>> {
  const { label, limits, signal } = options;
  const file = await Pages.open(path, label);
  const cleanUps: CleanUps = [() => file.close()];
  const close = async (): Promise<void> => {
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
  };
  try {
    const database = new Database(file);
    const listing = chooseListing(database, options);
    const { relation, geometry, srs, cachedCount } = listing;
    const declared = chooseCrs(() => declaredSrs(database, listing, options), options);
    if (!declared) {
      const reason = `${label} gives ${relation.name} no CRS. Pass --from, such as --from EPSG:25830, or --from none.`;
      throw new GroundgridError("CRS_MISSING", reason, { file: label });
    }

    const definition = readDefinition(relation.sql);
    const { pages, root, columns, key, id } = definition
      ? await storedRows(file, relation, definition, options)
      : await computedRows(database, relation, options, cleanUps);
    const shape = geometry ? columns.findIndex(({ name }) => isSameName(name, geometry.column)) : -1;
    if (geometry && shape < 0) throw file.damaged(`${relation.name} lacks its geometry column, ${geometry.column}`);
    const others = columns
      .map((column, place) => ({ ...column, place }))
      .filter(({ place }) => place !== key && place !== shape);
    const fields = others.map(({ name, type }) => declaredField(name, type));
    const stored = others.map((column) => ({ ...column, type: declaredType(column.type) }));
    const members: Column[] = id === undefined ? [] : [{ ...declaredField("id", "INTEGER"), member: true }];
    const kinds = KIND_NAMES.map((name) => Number(name.toUpperCase() === geometry?.type.toUpperCase()));
    const { hasZ = false, hasM = false } = geometry ?? {};
    const charset =
      options.encoding !== undefined && pages.charset === UTF8 ? requireCharset(options.encoding) : pages.charset;

    let walk: TableWalk | undefined;
    return {
      layer: {
        ...declared,
        fields,
        table: { name: relation.name, key: columns[key]?.name, geometry: columns[shape]?.name },
      },
      decoding: {
        fields: stored,
        places: columns.length,
        id,
        charset,
        geometry: shape,
        srs,
        arcs: arcSettings(declared.crs, options),
      },
      charset,
      files: [path, `${file.path}-wal`].slice(0, file.hasLog ? 2 : 1),
      types: stored.every(({ type }) => type) ? { kinds, hasZ, hasM, columns: [...fields, ...members] } : undefined,
      async *chunks(): AsyncGenerator<Chunk> {
        walk = new TableWalk(pages, root, limits);
        for (const chunk of walk.chunks()) {
          await nextTurn();
          throwIfAborted(signal);
          yield chunk;
        }
        // The one sign of a tree that is sound in itself, and is only a part of the table.
        if (walk.rows < cachedCount) {
          const message = `${label} has ${walk.rows} rows in ${relation.name}, and a cached count of ${cachedCount}. Either the count is out of date, or rows have been lost.`;
          options.warn("COUNT_MISMATCH", message);
        }
      },
      progress: () => walk?.progress ?? 0,
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}

async function storedRows(
  pages: Pages,
  { root }: Relation,
  definition: Definition,
  { limits, signal }: OpenOptions,
): Promise<Rows> {
  const rows = { ...definition, pages, root };
  if (definition.key < 0) return { ...rows, id: undefined };
  for (const steps = new TableWalk(pages, root, limits).hasCountingKeys(); ; await nextTurn()) {
    throwIfAborted(signal);
    const { done, value } = steps.next();
    if (done) return { ...rows, id: value ? undefined : "key" };
  }
}

/** A view's first column is its key where it is named as one, and rises. Otherwise it is a field like the others. */
async function computedRows(
  database: Database,
  { name }: Relation,
  options: OpenOptions,
  cleanUps: CleanUps,
): Promise<Rows> {
  const { evaluate } = await import("./sqlite/evaluate.js");
  const folder = temporaryFolder();
  cleanUps.push(() => removeTemporary(folder));
  const { path, columns, rises, counts } = await evaluate(database.pages, name, folder, options);
  const pages = await Pages.open(path, options.label);
  cleanUps.push(() => pages.close());
  const isKey = rises && /^((ogc_)?fid|objectid)$/i.test(columns[0].name);
  const [{ root }] = new Database(pages).relations;
  return { pages, root, columns, key: isKey ? 0 : -1, id: isKey && !counts ? 0 : undefined };
}
