import { DEFAULT_LIMITS } from "../../../core/limits.js";
import { asBuffer, recycle } from "../../files/buffers.js";
import { type Definition, isSameName, readDefinition } from "./definition.js";
import { readVarint } from "./layout.js";
import type { Pages } from "./pages.js";
import { type Cell, readRecord } from "./record.js";
import { INDEX_SIZE, TableWalk } from "./walk.js";

/** A table or a view. */
export interface Relation {
  name: string;
  /** Its first page, or 0 for a view. */
  root: number;
  sql: string;
}

const SCHEMA: Definition = {
  columns: ["type", "name", "tbl_name", "rootpage", "sql"].map((name) => ({ name, type: "" })),
  key: -1,
};

/** The tables of a database, and the rows of those that are small. */
export class Database {
  readonly relations: Relation[] = [];

  constructor(readonly pages: Pages) {
    const roots = new Set<Cell>([1]);
    for (const { type, name, rootpage, sql } of this.read("sqlite_master", 1, SCHEMA)) {
      if (type !== "table" && type !== "view") continue;
      if (
        typeof name !== "string" ||
        typeof sql !== "string" ||
        !Number.isInteger(rootpage ?? 0) ||
        roots.has(rootpage)
      )
        throw pages.damaged("its list of tables is malformed");
      if (rootpage) roots.add(rootpage);
      this.relations.push({ name, root: Number(rootpage), sql });
    }
  }

  find(name: string): Relation | undefined {
    return this.relations.find((relation) => isSameName(relation.name, name));
  }

  /** Each by the names of its columns in lower case. A table that is not there has none. */
  *rows(name: string): Generator<Record<string, Cell>> {
    const table = this.find(name);
    if (!table) return;
    const definition = readDefinition(table.sql);
    if (!definition) throw this.pages.damaged(`${name} is not a plain table`);
    yield* this.read(name, table.root, definition);
  }

  private *read(name: string, root: number, { columns, key }: Definition): Generator<Record<string, Cell>> {
    const { pages } = this;
    const decoder = new TextDecoder(pages.charset);
    for (const { bytes, index } of new TableWalk(pages, root, DEFAULT_LIMITS).chunks()) {
      for (let at = 0; at < index.length; at += INDEX_SIZE) {
        const record = asBuffer(bytes.subarray(index[at], index[at + 1]));
        const cells = readRecord(record, columns.length, (text) => decoder.decode(text));
        if (!cells) throw pages.damaged(`a row of ${name} is malformed`);
        if (key >= 0) cells[key] = readVarint(bytes, index[at + 2]);
        yield Object.fromEntries(
          columns.map(({ name, fallback = null }, i) => [name.toLowerCase(), i < cells.length ? cells[i] : fallback]),
        );
      }
      recycle(bytes);
    }
  }
}
