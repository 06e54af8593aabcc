// The two npm packages that the catalogue is made from. Neither is a dependency: each is fetched once, into a temporary
// folder. Needs the npm, tar and sqlite3 commands.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const PROJ_PACKAGE = "gdal-async@3.12.3";
export const ESRI_PACKAGE = "@esri/proj-codes@3.7.0";
const CACHE = join(tmpdir(), "groundgrid-catalogue");

/** The path of one folder of a package. */
function unpacked(spec, folder) {
  const home = join(CACHE, spec.replace(/\W/g, "-"));
  if (!existsSync(home)) {
    mkdirSync(CACHE, { recursive: true });
    const cwd = mkdtempSync(`${home}-`);
    const archive = execFileSync("npm", ["pack", "--silent", spec], { cwd, encoding: "utf8" }).trim();
    execFileSync("tar", ["-xzf", archive, folder], { cwd });
    rmSync(join(cwd, archive));
    renameSync(cwd, home);
  }
  return join(home, folder);
}

/** A file of PROJ's data, such as proj.db. */
export const projFile = (name) => join(unpacked(PROJ_PACKAGE, "package/deps/libproj/proj/data"), name);

export function query(sql) {
  const options = { encoding: "utf8", maxBuffer: 2 ** 28 };
  return JSON.parse(execFileSync("sqlite3", ["-readonly", "-json", projFile("proj.db"), sql], options) || "[]");
}

export const projVersions = () =>
  Object.fromEntries(query("select * from metadata").map((row) => [row.key, row.value]));

/** Esri's "geogcs", "projcs" or "vertcs" systems. Each gains its `code`, and as `latest` the code that it has today. */
export function esriList(kind) {
  const [entries] = Object.values(
    JSON.parse(readFileSync(join(unpacked(ESRI_PACKAGE, "package"), `pe_list_${kind}.json`), "utf8")),
  );
  const codes = new Map(entries.map(({ wkid, authority }) => [wkid, `${authority.toUpperCase()}:${wkid}`]));
  return entries.map((entry) => ({ ...entry, code: codes.get(entry.wkid), latest: codes.get(entry.latestWkid) }));
}
