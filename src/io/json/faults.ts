import { GroundgridError } from "../../core/errors.js";
import { type Limits, limitError } from "../../core/limits.js";
import { skipSpace, skipValue } from "./scan.js";

/** What is wrong with the value that starts at `start`. Undefined if it is whole, or sound as far as the bytes go. */
export function findFault(bytes: Buffer, start: number, limits: Limits): GroundgridError | undefined {
  const end = skipValue(bytes, start, limits.jsonDepth, true);
  if (end >= 0 || ~end >= bytes.length) return undefined;
  if (skipValue(bytes, start, limits.jsonDepth + 1, true) === end) return brokenAt(bytes, ~end);
  return limitError("jsonDepth", limits, `The JSON nests at least ${limits.jsonDepth + 1} deep`);
}

/** Why a text that should be exactly one JSON value is not. */
export function explainFault(bytes: Buffer, limits: Limits): GroundgridError {
  const start = skipSpace(bytes, 0);
  const end = skipValue(bytes, start, limits.jsonDepth, true);
  if (end >= 0) return brokenAt(bytes, skipSpace(bytes, end));
  const unfinished = `The JSON stops unfinished, after ${excerpt(bytes, bytes.length - 30, bytes.length)}. The file may have been cut short: get a whole copy.`;
  return findFault(bytes, start, limits) ?? new GroundgridError("TRUNCATED", unfinished);
}

export function brokenAt(bytes: Buffer, at: number): GroundgridError {
  const after = at > 0 ? `, after ${excerpt(bytes, at - 30, at)}` : "";
  const wayOut = "Mend the text there, or export the file again.";
  return new GroundgridError("BAD_JSON", `The JSON is broken at ${excerpt(bytes, at, at + 12)}${after}. ${wayOut}`);
}

function excerpt(bytes: Buffer, start: number, end: number): string {
  return `«${bytes.toString("utf8", Math.max(0, start), end).replace(/[\p{Cc}\s]+/gu, " ")}»`;
}
