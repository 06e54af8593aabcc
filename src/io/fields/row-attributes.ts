import type { Attributes, Members } from "../../core/attributes.js";
import { toPlain } from "../json/stringify.js";

/** A feature's attributes, fully read. */
export interface Row {
  properties: Members | null;
  members?: Members;
}

/** Attributes that have been read already. */
export class RowAttributes implements Attributes {
  /** By feature, with gaps. */
  rows: (Row | undefined)[] = [];

  get(feature: number, name: string): unknown {
    const value = this.properties(feature)?.get(name);
    return value === undefined ? undefined : toPlain(value);
  }

  properties(feature: number): Members | null {
    return this.rows[feature]?.properties ?? null;
  }

  members(feature: number): Members | undefined {
    return this.rows[feature]?.members;
  }
}
