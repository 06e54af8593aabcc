import type { Field } from "./layer.js";

/** A number with the digits that it was written in, such as `1.0` or `9007199254740993`. The text is valid JSON. */
export class NumberText {
  constructor(readonly text: string) {}
}

/** A JSON value that loses nothing. An object is a Map, which keeps its order and takes any key. */
export type Value = null | boolean | string | NumberText | Value[] | Members;
export type Members = Map<string, Value>;

/** The attributes of a batch's features. Each format keeps them as it read them, and decodes on demand. */
export interface Attributes {
  /** One attribute as an ordinary JavaScript value, or undefined where the feature has no such field. */
  get(feature: number, name: string): unknown;
  /** All of a feature's attributes, or null where it has `"properties": null`. */
  properties(feature: number): Members | null;
  /** A GeoJSON feature's `id` and foreign members, where it has any. */
  members(feature: number): Members | undefined;
  /** The feature as its file spells it, where that is text: what a rejects file shows of one that could not be read. */
  text?(feature: number): string | undefined;
  /** The same rows with some of their fields, perhaps renamed, where a table can give that without copying a value. */
  withFields?(choose: <T extends Field>(fields: readonly T[]) => T[]): Attributes;
}

export const NO_ATTRIBUTES: Attributes = {
  get: () => undefined,
  properties: () => new Map(),
  members: () => undefined,
};
