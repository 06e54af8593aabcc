import { type Members, NumberText, type Value } from "../../core/attributes.js";
import { userError } from "../../core/errors.js";
import { ADDED_NAME } from "../../core/layer.js";
import { DEFAULT_LIMITS } from "../../core/limits.js";
import { parseValue } from "../../io/json/general.js";
import { stringifyValue } from "../../io/json/stringify.js";
import { TEXT_BYTES } from "../../io/shapefile/dbf-header.js";
import type { Findings } from "./findings.js";
import type { Item } from "./item.js";
import { withoutPadding } from "./read-table.js";

const SHOWN_CHARACTERS = 80;

export interface AttributeRules {
  /** The output is a table: it has no nested values or members, and does not tell null from blank or absent. */
  table: boolean;
  /** Though it is a table, it holds the input's ids as its own. */
  keyed?: boolean;
  /** The output's name for a property or a member, where that is not its own. */
  names: Record<"properties" | "members", ReadonlyMap<string, string>>;
  cutText: boolean;
}

/** Compares all that was carried over, and returns the values that the run has added or replaced. */
export function compareAttributes(input: Item, output: Item, rules: AttributeRules, found: Findings): Members {
  const left = { properties: new Map<string, Value>(), members: new Map<string, Value>() };
  for (const [name, value] of output.properties) left.properties.set(name, value);
  for (const [name, value] of output.members) left.members.set(name, value);
  const fail = (field: string, before: Value | undefined, after: Value | undefined): void =>
    found.fail("attributes", `${shown(before)} in the input, and ${shown(after)} in the output.`, field);

  for (const group of ["properties", "members"] as const) {
    const values = rules.table && !rules.keyed ? left.properties : left[group];
    for (const [field, before] of input[group]) {
      const name = rules.names[group].get(field) ?? field;
      const after = values.get(name);
      const isKept = rules.table ? isInCell(before, after ?? null) : after !== undefined && isSame(before, after);
      if (!isKept && after !== undefined && group === "properties" && ADDED_NAME.test(name)) continue;
      found.measure("attributes", 0);
      values.delete(name);
      if (isKept) continue;
      if (rules.cutText && isCut(before, after)) found.unchecked.add("The ends of text that --cut-text cut off.");
      else fail(field, before, after);
    }
  }

  const added: Members = new Map();
  for (const [name, value] of left.properties) {
    if (ADDED_NAME.test(name)) added.set(name, value);
    else if (value !== null || !rules.table) fail(name, undefined, value);
  }
  for (const [name, value] of left.members) fail(name, undefined, value);
  return added;
}

function isSame(a: Value, b: Value): boolean {
  if (a instanceof NumberText) return b instanceof NumberText && isSameNumber(a.text, b.text);
  if (Array.isArray(a)) return Array.isArray(b) && a.length === b.length && a.every((item, i) => isSame(item, b[i]));
  if (!(a instanceof Map)) return a === b;
  return (
    b instanceof Map &&
    a.size === b.size &&
    [...a].every(([name, item]) => b.has(name) && isSame(item, b.get(name) ?? null))
  );
}

/** As doubles, so that a DBF's 77.900000000000006 is 77.9. Past 2⁵³ a number may be a key, and every digit counts. */
function isSameNumber(a: string, b: string): boolean {
  if (a === b) return true;
  const value = Number(a);
  if (value !== Number(b)) return false;
  return Math.abs(value) < 2 ** 53 || exact(a) === exact(b);
}

/** One spelling for each number, with every digit kept. */
function exact(text: string): string {
  const [mantissa, exponent = 0] = text.toLowerCase().split("e");
  const [whole, fraction = ""] = mantissa.replace(/^[+-]/, "").split(".");
  const digits = (whole + fraction).replace(/^0+/, "");
  const point = digits.length - fraction.length + Number(exponent);
  return digits === "" ? "0" : `${text[0] === "-" ? "-" : ""}0.${digits.replace(/0+$/, "")}e${point}`;
}

function isInCell(value: Value, cell: Value): boolean {
  if (value === cell) return true;
  if (typeof value === "string") {
    const text = cell === null ? "" : typeof cell === "string" ? cell : stringifyValue(cell);
    return withoutPadding(value.toWellFormed()) === withoutPadding(text);
  }
  if (value === null || typeof cell !== "string") return isSame(value, cell);
  // A column of nested values, or of several types, holds JSON text.
  try {
    return isSame(value, parseValue(cell, DEFAULT_LIMITS));
  } catch (error) {
    userError(error);
    return false;
  }
}

function isCut(value: Value, cell: Value | undefined): boolean {
  const text = Buffer.from(typeof value === "string" ? value : stringifyValue(value));
  const kept = new TextDecoder().decode(text.subarray(0, TEXT_BYTES), { stream: true });
  return text.length > TEXT_BYTES && withoutPadding(kept) === (cell ?? "");
}

function shown(value: Value | undefined): string {
  const text = value === undefined ? "absent" : stringifyValue(value);
  return text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text;
}
