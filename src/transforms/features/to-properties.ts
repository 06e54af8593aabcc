import type { Batch } from "../../core/batch.js";
import type { Field, Layer } from "../../core/layer.js";
import { addedValue } from "../../io/fields/added-value.js";
import { ENTRY, type JsonAttributes } from "../../io/json/attributes.js";
import { setOwn, toPlain } from "../../io/json/stringify.js";
import type { Origin } from "./carried.js";
import { NULL, NUMBER, type PlainValues, plainValues, TRUE, UNREAD } from "./plain-values.js";
import { spreadableObject } from "./spreadable.js";

type Plain = Record<string, unknown>;

/** Makes plain objects of a batch's attributes. What those cannot show goes in a feature's `origin`. */
export class PropertyMaker {
  /** Those of the latest feature, if it has any. */
  members: Plain | undefined;
  private readonly values: PlainValues;
  private readonly columns: Float64Array[];

  /** `added` are the fields that are still columns of the batch. `first` is the first feature that will be asked for. */
  constructor(
    batch: Batch,
    private readonly attributes: JsonAttributes,
    first: number,
    private readonly layer: Layer,
    private readonly added: readonly Field[],
  ) {
    this.values = plainValues(batch, attributes);
    this.columns = added.map(({ name }) => batch.columns.get(name) as Float64Array);
    // {@link setAt} is quick only with V8's own copy of a name.
    for (const key of attributes.locate(first)) [key.name] = Object.keys({ __proto__: null, [key.name]: 0 });
  }

  properties(feature: number, origin: Origin): Plain | null {
    const { attributes, added, columns } = this;
    const { numbers, places, texts } = this.values;
    const properties = spreadableObject(this.layer);
    const keys = attributes.locate(feature);
    const first = attributes.firstEntry[feature] / ENTRY.size;
    const count = attributes.firstEntry[feature + 1] / ENTRY.size - first;
    // A bit for the properties, and one for the members.
    let odd = 0;
    this.members = undefined;
    for (let position = 0; position < count; position++) {
      const { name, isMember, isOdd } = keys[position];
      const place = places[first + position];
      const number = numbers[first + position];
      let value: unknown;
      if (place === NUMBER) value = number;
      else if (place === UNREAD) {
        const full = attributes.valueAt(ENTRY.size * (first + position));
        if (typeof full !== "string") odd |= 1 << isMember;
        value = toPlain(full);
      } else if (place < 0) value = place === NULL ? null : place === TRUE;
      else if (Number.isNaN(number)) value = texts[place];
      else {
        value = number;
        if (isMember) odd |= 2;
        else origin.digits = { name, value: number, text: texts[place], next: origin.digits };
      }
      if (isOdd) odd |= 1 << isMember;
      if (isMember) this.members ??= {};
      if (isMember || isOdd) setOwn(isMember ? (this.members as Plain) : properties, name, value);
      else setAt(position, properties, name, value);
    }
    for (let i = 0; i < added.length; i++)
      setAt(count + i, properties, added[i].name, addedValue(added[i], columns[i][feature]));
    if (odd & 1) origin.properties = attributes.properties(feature) ?? undefined;
    if (odd & 2) origin.members = attributes.members(feature);
    return attributes.hasProperties[feature] || added.length > 0 ? properties : null;
  }
}

/** V8 keeps what it learns of a store with its place in the code, and one that sees a single name is many times quicker. */
function setAt(position: number, object: Plain, name: string, value: unknown): void {
  // biome-ignore format: a table.
  switch (position) {
    case 0: object[name] = value; break;
    case 1: object[name] = value; break;
    case 2: object[name] = value; break;
    case 3: object[name] = value; break;
    case 4: object[name] = value; break;
    case 5: object[name] = value; break;
    case 6: object[name] = value; break;
    case 7: object[name] = value; break;
    case 8: object[name] = value; break;
    case 9: object[name] = value; break;
    case 10: object[name] = value; break;
    case 11: object[name] = value; break;
    case 12: object[name] = value; break;
    case 13: object[name] = value; break;
    case 14: object[name] = value; break;
    case 15: object[name] = value; break;
    default: object[name] = value;
  }
}
