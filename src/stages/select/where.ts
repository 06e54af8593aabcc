import type { Batch } from "../../core/batch.js";
import { userError } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import type { Stage } from "../stage.js";
import { searchFields, spellingAmong, type Wanted } from "./field-search.js";
import { scalarField } from "./scalar-field.js";
import { compile, type Evaluate, isTrue } from "./sql/compile.js";
import { type Expression, partsOf } from "./sql/parse.js";

export interface WhereOptions {
  condition: Expression;
  wanted: Wanted;
  /** The fields that hold integers alone. */
  integers: string[];
}

const NULL_UNDER_NOT =
  "--where keeps features whose field is null, because a test of a null is false and NOT makes that true, as in ogr2ogr up to GDAL 3.9. SQL and later GDAL leave them out. Add IS NULL or IS NOT NULL to say which you mean.";

export function whereStage({ condition, wanted, integers }: WhereOptions, layer: Layer): Stage {
  const search = searchFields(wanted, layer);
  let batch: Batch;
  function field(name: string): Evaluate {
    const read = scalarField(name, layer);
    return (feature) => {
      const value = read(batch, feature);
      return typeof value === "boolean" ? Number(value) : value;
    };
  }
  const isWhole = (name: string): boolean => spellingAmong(name, integers) !== undefined;
  const scope = { field, isWhole, isUntyped: !layer.fields };
  const holds = compile(condition, { ...scope, unknown: 0 });
  const mayDiffer = partsOf(condition).some((part) => part.op === "NOT" && part.args[0].op !== "IS NULL");
  const holdsInSql = mayDiffer ? compile(condition, { ...scope, unknown: null }) : undefined;

  function keeps(feature: number): boolean {
    try {
      if (!isTrue(holds(feature))) return false;
      if (holdsInSql && !isTrue(holdsInSql(feature))) batch.warn(feature, "NULL_UNDER_NOT", NULL_UNDER_NOT);
    } catch (error) {
      batch.reject(feature, userError(error));
    }
    return true;
  }
  return {
    layer,
    run(next: Batch): void {
      batch = next;
      search(batch);
      batch.filter(keeps);
    },
  };
}
