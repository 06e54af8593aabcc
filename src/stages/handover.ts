import { type Batch, Kind } from "../core/batch.js";
import { GroundgridError } from "../core/errors.js";
import type { Layer } from "../core/layer.js";
import { AttributeText } from "../io/json/attribute-text.js";
import { JsonAttributes } from "../io/json/attributes.js";
import type { Stage } from "./stage.js";

export interface HandoverOptions {
  /** The fields that earlier streams added, which may be replaced without a warning. */
  ours?: string[];
  /** Refuse the geometries that the next stream can judge only as objects, so that it gets to see them as Features. */
  plainOnly?: boolean;
  /** Features come next, so the added columns stay numbers, and are not spelled only to be read again. */
  keepsColumns?: boolean;
}

/**
 * Where a batch passes from one stream to the next without becoming Features. It leaves what Features would: the added
 * columns among the properties, and the warnings so far with the stream that raised them.
 */
export function handoverStage({ ours, plainOnly, keepsColumns }: HandoverOptions, layer: Layer): Stage {
  const [bare, text] = [new AttributeText(), new AttributeText()];
  const { added = [] } = layer;
  return {
    layer: { ...layer, added: keepsColumns ? layer.added : undefined, fields: undefined },
    run(batch: Batch): void {
      const json = batch.attributes instanceof JsonAttributes ? batch.attributes : undefined;
      // Only a copy warns of the fields that are replaced, and only our own text tells beforehand that there are none.
      if (keepsColumns && !json?.spelledNames) batch.attributes = bare.copy(batch);
      const isDone = keepsColumns ? (batch.attributes as JsonAttributes).lacks(added) : json && added.length === 0;
      if (!isDone) batch.attributes = text.copy(batch, added, ours);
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
