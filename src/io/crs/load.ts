import { statSync } from "node:fs";
import type { Crs } from "../../core/crs.js";
import { GroundgridError, userError } from "../../core/errors.js";
import { parseCrs } from "../../crs/read/parse.js";
import { readCrsRecordFile, readSmallText } from "./record.js";

const LARGEST_DEFINITION = 2 ** 20;

/** A CRS from any text that names one, or from the path of a file that holds one. */
export function loadCrs(given: string | Crs): Crs {
  if (typeof given === "object" && given?.unit) return given;
  if (typeof given !== "string") {
    throw new GroundgridError("BAD_OPTION", `A CRS is given as text, such as "EPSG:25830", not as ${String(given)}.`);
  }
  const size = fileSize(given);
  if (size === undefined) {
    if (!/^[^[{+]*\.(prj|wkt|json|projjson|txt)$/i.test(given)) return parseCrs(given);
    throw new GroundgridError("FILE_NOT_FOUND", `${given} does not exist. Check the path of the CRS file.`, {
      file: given,
    });
  }
  if (size > LARGEST_DEFINITION) {
    throw new GroundgridError("CRS_SYNTAX", `${given} is too large to be a CRS. Name a .prj or a .crs.json.`, {
      file: given,
    });
  }
  const text = readSmallText(given);
  const record = /^\{/.test(text) && /"crs"\s*:\s*"/.test(text) ? readCrsRecordFile(given) : undefined;
  if (record) return record.epoch === undefined ? record.crs : { ...record.crs, epoch: record.epoch };
  try {
    return parseCrs(text);
  } catch (error) {
    throw userError(error).at({ file: given });
  }
}

function fileSize(path: string): number | undefined {
  try {
    const stats = statSync(path);
    return stats.isFile() ? stats.size : undefined;
  } catch {
    return undefined;
  }
}
