import { type Members, NumberText, type Value } from "../../core/attributes.js";
import { GroundgridError } from "../../core/errors.js";
import { DEEPEST_JSON } from "../../core/limits.js";

/**
 * A JavaScript value as `JSON.stringify` sees it, but for a bigint, which keeps its digits. Wherever it still equals
 * the `original` that it was read from, that one's spelling of numbers and order of keys are kept.
 */
export function fromPlain(plain: unknown, original?: Value, depth = 0): Value {
  if (typeof plain === "string" || typeof plain === "boolean") return plain;
  if (typeof plain === "bigint") return new NumberText(String(plain));
  if (typeof plain === "number") {
    if (original instanceof NumberText && Number(original.text) === plain) return original;
    if (Number.isFinite(plain)) return new NumberText(String(plain));
    throw new GroundgridError("VALUE_NOT_STORABLE", `A value is ${plain}, which no format can store. Use null.`);
  }
  if (typeof plain !== "object" || plain === null) return null;
  if (depth > DEEPEST_JSON) {
    throw new GroundgridError("VALUE_NOT_STORABLE", "A value contains itself, or nests without end. Flatten it.");
  }
  if ("toJSON" in plain && typeof plain.toJSON === "function") return fromPlain(plain.toJSON(), original, depth + 1);
  if (Array.isArray(plain)) {
    return Array.from(plain, (item, i) =>
      fromPlain(item, Array.isArray(original) ? original[i] : undefined, depth + 1),
    );
  }
  return membersFromPlain(plain, Object.keys(plain), original instanceof Map ? original : undefined, depth);
}

/** The named properties of an object, as {@link fromPlain} gives them. */
export function membersFromPlain(plain: object, names: string[], original?: Members, depth = 0): Members {
  const members: Members = new Map();
  for (const name of inOriginalOrder(names, original)) {
    const value = (plain as Record<string, unknown>)[name];
    if (value === undefined || typeof value === "function") continue;
    try {
      members.set(name, fromPlain(value, original?.get(name), depth + 1));
    } catch (error) {
      throw error instanceof GroundgridError && depth === 0 ? error.at({ field: name }) : error;
    }
  }
  return members;
}

/** An object puts keys such as "2020" first. This puts the names back as they were read, with new ones after them. */
export function inOriginalOrder(names: string[], original: Members | undefined): string[] {
  if (!original || !(names[0]?.charCodeAt(0) <= 0x39)) return names;
  const present = new Set(names);
  return [...original.keys()].filter((name) => present.delete(name)).concat([...present]);
}
