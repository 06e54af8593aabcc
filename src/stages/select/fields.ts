import type { Value } from "../../core/attributes.js";
import type { Batch } from "../../core/batch.js";
import type { Layer } from "../../core/layer.js";
import { ByteWriter } from "../../io/files/byte-writer.js";
import { cellsOf, type JsonCells } from "../../io/json/attribute-text.js";
import { ENTRY, JsonAttributes } from "../../io/json/attributes.js";
import { parseOwnText } from "../../io/json/general.js";
import { Literal } from "../../io/json/literal.js";
import { stringifyValue } from "../../io/json/stringify.js";
import type { Stage } from "../stage.js";
import { fieldValue, searchFields, type Wanted } from "./field-search.js";
import { inputPicks, type Pick, pickFields } from "./picks.js";

export interface FieldsOptions {
  picks: Pick[];
  wanted: Wanted;
}

/** Keeps some of the input's fields. One that a feature lacks is null there. Its `id` and foreign members stay. */
export function fieldsStage({ picks: asked, wanted }: FieldsOptions, layer: Layer): Stage {
  const search = searchFields(wanted, layer);
  const picks = inputPicks(asked, layer);
  const text = new PickedText(picks);
  return {
    layer: { ...layer, fields: layer.fields && pickFields(layer.fields, picks) },
    run(batch: Batch): void {
      search(batch);
      batch.attributes = batch.attributes.withFields?.((fields) => pickFields(fields, picks)) ?? text.of(batch);
    },
  };
}

/** Takes down the picked values as JSON text, by copying their bytes where they are that already. */
class PickedText {
  private readonly out = new ByteWriter();
  private readonly picked = new JsonAttributes(parseOwnText);
  private readonly keys: Literal[];

  constructor(private readonly picks: readonly Pick[]) {
    this.keys = picks.map(({ name }) => new Literal(`${JSON.stringify(name)}:`));
  }

  of(batch: Batch): JsonAttributes {
    const { out, picked } = this;
    out.length = 0;
    picked.reset(out.bytes, new Uint32Array(0), batch.count);
    const { attributes } = batch;
    const json = attributes instanceof JsonAttributes ? attributes : undefined;
    const cells = cellsOf(attributes);
    const places = this.picks.map(({ from }) =>
      json ? json.key(from, 0).number : (cells?.fields.findIndex(({ name }) => name === from) ?? -1),
    );
    for (let feature = 0; feature < batch.count; feature++) {
      if (!batch.isRejected(feature)) this.add(batch, feature, places, json?.rows[feature] ? undefined : json, cells);
      picked.firstEntry[feature + 1] = picked.entryEnd;
    }
    // Readers of numbers look a word ahead.
    out.text("        ");
    return Object.assign(picked, { bytes: out.bytes, view: out.view, textBytes: out.length });
  }

  private add(batch: Batch, feature: number, places: number[], raw?: JsonAttributes, cells?: JsonCells): void {
    const { out, picked, picks } = this;
    raw?.locate(feature);
    for (let i = 0; i < picks.length; i++) {
      const key = out.length;
      this.keys[i].writeTo(out);
      const start = out.length;
      const at = raw ? raw.entryOf(places[i]) : -1;
      if (raw && at >= 0) out.copy(raw.view, raw.entries[at + ENTRY.valueStart], raw.entries[at + ENTRY.valueEnd]);
      else if (cells && places[i] >= 0) cells.writeJson(out, feature, places[i]);
      else out.text(stringifyValue(fieldValue(batch, feature, picks[i].from) ?? null));
      picked.addEntry(key, start - 1, start, out.length, 0);
    }
    for (const [name, value] of batch.attributes.members(feature) ?? []) this.addMember(name, value);
    picked.hasProperties[feature] = 1;
  }

  private addMember(name: string, value: Value): void {
    const { out } = this;
    const key = out.length;
    out.text(`${JSON.stringify(name)}:`);
    const start = out.length;
    out.text(stringifyValue(value));
    this.picked.addEntry(key, start - 1, start, out.length, 1);
  }
}
