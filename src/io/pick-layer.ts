import { GroundgridError } from "../core/errors.js";
import type { OpenOptions } from "./format.js";

const MOST_LISTED = 100;

/** Which of a file's layers to read: the one that is named, in any case, or else the only one. There is at least one. */
export function pickLayer(
  names: readonly string[],
  options: Pick<OpenOptions, "layer" | "likelyLayer" | "label">,
): string {
  const { layer, likelyLayer, label: file } = options;
  if (layer === undefined && names.length === 1) return names[0];
  const wanted = layer ?? likelyLayer;
  if (wanted !== undefined && names.includes(wanted)) return wanted;
  const alike = names.filter((name) => name.toLowerCase() === wanted?.toLowerCase());
  if (alike.length === 1) return alike[0];
  const found = layer === undefined ? "holds several layers" : `has no layer "${layer}"`;
  throw new GroundgridError("LAYER_NEEDED", `${file} ${found}. Pass --layer with one of: ${listOfLayers(names)}.`, {
    file,
  });
}

export function listOfLayers(names: readonly string[]): string {
  const more = names.length > MOST_LISTED ? ` and ${names.length - MOST_LISTED} more` : "";
  return names.slice(0, MOST_LISTED).join(", ") + more;
}
