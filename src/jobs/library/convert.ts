import { checkOptionNames } from "../../core/options.js";
import type { Summary } from "../../core/summary.js";
import { type LayerSource, sourceOf } from "../../io/files/source-stream.js";
import { type LayerTarget, targetOf } from "../../io/files/target-stream.js";
import { convert as convertPaths } from "../convert/convert.js";
import type { ConvertOptions } from "../convert/options.js";
import { CONVERT_TABLE } from "./option-tables.js";

/**
 * Converts a layer from bytes to bytes, on several threads if it is large. With no `output` it only measures.
 * Every file that it writes appears whole when it resolves, and none does if it rejects. A stream is ended or destroyed.
 */
export async function convert(
  input: LayerSource,
  output?: LayerTarget,
  options: ConvertOptions = {},
): Promise<Summary> {
  checkOptionNames(options, CONVERT_TABLE, "convert()");
  const { path, piped } = sourceOf(input);
  const target = output === undefined || output === null ? undefined : targetOf(output);
  try {
    const joined = { ...options, piped, pipe: target?.pipe };
    return await convertPaths(path, target?.path, joined);
  } finally {
    piped?.release();
    await target?.pipe?.abandon();
  }
}
