import { type Batch, Role } from "../../core/batch.js";
import type { Layer } from "../../core/layer.js";
import { valueText } from "../../io/json/stringify.js";
import { ringInspector } from "../check/inspector.js";
import { polygonsIn } from "../clipping-plane.js";
import { hasPath } from "../paths.js";
import { RecordWriter } from "./records.js";

/** What the check of a fabric needs of a batch. Plain data. */
export interface Parcels {
  /** Each one's text is its name, and then {@link FAULT} and the reason if it is invalid. */
  records: Float64Array;
  /** How many features came, and how many of them are parcels. */
  read: number;
  count: number;
  /** How many have a value in the field that names them. */
  named: number;
  /** x, y of the first vertex of each. */
  places: Float64Array;
}

export const FAULT = "\0";

/** Takes down the parcels of one batch after another. One that was refused is invalid, and has no polygon. */
export function parcelTaker(layer: Layer, id: string | undefined): (batch: Batch) => Parcels {
  const inspect = ringInspector(layer);
  const writer = new RecordWriter();
  return (batch) => {
    const places: number[] = [];
    let [count, named] = [0, 0];
    for (let feature = 0; feature < batch.count; feature++) {
      const refusal = batch.rejected.get(feature);
      if (!refusal && !hasPath(batch, feature, Role.Shell)) {
        batch.warn(feature, "NOT_A_POLYGON", "A feature has no polygon, and is not checked.");
        continue;
      }
      count++;
      let name = nameOf(batch, feature, id);
      if (name !== undefined) named++;
      else if (id === undefined) name = String(batch.numberOf(feature));
      else {
        name = `#${batch.numberOf(feature)}`;
        batch.warn(feature, "ID_MISSING", `A parcel has no ${id}, and is named by # and its place in the file.`);
      }
      const fault = refusal?.reason ?? inspect(batch, feature);
      if (fault) batch.warn(feature, "INVALID_POLYGON", `A parcel is invalid. ${fault}`);
      const polygons = refusal ? [] : polygonsIn(batch, feature);
      if (polygons[0]?.[0].length > 0) places.push(polygons[0][0][0], polygons[0][0][1]);
      writer.add(polygons, name.replaceAll(FAULT, "\ufffd") + (fault ? FAULT + fault : ""));
    }
    return { records: writer.take().slice(), read: batch.count, count, named, places: new Float64Array(places) };
  };
}

function nameOf({ attributes }: Batch, feature: number, id: string | undefined): string | undefined {
  const plain = id === undefined ? undefined : attributes.get(feature, id);
  if (typeof plain === "string") return plain || undefined;
  if (Number.isSafeInteger(plain)) return String(plain);
  // As it was read, since a double may have lost digits.
  const value = (plain === undefined ? undefined : attributes.properties(feature)?.get(id as string)) ?? undefined;
  const found = value ?? ((id ?? "id") === "id" ? attributes.members(feature)?.get("id") : undefined);
  return found === undefined || found === null ? undefined : valueText(found);
}
