// In Node 20, `{ ...properties, more }` gives every result a hidden class of its own, which makes the spread and all that
// follows about six times slower. V8 takes another way for a source with a private field, and nothing can see that field:
// not JSON, `structuredClone`, `Reflect.ownKeys` or a deep comparison.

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
  // @ts-expect-error: being there is its whole use.
  // biome-ignore lint/correctness/noUnusedPrivateClassMembers: as above.
  #mark: undefined;
}

/** A new, empty and plain object that is quick for a user's stage to spread. */
export function spreadableObject(): Record<string, unknown> {
  return new Marked() as object as Record<string, unknown>;
}
