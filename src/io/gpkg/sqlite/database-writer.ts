import type { OutputFile } from "../../files/output-file.js";
import { PageType, SIGNATURE } from "./layout.js";
import { PAGE_BYTES, PageWriter } from "./page-writer.js";
import { RecordMaker } from "./record.js";
import { Page, TreeWriter } from "./tree-writer.js";

type Row = (string | number | null)[];

/** A table with a few rows. */
export interface SmallTable {
  name: string;
  /** What stands between the brackets of its CREATE TABLE. */
  columns: string;
  rows: Row[];
  /** The column that is its INTEGER PRIMARY KEY. */
  key?: number;
  /** The columns of its other keys and UNIQUE constraints, in the order of those. Each index must fit one page. */
  unique?: number[][];
}

/** The release of SQLite whose format this is. */
const SQLITE_VERSION = 3_040_001;

/** Writes a new database in one pass. Its list of tables comes last, so their types may depend on what they were given. */
export class DatabaseWriter {
  readonly pages: PageWriter;
  private readonly schema: Row[] = [];
  private readonly records = new RecordMaker();

  constructor(file: OutputFile) {
    this.pages = new PageWriter(file);
    this.pages.add();
  }

  /** Lists a table that has been written, or with root 0 a virtual table or a trigger. */
  declare(type: "table" | "trigger", name: string, table: string, root: number, sql: string): void {
    this.schema.push([type, name, table, root, sql]);
  }

  addTable({ name, columns, rows, key, unique = [] }: SmallTable): void {
    const { pages, records } = this;
    const tree = new TreeWriter(pages);
    for (const [i, row] of rows.entries())
      tree.add(key === undefined ? i + 1 : Number(row[key]), records.of(key === undefined ? row : row.with(key, null)));
    this.declare("table", name, name, tree.finish(), `CREATE TABLE ${name} (${columns})`);
    for (const [number, places] of unique.entries()) {
      const page = new Page(PageType.IndexLeaf);
      const entries = rows.map((row, i) => [...places.map((place) => row[place]), i + 1]);
      for (const entry of entries.sort(compareEntries)) page.add(pages, undefined, records.of(entry));
      this.schema.push(["index", `sqlite_autoindex_${name}_${number + 1}`, name, pages.add(page.end()), null]);
    }
  }

  /** `application` is four letters. */
  async finish(application: string, userVersion: number): Promise<void> {
    const { pages } = this;
    const tree = new TreeWriter(pages);
    for (const [i, row] of this.schema.entries()) tree.add(i + 1, this.records.of(row));
    const page = tree.finishAsFirstPage();
    page.write(SIGNATURE, "latin1");
    page.writeUInt16BE(PAGE_BYTES, 16);
    // A rollback journal, no reserved bytes, and the fixed shares of a page that a row may take.
    page.set([1, 1, 0, 64, 32, 32], 18);
    const changes = 1;
    const [schemaFormat, utf8] = [4, 1];
    const words = {
      24: changes,
      28: pages.count,
      40: changes,
      44: schemaFormat,
      56: utf8,
      60: userVersion,
      92: changes,
      96: SQLITE_VERSION,
    };
    for (const [at, value] of Object.entries(words)) page.writeUInt32BE(value, Number(at));
    page.write(application, 68, "latin1");
    await pages.replace(1, page);
  }
}

/** Nulls come first, and text goes by its bytes. */
function compareEntries(a: Row, b: Row): number {
  const place = a.findIndex((cell, i) => cell !== b[i]);
  const [one, other] = [a[place], b[place]];
  if (one === null || other === null) return one === null ? -1 : 1;
  return typeof one === "number" ? one - Number(other) : Buffer.compare(Buffer.from(one), Buffer.from(String(other)));
}
