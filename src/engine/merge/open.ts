import { relative, sep } from "node:path";
import { badOption, GroundgridError } from "../../core/errors.js";
import { expandPatterns, shown } from "../../io/files/glob.js";
import { statOrNothing } from "../../io/files/output.js";
import { checkOptionsOfInputs } from "../../io/format-options.js";
import { containerOfName, isSidecar } from "../../io/formats.js";
import { type LayerReader, openLayer } from "../../io/open-layer.js";
import type { OpenInputOptions } from "./options.js";

/** A file that is there is that file, whatever its name holds. */
export function isGlob(path: string): boolean {
  return /[*?]|\[.+\]|\{.*,.*\}/.test(path) && statOrNothing(path) === undefined;
}

/** Opens one layer, or the files of a glob as one. */
export async function openInput(path: string, options: OpenInputOptions): Promise<LayerReader> {
  const { sourceField, warn } = options;
  if (sourceField === undefined && !isGlob(path)) return openLayer(path, options);
  if (sourceField !== undefined && (typeof sourceField !== "string" || sourceField === ""))
    throw badOption("--source-field takes the name of the field to add.");
  const { openMerged } = await import("./merged-reader.js");
  if (!isGlob(path)) {
    if (path === "-" || statOrNothing(path)?.isFIFO())
      throw badOption("--source-field adds a file's name, and a stream has none.");
    return openMerged(path, [{ path, name: path.split(sep === "/" ? "/" : /[\\/]/).at(-1) as string }], options);
  }

  const { paths, base } = expandPatterns([path]);
  const isTold = (options.inputFormat ?? options.format) !== undefined;
  const matches = paths.filter((each) => !isSidecar(each));
  const layers = matches.filter((each) => isTold || containerOfName(each));
  const others = matches.filter((each) => !isTold && !containerOfName(each)).map(shown);
  if (layers.length === 0)
    throw new GroundgridError(
      "FILE_NOT_FOUND",
      `No file that matches ${path} is named as a layer. If they are, pass --input-format.`,
    );
  if (others.length > 0) {
    const some = others.slice(0, 3).join(", ") + (others.length > 3 ? ` and ${others.length - 3} more` : "");
    warn?.(
      "FILES_PASSED_OVER",
      `Files whose names give no format are passed over, unless --input-format does: ${some}.`,
    );
  }
  checkOptionsOfInputs(layers, { ...options, inputFormat: options.inputFormat ?? options.format });
  const files = layers.map((each) => ({ path: shown(each), name: relative(base, each).replaceAll(sep, "/") }));
  return openMerged(path, files, { ...options, amongOthers: true });
}
