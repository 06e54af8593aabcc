import { GroundgridError } from "../core/errors.js";
import { csv } from "./csv/traits.js";
import { esrijson } from "./esrijson/traits.js";
import type { Format, FormatTraits } from "./format.js";
import { geojson, ndjson } from "./geojson/traits.js";
import { gml } from "./gml/traits.js";
import { gpkg } from "./gpkg/traits.js";
import { parquet } from "./parquet/traits.js";
import { shapefile } from "./shapefile/traits.js";

/** The table of formats, by the names that `--format` takes. */
export const FORMATS = {
  geojson,
  ndjson,
  shapefile,
  csv,
  gpkg,
  parquet,
  gml,
  esrijson,
} satisfies Record<string, FormatTraits>;

export type FormatName = keyof typeof FORMATS;

/** A format, or a zip that holds one. */
export type Container = FormatName | "zip";

/** What a pipe holds, where nothing says otherwise. */
export const PIPE_FORMAT: FormatName = "geojson";
/** What `adjust` prints, for people to read. */
export const PLAIN_TABLE: FormatName = "csv";

/** The names of the formats that pass a test, in the table's order. */
export function formatsThat(test: (traits: FormatTraits) => unknown): FormatName[] {
  return (Object.keys(FORMATS) as FormatName[]).filter((name) => test(FORMATS[name]));
}

/** The same, with the zip that one of them fills. */
export function containersThat(test: (traits: FormatTraits) => unknown): Container[] {
  return formatsThat(test).flatMap((name): Container[] => (FORMATS[name].fillsZip ? [name, "zip"] : [name]));
}

/** Refuses a format that is only read. `subject` is what would be written in it. */
export function requireWritable(name: FormatName, subject: string): void {
  if (!FORMATS[name].isReadOnly) return;
  const others = alternatives(containersThat(({ isReadOnly }) => !isReadOnly));
  const reason = `${subject} would be ${FORMATS[name].title}, which groundgrid reads but does not write. Pass --format with ${others}.`;
  throw new GroundgridError("BAD_OPTION", reason);
}

export async function loadWritable(name: FormatName): Promise<Format> {
  requireWritable(name, "The output");
  return (await FORMATS[name].load()) as Format;
}

/** What a file's name says that it holds, looking past `.gz`. */
export function containerOfName(path: string): Container | undefined {
  return containerCalled(/\.(\w+)$/.exec(path.replace(/\.gz$/i, ""))?.[1] ?? "");
}

/** The format that a name such as `points.txt` hints at. */
export function likelyFormatOfName(path: string): FormatName | undefined {
  const extension = /\.(\w+)(\.gz)?$/.exec(path.toLowerCase())?.[1] ?? "";
  return formatsThat(({ likelyExtensions }) => likelyExtensions?.includes(extension))[0];
}

const SIDECARS = Object.values(FORMATS).flatMap(({ sidecarEndings = [] }) => sidecarEndings);
const IS_SIDECAR = new RegExp(`\\.(${SIDECARS.join("|").replaceAll(".", "\\.")})$`, "i");

/** Whether a file belongs to a layer, and is none itself. */
export function isSidecar(path: string): boolean {
  return IS_SIDECAR.test(path);
}

/** The traits of the format that a file's name shows, if it shows one. */
export function traitsOfName(path: string): FormatTraits | undefined {
  const container = containerOfName(path);
  return container === undefined || container === "zip" ? undefined : FORMATS[container];
}

/** The format that the user named with `flag`, or else the one that the path shows. */
export function containerOf(path: string, named: string | undefined, flag: string): Container {
  const names = containersThat(() => true);
  if (named !== undefined) {
    const container = containerCalled(named.replace(/^\./, "")) ?? likelyFormatOfName(`.${named}`);
    if (container) return container;
    throw new GroundgridError("BAD_OPTION", `${flag} takes ${alternatives(names)}, not "${named}".`);
  }
  const container = path === "-" ? PIPE_FORMAT : (containerOfName(path) ?? likelyFormatOfName(path));
  if (container) return container;
  const reason = `${path} is not named as a format that groundgrid knows: ${alternatives(names)}. If it is one of those, pass ${flag}.`;
  throw new GroundgridError("UNKNOWN_FORMAT", reason, { file: path });
}

/** "a, b or c". */
export function alternatives(words: readonly string[]): string {
  return [words.slice(0, -1).join(", "), ...words.slice(-1)].filter(Boolean).join(" or ");
}

function containerCalled(word: string): Container | undefined {
  const lower = word.toLowerCase();
  if (lower === "zip" || Object.hasOwn(FORMATS, lower)) return lower as Container;
  return formatsThat(({ extensions }) => extensions.includes(lower))[0];
}
