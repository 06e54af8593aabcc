import { join, relative, resolve } from "node:path";
import { GroundgridError } from "../../core/errors.js";
import type { Warn } from "../../core/warnings.js";
import { destinationOf } from "../../io/destination.js";
import { isWithin, type Matches, shown } from "../../io/files/glob.js";
import { checkFormatOptions, checkOptionsOfInputs } from "../../io/format-options.js";
import {
  containerOf,
  containerOfName,
  FORMATS,
  isSidecar,
  likelyFormatOfName,
  requireWritable,
} from "../../io/formats.js";
import { isMetadata } from "../../io/recognise.js";
import type { BatchOptions } from "./options.js";
import { identitiesOf, identityOf, statOf } from "./stamps.js";

/** One layer of a batch. Its paths are absolute. */
export interface Input {
  path: string;
  /** It and its sidecars. */
  files: string[];
  bytes: number;
  output: string;
}

const EXTENSION = /(\.[^./\\]+)?(\.gz)?$/i;

/** The layers among the matches, each with its output. `others` are the identities of files that are no inputs. */
export function chooseInputs(
  { paths, base }: Matches,
  options: BatchOptions,
  others: ReadonlySet<string>,
  warn: Warn,
): Input[] {
  const outDir = resolve(options.outDir);
  const isBelow = outDir !== base && isWithin(base, outDir);
  const extension = options.format === undefined ? undefined : extensionOf(options.format, "--format");
  const inputs: Input[] = [];
  const passed = { inOutDir: [] as string[], unknown: [] as string[] };
  const isCandidate = (path: string): boolean => !isSidecar(path) && !others.has(identityOf(path));
  // Among layers, a .txt is more likely a note on them.
  const takesText = !paths.some(
    (path) => containerOfName(path) && isCandidate(path) && !(isBelow && isWithin(outDir, path)),
  );
  for (const path of paths) {
    if (!isCandidate(path)) continue;
    const isNamed =
      (containerOfName(path) !== undefined && !isMetadata(path)) ||
      (takesText && options.inputFormat === undefined && likelyFormatOfName(path) !== undefined);
    if (isBelow && isWithin(outDir, path)) passed.inOutDir.push(path);
    else if (!isNamed && options.inputFormat === undefined) passed.unknown.push(path);
    else {
      const ending = extension ?? (isNamed ? undefined : extensionOf(options.inputFormat as string, "--input-format"));
      const name = relative(base, path);
      const output = join(outDir, ending ? `${name.replace(EXTENSION, "")}.${ending}` : name);
      const written = containerOfName(output);
      if (written && written !== "zip") requireWritable(written, shown(output));
      const container = containerOf(path, options.inputFormat, "--input-format");
      const traits = container === "zip" ? undefined : FORMATS[container];
      const files = [path, ...(traits?.sidecarsOf?.(path) ?? [])];
      inputs.push({
        path,
        files,
        output,
        bytes: files.reduce((sum, file) => sum + Number(statOf(file)?.size ?? 0), 0),
      });
    }
  }
  const remarks = [
    passed.inOutDir.length > 0 && `Files under --out-dir are not inputs: ${someOf(passed.inOutDir)}.`,
    passed.unknown.length > 0 &&
      `Files whose names give no format are passed over, unless --input-format does: ${someOf(passed.unknown)}.`,
  ].filter((remark) => remark !== false);
  if (inputs.length === 0) {
    throw new GroundgridError("FILE_NOT_FOUND", ["None of the files that match is an input.", ...remarks].join(" "));
  }
  for (const remark of remarks) warn("FILES_PASSED_OVER", remark);
  refuseClashes(inputs, options);
  refuseIdleOptions(inputs, options);
  return inputs;
}

/** The first few of some files, for a message. */
export function someOf(paths: readonly string[]): string {
  return paths.slice(0, 3).map(shown).join(", ") + (paths.length > 3 ? ` and ${paths.length - 3} more` : "");
}

function extensionOf(format: string, flag: string): string {
  const [, name, gzip = ""] = /^\.?(.*?)(\.gz)?$/s.exec(format.toLowerCase()) as RegExpExecArray;
  const container = containerOf("", name, flag);
  if (gzip && (container === "zip" || !FORMATS[container].canBePiped)) {
    throw new GroundgridError("BAD_OPTION", `Only text can be gzipped, so ${flag} does not take ${format}. Pass zip.`);
  }
  const extensions = container === "zip" ? [name] : FORMATS[container].extensions;
  return (extensions.includes(name) ? name : extensions[0]) + gzip;
}

/** Names that differ only in case clash too, since they are one file on many disks. */
function refuseClashes(inputs: readonly Input[], { summary, totals, report, rejects }: BatchOptions): void {
  const read = identitiesOf(inputs.map(({ path }) => path));
  const writers = new Map<string, string>();
  function claim(output: string, writer: string): void {
    if (read.has(identityOf(output))) {
      const reason = `${shown(output)} is an input of this run, and would be the output of ${writer}. Write to another --out-dir, or in another --format.`;
      throw new GroundgridError("OUTPUT_IS_INPUT", reason, { file: shown(output) });
    }
    const key = output.normalize().toLowerCase();
    const earlier = writers.get(key);
    if (earlier !== undefined) {
      const reason = `${earlier} and ${writer} would both be written to ${shown(output)}. Rename one, or convert them in two runs to two folders.`;
      throw new GroundgridError("BAD_OPTION", reason);
    }
    writers.set(key, writer);
  }
  for (const { path, output } of inputs) claim(output, shown(path));
  for (const [name, path] of Object.entries({ summary, totals, report, rejects })) {
    if (path !== undefined && path !== "-") claim(resolve(path), `--${name}`);
  }
}

/** An option need suit only some of the files. */
function refuseIdleOptions(inputs: readonly Input[], options: BatchOptions): void {
  const written = inputs.map(({ output }) => destinationOf(output, {}).format);
  checkFormatOptions("writeOptions", written, options, "every output");
  checkOptionsOfInputs(
    inputs.map(({ path }) => path),
    options,
  );
}
