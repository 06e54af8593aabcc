import { NumberText, type Value } from "../../core/attributes.js";

export function stringifyValue(value: Value): string {
  if (value instanceof NumberText) return value.text;
  if (Array.isArray(value)) return `[${value.map(stringifyValue).join(",")}]`;
  if (value instanceof Map) return `{${Array.from(value, ([name, item]) => stringifyMember(name, item)).join(",")}}`;
  return JSON.stringify(value);
}

/** A value as a text column holds it. */
export function valueText(value: Exclude<Value, null>): string {
  return typeof value === "string" ? value : stringifyValue(value);
}

export function stringifyMember(name: string, value: Value): string {
  return `${JSON.stringify(name)}:${stringifyValue(value)}`;
}

/** The value as `JSON.parse` would give it. */
export function toPlain(value: Value): unknown {
  if (value instanceof NumberText) return Number(value.text);
  if (Array.isArray(value)) return value.map(toPlain);
  if (!(value instanceof Map)) return value;
  const plain = {};
  for (const [name, item] of value) setOwn(plain, name, toPlain(item));
  return plain;
}

/** Sets a property as `JSON.parse` does, so that one named `__proto__` is data like any other. */
export function setOwn(object: object, name: string, value: unknown): void {
  if (name === "__proto__")
    Object.defineProperty(object, name, { value, enumerable: true, writable: true, configurable: true });
  else (object as Record<string, unknown>)[name] = value;
}
