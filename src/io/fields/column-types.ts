import type { Field, FieldType, Storage } from "../../core/layer.js";

/** A column's type. A table may declare none, and a view has none for what it computes. */
export type ColumnType = Storage | "text" | "date" | "boolean";

/** GeoPackage's name for each, and the field that it gives. */
export const COLUMN_TYPES: Record<ColumnType, { sql: string; type: FieldType; width: number; decimals?: number }> = {
  boolean: { sql: "BOOLEAN", type: "boolean", width: 1 },
  int8: { sql: "TINYINT", type: "number", width: 4 },
  int16: { sql: "SMALLINT", type: "number", width: 6 },
  int32: { sql: "MEDIUMINT", type: "number", width: 9 },
  int64: { sql: "INTEGER", type: "number", width: 10 },
  float32: { sql: "FLOAT", type: "number", width: 3, decimals: 1 },
  float64: { sql: "REAL", type: "number", width: 3, decimals: 1 },
  text: { sql: "TEXT", type: "text", width: 1 },
  date: { sql: "DATE", type: "date", width: 8 },
  datetime: { sql: "DATETIME", type: "text", width: 1 },
  binary: { sql: "BLOB", type: "text", width: 1 },
};

/** Each holds all that the earlier ones do. An integer lies from minus its bound up to, and without, its bound. */
export const INTEGER_BOUNDS: Partial<Record<ColumnType, number>> = {
  int8: 2 ** 7,
  int16: 2 ** 15,
  int32: 2 ** 31,
  int64: 2 ** 63,
};

/** Names that the standard does not have go by SQLite's rules of affinity. */
const OTHER_NAMES: [RegExp, ColumnType][] = [
  [/INT/, "int64"],
  [/CHAR|CLOB|TEXT/, "text"],
  [/BLOB/, "binary"],
  [/REAL|FLOA|DOUB/, "float64"],
];

export function declaredType(declared: string): ColumnType | undefined {
  const exact = (Object.keys(COLUMN_TYPES) as ColumnType[]).find((type) => COLUMN_TYPES[type].sql === declared);
  return exact ?? OTHER_NAMES.find(([pattern]) => pattern.test(declared))?.[1];
}

export function declaredField(name: string, declared: string): Field {
  const column = declaredType(declared) ?? "text";
  const { type, width, decimals = 0 } = COLUMN_TYPES[column];
  if (column !== "text" && column !== "date" && column !== "boolean")
    return { name, type, width, decimals, storage: column };
  return { name, type, width: Math.min(254, Number(/\((\d+)\)/.exec(declared)?.[1])) || width, decimals };
}

/** The type to write a field as. An integer's may be widened once its values have been seen. */
export function columnTypeOf({ type, width, decimals, storage }: Field): ColumnType {
  if (storage && COLUMN_TYPES[storage].type === type) return storage;
  return type !== "number" ? type : decimals > 0 ? "float64" : width < 10 ? "int32" : "int64";
}

export function isReal(type: ColumnType | undefined): boolean {
  return type === "float64" || type === "float32";
}
