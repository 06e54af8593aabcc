import { type Batch, Kind } from "../core/batch.js";
import { GroundgridError } from "../core/errors.js";
import type { Layer } from "../core/layer.js";
import { AttributeText, cellsOf } from "../io/json/attribute-text.js";
import { JsonAttributes } from "../io/json/attributes.js";
import { CellReader } from "../io/values/from-cells.js";
import { ValueRows } from "../io/values/rows.js";
import type { Stage } from "./stage.js";

export interface HandoverOptions {
  /** The fields that earlier streams added, which may be replaced without a warning. */
  ours?: string[];
  /** Refuse the geometries that the next stream can judge only as objects, so that it gets to see them as Features. */
  plainOnly?: boolean;
  /** Features come next, so the added columns stay numbers, and are not spelled only to be read again. */
  keepsColumns?: boolean;
  /** For the first on a route that ends in Features, which are made more quickly of a table's values than of text. */
  keepsValues?: boolean;
}

/**
 * Where a batch passes from one stream to the next without becoming Features. It leaves what Features would: the added
 * columns among the properties, and the warnings so far with the stream that raised them.
 */
export function handoverStage({ ours, plainOnly, keepsColumns, keepsValues }: HandoverOptions, layer: Layer): Stage {
  const [bare, text, reader] = [new AttributeText(), new AttributeText(), new CellReader()];
  const { added = [] } = layer;
  return {
    layer: { ...layer, added: keepsColumns ? layer.added : undefined, fields: undefined },
    run(batch: Batch): void {
      const { attributes } = batch;
      const cells = keepsValues ? cellsOf(attributes) : undefined;
      const own = cells && !cells.hasMembers ? reader.rowsOf(batch, cells) : attributes;
      batch.attributes = own;
      if (keepsColumns) {
        // Only a copy warns of the fields that are replaced, and only our own forms tell beforehand that there are none.
        const named =
          own instanceof ValueRows || (own instanceof JsonAttributes && own.spelledNames) ? own : bare.copy(batch);
        batch.attributes = named;
        if (!named.lacks(added)) batch.attributes = text.copy(batch, added, ours);
      } else if (added.length > 0 || !(own instanceof ValueRows || own instanceof JsonAttributes))
        batch.attributes = text.copy(batch, added, ours);
      batch.handed.push(batch.warnings.list());
      batch.warnings.clear();
      for (let feature = 0; plainOnly && feature < batch.count; feature++) {
        const isEmpty = batch.kinds[feature] !== Kind.Null && batch.vertexOf(feature) === batch.vertexOf(feature + 1);
        if (isEmpty || batch.m || batch.outlines.has(feature)) batch.reject(feature, NOT_PLAIN);
      }
    },
  };
}

const NOT_PLAIN = new GroundgridError("INVALID_GEOMETRY", "The geometry has to be checked as an object.");
