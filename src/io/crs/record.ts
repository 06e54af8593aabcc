import { existsSync, readFileSync } from "node:fs";
import { GroundgridError, userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import { parseStoredCrs } from "../../crs/read/parse.js";
import { crsText } from "../../crs/write/text.js";
import { fileError } from "../files/system-errors.js";
import { decodeSmallText } from "../text/charsets.js";

const VERSION = 1;

/** A layer's exact CRS and epoch, as `NAME.crs.json` and GeoJSON's `groundgrid` member hold them. */
export interface CrsRecord {
  version: number;
  crs: string;
  epoch?: number;
  /** The `.prj` that was written with it, by which a later change to that file is noticed. */
  prj?: string;
  /** The largest distance between the exact grid and its standard stand-in, in metres. */
  misfit?: number;
}

/** A CRS as a file declares it. */
export type Declared = Pick<Layer, "crs" | "epoch">;

export function crsRecord({ crs, epoch }: Declared): CrsRecord {
  return { version: VERSION, crs: crsText(crs), epoch };
}

export function readCrsRecord(value: unknown): Declared & Pick<CrsRecord, "prj"> {
  const { version, crs, epoch, prj } = (value ?? {}) as Partial<CrsRecord>;
  if (typeof version === "number" && version > VERSION) {
    const reason = `The CRS record is of version ${version}, and this release reads version ${VERSION}. Upgrade groundgrid.`;
    throw new GroundgridError("NEWER_FORMAT", reason);
  }
  if (typeof crs !== "string" || typeof (epoch ?? 0) !== "number" || typeof (prj ?? "") !== "string") {
    throw new GroundgridError(
      "CRS_SYNTAX",
      "The record of the exact CRS is damaged. Pass --from with the layer's CRS.",
    );
  }
  const parsed = parseStoredCrs(crs);
  return { crs: parsed, epoch: epoch ?? parsed.epoch, prj };
}

export function crsRecordText(record: CrsRecord): string {
  return `${JSON.stringify(record, null, 2)}\n`;
}

/** Reads a `.crs.json`, if it is there. */
export function readCrsRecordFile(path: string, label: string = path): ReturnType<typeof readCrsRecord> | undefined {
  if (!existsSync(path)) return undefined;
  const text = readSmallText(path, label);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    value = undefined;
  }
  try {
    return readCrsRecord(value);
  } catch (error) {
    throw userError(error).at({ file: label });
  }
}

export function readSmallText(path: string, label: string = path): string {
  try {
    return decodeSmallText(readFileSync(path));
  } catch (error) {
    throw fileError(error, label, "read");
  }
}
