import { checkOptionNames } from "../../core/options.js";
import type { Summary } from "../../core/summary.js";
import type { LayerSource } from "../../io/files/source-stream.js";
import type { LayerTarget } from "../../io/files/target-stream.js";
import { convert as convertPaths } from "../convert/convert.js";
import type { ConvertOptions } from "../convert/options.js";
import { withEnds } from "./ends.js";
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
  return withEnds(
    [input],
    output,
    ([{ path, piped }], target) => {
      const joined = { ...options, piped, pipe: target?.pipe };
      return convertPaths(path, target?.path, joined);
    },
    /^\s*auto\s*$/i.test(String(options.to)),
  );
}
