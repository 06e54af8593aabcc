import type { Batch } from "../../core/batch.js";
import type { Field, Layer } from "../../core/layer.js";
import { addedValue } from "../../io/fields/added-value.js";
import { ENTRY, isOddKey, type JsonAttributes, type Key } from "../../io/json/attributes.js";
import { OPEN_BRACE, OPEN_BRACKET } from "../../io/json/scan.js";
import { setOwn, toPlain } from "../../io/json/stringify.js";
import { NULL, NUMBER, TRUE, UNREAD, ValueList, type Values } from "../../io/values/list.js";
import { ValueRows } from "../../io/values/rows.js";
import type { Origin } from "./carried.js";
import { prepareFor, spreadableObject } from "./spreadable.js";

type Plain = Record<string, unknown>;

/** In bytes. Longer text is quicker to decode where it lies. */
const LONGEST_LISTED = 256;
/** A list is reused as its batch is. */
const lists = new WeakMap<Batch, ValueList>();

/** Makes plain objects of a packed batch's attributes. What those cannot show goes in a feature's `origin`. */
export class PropertyMaker {
  /** Those of the latest feature, if it has any. */
  members: Plain | undefined;
  private readonly attributes: JsonAttributes | ValueRows;
  private readonly json: JsonAttributes | undefined;
  /** Those of the first feature, which in rows are those of all. */
  private readonly keys: readonly Pick<Key, "name" | "isMember" | "isOdd">[];
  private readonly values: Values;
  private readonly texts: string[];
  private readonly columns: Float64Array[];

  /** `added` are the fields that are still columns of the batch. `first` is the first feature that will be asked for. */
  constructor(
    batch: Batch,
    first: number,
    private readonly layer: Layer,
    private readonly added: readonly Field[],
  ) {
    this.attributes = batch.attributes as JsonAttributes | ValueRows;
    if (this.attributes instanceof ValueRows) {
      this.keys = this.attributes.fields.map(({ name }) => ({ name, isMember: 0, isOdd: isOddKey(name) }));
      this.values = this.attributes.values;
    } else {
      this.json = this.attributes;
      this.keys = this.json.locate(first);
      const list = lists.get(batch) ?? new ValueList();
      lists.set(batch, list);
      list.begin();
      addEntries(list, this.json, this.json.firstEntry[batch.count]);
      this.values = list.end();
    }
    this.texts = JSON.parse(this.values.bytes.toString());
    this.columns = added.map(({ name }) => batch.columns.get(name) as Float64Array);
    // {@link setAt} is quick only with V8's own copy of a name.
    for (const key of this.keys) [key.name] = Object.keys({ __proto__: null, [key.name]: 0 });
    prepareFor([...this.keys.filter(({ isMember }) => !isMember), ...added]);
  }

  properties(feature: number, origin: Origin): Plain | null {
    const { attributes, json, added, columns, texts } = this;
    const { numbers, places } = this.values;
    const properties = spreadableObject(this.layer);
    const keys = json ? json.locate(feature) : this.keys;
    const first = json ? json.firstEntry[feature] / ENTRY.size : feature * keys.length;
    const count = json ? json.firstEntry[feature + 1] / ENTRY.size - first : keys.length;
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
    return !json || json.hasProperties[feature] || added.length > 0 ? properties : null;
  }
}

function addEntries(list: ValueList, { bytes, view, entries }: JsonAttributes, last: number): void {
  list.reserve(last / ENTRY.size);
  for (let at = 0; at < last; at += ENTRY.size) {
    const start = entries[at + ENTRY.valueStart];
    const end = entries[at + ENTRY.valueEnd];
    if (bytes[start] === OPEN_BRACE || bytes[start] === OPEN_BRACKET || end - start > LONGEST_LISTED)
      list.add(UNREAD, Number.NaN);
    else list.addJson(bytes, view, start, end);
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
