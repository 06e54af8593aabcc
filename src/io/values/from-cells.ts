import type { Batch } from "../../core/batch.js";
import { ByteWriter } from "../files/byte-writer.js";
import type { JsonCells } from "../json/attribute-text.js";
import { ValueList } from "./list.js";
import { ValueRows } from "./rows.js";

/** Takes down the cells of a table. What it gives holds until its next call. */
export class CellReader {
  private readonly list = new ValueList();
  private readonly json = new ByteWriter();

  rowsOf(batch: Batch, cells: JsonCells): ValueRows {
    this.list.begin();
    this.list.reserve(batch.count * cells.fields.length);
    for (let feature = 0; feature < batch.count; feature++) this.addRow(cells, feature, batch.isRejected(feature));
    return new ValueRows(cells.fields, this.list.end());
  }

  private addRow(cells: JsonCells, feature: number, isBlank: boolean): void {
    const { list, json } = this;
    for (let field = 0; field < cells.fields.length; field++) {
      json.length = 0;
      if (isBlank) json.text("null");
      else cells.writeJson(json, feature, field);
      // So that a reader of numbers stops there.
      json.reserve(8);
      json.view.setInt32(json.length, 0);
      list.addJson(json.bytes, json.view, 0, json.length);
    }
  }
}
