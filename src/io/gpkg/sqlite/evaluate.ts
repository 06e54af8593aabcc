// What only SQLite can work out, such as a view, it writes into a plain table, which is then read like any other.

import { chmodSync, constants, copyFileSync, existsSync } from "node:fs";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { abortError, GroundgridError, throwIfAborted } from "../../../core/errors.js";
import { limitError } from "../../../core/limits.js";
import { packagePath } from "../../../core/package-file.js";
import { FREE_EXPANSION } from "../../files/byte-source.js";
import { fileError } from "../../files/system-errors.js";
import type { OpenOptions } from "../../format.js";
import { type ColumnDefinition, quoted } from "./definition.js";
import type { Pages } from "./pages.js";

export interface Evaluated {
  /** A database whose only table holds the rows, in their order. */
  path: string;
  columns: ColumnDefinition[];
  /** The first column holds integers that rise from row to row, and whether those are 1, 2, 3 and so on. */
  rises: boolean;
  counts: boolean;
}

/** On a thread of its own, since a query can run for any time and can be stopped in no other way. */
const PROGRAM = `
const { parentPort, workerData: { library, source, target, name, mostPages } } = require("node:worker_threads");
const database = new (require(library).Database)(source);
try {
  database.exec("PRAGMA locking_mode = EXCLUSIVE; PRAGMA trusted_schema = OFF");
  const columns = database.all("PRAGMA table_xinfo(" + name + ")").filter(({ hidden }) => hidden !== 1);
  database.run("ATTACH ? AS result", target);
  database.exec("PRAGMA result.journal_mode = OFF; PRAGMA result.synchronous = OFF; PRAGMA result.max_page_count = " + mostPages);
  database.exec("CREATE TABLE result.cells (" + columns.map((_, i) => "c" + i) + ")");
  database.exec("INSERT INTO result.cells SELECT * FROM main." + name);
  const never = (test) => !database.get("SELECT 1 FROM result.cells a WHERE " + test);
  const rises = never("typeof(c0) != 'integer' OR c0 <= (SELECT c0 FROM result.cells WHERE rowid = a.rowid - 1)");
  parentPort.postMessage({ columns, rises, counts: rises && never("c0 != rowid") });
} catch (error) {
  parentPort.postMessage({ fault: error.message });
} finally {
  database.close();
}`;

/** Works in `folder`, which the caller removes. */
export async function evaluate(
  pages: Pages,
  name: string,
  folder: string,
  { label, limits, signal }: OpenOptions,
): Promise<Evaluated> {
  const source = privateCopy(pages.path, folder, label);
  pages.checkUnchanged();
  throwIfAborted(signal);
  const target = join(folder, "result.db");
  const mostPages = Math.ceil(
    Math.min(2 ** 30, Math.max(FREE_EXPANSION, limits.expansion * pages.count * pages.pageBytes) / 4096),
  );
  const library = packagePath("node-sqlite3-wasm");
  const workerData = { library, source, target, name: quoted(name), mostPages };
  const worker = new Worker(PROGRAM, { eval: true, execArgv: [], workerData });
  const stop = (): void => void worker.terminate();
  signal?.addEventListener("abort", stop);
  let reply: Omit<Evaluated, "path"> | { fault: string } = { fault: "it stopped" };
  worker.on("message", (message) => (reply = message)).on("error", ({ message }) => (reply = { fault: message }));
  await new Promise((resolve) => worker.on("exit", resolve));
  signal?.removeEventListener("abort", stop);
  if (signal?.aborted) throw abortError(signal);
  return settled(reply, target, name, { label, limits });
}

function settled(
  reply: Omit<Evaluated, "path"> | { fault: string },
  path: string,
  name: string,
  { label, limits }: Pick<OpenOptions, "label" | "limits">,
): Evaluated {
  if (!("fault" in reply)) {
    const columns = reply.columns.map(({ name, type }) => ({ name, type: type.toUpperCase().replaceAll(" ", "") }));
    return { ...reply, path, columns };
  }
  if (reply.fault.includes("is full"))
    throw limitError(
      "expansion",
      limits,
      `The rows of ${name} fill the disk, or take many times the file's size`,
      label,
    );
  const reason = `SQLite cannot work out the rows of ${name} (${reply.fault}). If the file is sound, save that layer as a table with the program that made it.`;
  throw new GroundgridError("BAD_GEOPACKAGE", reason, { file: label });
}

/** SQLite is given a copy, log and all, since it locks a file with a folder beside it, and folds a log back in. */
export function privateCopy(path: string, folder: string, label: string): string {
  const copy = join(folder, "copy.db");
  try {
    for (const ending of existsSync(`${path}-wal`) ? ["", "-wal"] : [""]) {
      copyFileSync(path + ending, copy + ending, constants.COPYFILE_FICLONE);
      chmodSync(copy + ending, 0o600);
    }
  } catch (error) {
    throw fileError(error, `A temporary copy of ${label}`, "written");
  }
  return copy;
}
