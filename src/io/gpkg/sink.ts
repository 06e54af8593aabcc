import { KIND_NAMES, Kind } from "../../core/batch.js";
import type { Extent } from "../../core/crs.js";
import type { Layer } from "../../core/layer.js";
import type { Warn } from "../../core/warnings.js";
import { COLUMN_TYPES } from "../fields/column-types.js";
import { warnOfLostMembers } from "../fields/lost-members.js";
import type { Output } from "../files/output.js";
import type { Encoded, Sink, StandIn } from "../format.js";
import { listOfLayers } from "../pick-layer.js";
import { tablesIn } from "./contents.js";
import { NOTE, WITH_M, WITH_Z } from "./encoder.js";
import type { GpkgEncoding } from "./encoding.js";
import { DatabaseWriter } from "./sqlite/database-writer.js";
import { isSameName, quoted } from "./sqlite/definition.js";
import { RtreeWriter } from "./sqlite/rtree.js";
import { TreeWriter } from "./sqlite/tree-writer.js";
import { declareIndex, standardTables } from "./standard-tables.js";
import { Widening } from "./write-cells.js";
import { describeSrs } from "./write-srs.js";

/** GeoPackage 1.2. Older readers warn of a version that they do not know. */
const VERSION = 10_200;

export async function gpkgSink(
  path: string,
  output: Output,
  encoding: GpkgEncoding,
  layer: Layer,
  warn: Warn,
): Promise<Sink> {
  const file = await output.create(path);
  const others = (await tablesIn(path)).filter((name) => !isSameName(name, encoding.table));
  if (others.length > 0)
    warn("LAYERS_REPLACED", `${path} is replaced as a whole, and these tables go with it: ${listOfLayers(others)}.`);
  // SQLite would take these for the new file's, and write their pages into it.
  for (const ending of ["-wal", "-shm", "-journal"]) output.retire(path + ending);
  return new GpkgSink(new DatabaseWriter(file), encoding, layer, warn);
}

class GpkgSink implements Sink {
  private readonly rows: TreeWriter;
  private readonly index: RtreeWriter;
  private count = 0;
  private lastKey = 0;
  /** By shape, whether a feature has it. */
  private readonly shapes = new Uint8Array(2 * WITH_M);
  private readonly extent = Float64Array.of(1, 1, -1, -1).map((sign) => sign * Number.POSITIVE_INFINITY);
  private readonly widenings: Uint8Array;

  constructor(
    private readonly database: DatabaseWriter,
    private readonly encoding: GpkgEncoding,
    private readonly layer: Layer,
    private readonly warn: Warn,
  ) {
    this.rows = new TreeWriter(database.pages);
    this.index = new RtreeWriter(database.pages);
    this.widenings = new Uint8Array(encoding.types.length);
  }

  async write({ count, buffers: [records, noted, widenings] }: Encoded): Promise<void> {
    const notes = new Float64Array(noted.buffer, noted.byteOffset, NOTE.size * count);
    for (let at = this.addRows(records, notes, 0); at < notes.length; at = this.addRows(records, notes, at))
      await this.index.packRun();
    for (const [i, widening] of widenings.entries()) this.widenings[i] |= widening;
    await this.database.pages.flush();
  }

  async finish(standIn: () => Promise<StandIn>): Promise<void> {
    const { database, encoding, layer, lastKey } = this;
    const { table } = encoding;
    const [key, geometry, ...fields] = encoding.names;
    const shape = this.shape();
    const columns = [
      `${quoted(key)} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL`,
      `${quoted(geometry)} ${shape.type}`,
      ...fields.map((name, i) => `${quoted(name)} ${this.typeOf(i)}`),
    ];
    database.declare(
      "table",
      table,
      table,
      this.rows.finish(),
      `CREATE TABLE ${quoted(table)} (${columns.join(", ")})`,
    );
    database.addTable({ name: "sqlite_sequence", columns: "name,seq", rows: [[table, Math.max(0, lastKey)]] });
    const extent = this.extent[0] <= this.extent[2] ? ([...this.extent] as Extent) : undefined;
    const described = { table, geometry, ...shape, extent, ...(await describeSrs(layer, standIn)) };
    for (const each of standardTables(described)) database.addTable(each);
    declareIndex(database, table, key, geometry, await this.index.finish());
    await database.finish("GPKG", VERSION);
    warnOfLostMembers(layer, this.warn);
  }

  /** Goes on until the index is full, and returns the note that it has reached. */
  private addRows(records: Uint8Array, notes: Float64Array, first: number): number {
    const { rows, index, shapes, extent } = this;
    let at = first;
    for (; at < notes.length && !index.isFull; at += NOTE.size, this.count++) {
      const wanted = notes[at + NOTE.key];
      const isFree =
        Number.isSafeInteger(wanted) && Math.abs(wanted) < 2 ** 52 && (wanted > this.lastKey || this.count === 0);
      this.lastKey = isFree ? wanted : this.lastKey + 1;
      if (!isFree && this.encoding.key === "id" && !Number.isNaN(wanted)) this.warnOfKeys();
      rows.add(this.lastKey, records, notes[at + NOTE.start], notes[at + NOTE.end]);
      shapes[notes[at + NOTE.shape]] = 1;
      const box = at + NOTE.box;
      if (notes[at + NOTE.shape] === Kind.Null || notes[box] > notes[box + 2]) continue;
      index.add(this.lastKey, notes, box);
      for (let side = 0; side < 2; side++) {
        if (notes[box + side] < extent[side]) extent[side] = notes[box + side];
        if (notes[box + side + 2] > extent[side + 2]) extent[side + 2] = notes[box + side + 2];
      }
    }
    return at;
  }

  private warnOfKeys(): void {
    this.warn(
      "IDS_CHANGED",
      "Some features' ids repeat, are out of order or pass 2⁵², so their rows have new keys. Copy the id to a field to keep it.",
    );
  }

  /** The type is the one that all geometries have, or else any. Z and M are on none (0), all (1) or some (2). */
  private shape(): { type: string; z: number; m: number } {
    const { kinds, hasZ, hasM } = this.encoding.shape;
    const found = [...this.shapes.keys()].filter((shape) => shape !== Kind.Null && this.shapes[shape]);
    const declared = [...kinds.keys()]
      .filter((kind) => kinds[kind] > 0)
      .map((kind) => kind + +hasZ * WITH_Z + +hasM * WITH_M);
    const shapes = found.length > 0 ? found : declared;
    const [kind, other] = new Set(shapes.map((shape) => shape % WITH_Z));
    const share = (flag: number): number =>
      !shapes.some((shape) => shape & flag) ? 0 : shapes.every((shape) => shape & flag) ? 1 : 2;
    return { type: kind && !other ? KIND_NAMES[kind].toUpperCase() : "GEOMETRY", z: share(WITH_Z), m: share(WITH_M) };
  }

  private typeOf(field: number): string {
    const widening = this.widenings[field];
    return COLUMN_TYPES[widening & Widening.Real ? "float64" : widening ? "int64" : this.encoding.types[field]].sql;
  }
}
