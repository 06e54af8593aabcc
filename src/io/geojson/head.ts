import type { Members } from "../../core/attributes.js";
import { GroundgridError } from "../../core/errors.js";
import { type Limits, limitError } from "../../core/limits.js";
import { brokenAt, explainFault, findFault } from "../json/faults.js";
import { parseValue } from "../json/general.js";
import { respellNonNumbers } from "../json/non-numbers.js";
import {
  CARRIAGE_RETURN,
  COMMA,
  LINE_FEED,
  OPEN_BRACE,
  OPEN_BRACKET,
  RECORD_SEPARATOR,
  skipColon,
  skipSpace,
  skipString,
  skipValue,
  stringAt,
} from "../json/scan.js";
import { decodeMixed } from "../text/charsets.js";

/** How the features of a text are laid out. */
export interface Head {
  /** The `features` of a collection, a bare array, objects one after another, or one to a line. */
  layout: "collection" | "array" | "objects" | "lines";
  /** The byte between `lines`. */
  separator: number;
  /** Where the first feature may start. */
  start: number;
  /** A collection's members before its features. */
  members: Members;
}

/**
 * Finds the layout from the first bytes of a text, or returns undefined if it needs more of them. A text that is
 * `namedLines` by its extension is read by lines even if its first line is broken.
 */
export function findHead(bytes: Buffer, ended: boolean, namedLines: boolean, limits: Limits): Head | undefined {
  const first = skipSpace(bytes, 0);
  const head = (layout: Head["layout"], start = 0, separator = LINE_FEED): Head => ({
    layout,
    separator,
    start,
    members: new Map(),
  });
  if (bytes[first] === RECORD_SEPARATOR) return head("lines", 0, RECORD_SEPARATOR);
  if (bytes[first] === OPEN_BRACKET) return head("array", first + 1);

  const features = bytes[first] === OPEN_BRACE ? findFeatures(bytes, first, limits) : -1;
  if (features >= 0) {
    return {
      ...head("collection", features + 1),
      members: parseMembers(bytes.subarray(first, features + 1), "", "]}", limits),
    };
  }
  const end = bytes[first] === OPEN_BRACE ? skipValue(bytes, first, limits.jsonDepth, true) : ~first;
  if (end >= 0) {
    const next = skipSpace(bytes, end);
    const gap = bytes.subarray(end, next);
    if (next === bytes.length && !ended && !gap.includes(LINE_FEED)) return undefined;
    const separator = gap.includes(LINE_FEED) || !gap.includes(CARRIAGE_RETURN) ? LINE_FEED : CARRIAGE_RETURN;
    const isLine =
      !bytes.subarray(first, end).includes(separator) && (gap.includes(separator) || next === bytes.length);
    return isLine ? head("lines", 0, separator) : head("objects");
  }
  if (~end >= bytes.length && !ended) {
    if (bytes.length <= limits.featureBytes) return undefined;
    throw limitError(
      "featureBytes",
      limits,
      `The first feature, or what comes before it, takes over ${bytes.length} bytes`,
    );
  }
  if (namedLines) return head("lines");
  if (first === bytes.length) throw new GroundgridError("TRUNCATED", "The file is empty. Export or copy it again.");
  if (bytes[first] !== OPEN_BRACE) {
    throw new GroundgridError("BAD_JSON", `This is not GeoJSON. ${brokenAt(bytes, first).reason}`);
  }
  throw findFault(bytes, first, limits) ?? explainFault(bytes, limits);
}

/** Reads part of an object's text, made whole by what is put before and after it. */
export function parseMembers(bytes: Buffer, before: string, after: string, limits: Limits): Members {
  return parseValue(respellNonNumbers(before + decodeMixed(bytes) + after), limits) as Members;
}

/** The position of the bracket that opens the object's `features`, or -1 if the bytes show none. */
function findFeatures(bytes: Buffer, start: number, limits: Limits): number {
  let at = start;
  do {
    const key = skipSpace(bytes, at + 1);
    const keyEnd = skipString(bytes, key);
    const value = skipColon(bytes, keyEnd);
    if (value < 0) return -1;
    const name = stringAt(bytes, key, keyEnd);
    if (name === "features" && bytes[value] === OPEN_BRACKET) return value;
    const end = skipValue(bytes, value, limits.jsonDepth - 1, true);
    if (end < 0 || (name === "type" && bytes.toString("latin1", value, end) === '"Feature"')) return -1;
    at = skipSpace(bytes, end);
  } while (bytes[at] === COMMA);
  return -1;
}
