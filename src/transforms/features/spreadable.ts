// In Node 20, `{ ...properties, more }` gives every result a hidden class of its own, which makes the spread and all that
// follows about six times slower. V8 takes another way for a source with a private field, and nothing can see that field:
// not JSON, `structuredClone`, `Reflect.ownKeys` or a deep comparison.
import type { Layer } from "../../core/layer.js";

/** Makes objects that are like `{}` in all but that they have room for many properties inside them. */
function Plain(): void {}
Plain.prototype = Object.prototype;

class Bare {
  constructor() {
    // biome-ignore lint/correctness/noConstructorReturn: this is how a subclass puts its field on a plain object.
    return Reflect.construct(Plain, []);
  }
}

class Marked extends Bare {
  #layer: Layer | undefined;

  constructor(layer: Layer | undefined) {
    super();
    this.#layer = layer;
  }

  static layerOf(object: unknown): Layer | undefined {
    return typeof object === "object" && object !== null && #layer in object ? object.#layer : undefined;
  }
}

/** A new, empty and plain object that is quick for a user's stage to spread, for the properties of a Feature in `layer`. */
export function spreadableObject(layer?: Layer): Record<string, unknown> {
  return new Marked(layer) as object as Record<string, unknown>;
}

/**
 * V8 turns an object into a hash table, which is slow to spread, once `object[name] = value` has given it some twenty
 * properties. It does not where one with the same names has been defined before.
 */
export function prepareFor(fields: readonly { name: string }[]): void {
  if (fields.length < 16) return;
  const model = spreadableObject();
  for (const { name } of fields)
    Object.defineProperty(model, name, { value: 0, enumerable: true, writable: true, configurable: true });
}

/** The layer of the Feature that these properties were made for. */
export const layerOfProperties: (properties: unknown) => Layer | undefined = Marked.layerOf;
