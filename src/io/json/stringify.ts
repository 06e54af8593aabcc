import { NumberText, type Value } from "../../core/attributes.js";

export function stringifyValue(value: Value): string {
  if (value instanceof NumberText) return value.text;
  if (Array.isArray(value)) return `[${value.map(stringifyValue).join(",")}]`;
  if (value instanceof Map) return `{${Array.from(value, ([name, item]) => stringifyMember(name, item)).join(",")}}`;
  return JSON.stringify(value);
}

export function stringifyMember(name: string, value: Value): string {
  return `${JSON.stringify(name)}:${stringifyValue(value)}`;
}

/** The value as `JSON.parse` would give it. */
export function toPlain(value: Value): unknown {
  if (value instanceof NumberText) return Number(value.text);
  if (Array.isArray(value)) return value.map(toPlain);
  return value instanceof Map ? Object.fromEntries(Array.from(value, ([name, item]) => [name, toPlain(item)])) : value;
}
