import type { Attributes, Members, Value } from "../../core/attributes.js";
import { type Batch, Role } from "../../core/batch.js";
import { GroundgridError, userError } from "../../core/errors.js";
import { type Layer, numberField, withAddedFields } from "../../core/layer.js";
import { coordinateSystem } from "../../crs/coordinate-system.js";
import { isNoCrs } from "../../crs/none.js";
import { areaOf, perimeterOf } from "../../geometry/overlay/region.js";
import { parseOwnText } from "../../io/json/general.js";
import { toPlain } from "../../io/json/stringify.js";
import { RingMeter } from "../../reductions/area/ring.js";
import { ringInspector } from "../check/inspector.js";
import { clippingPlane, offPlane, polygonsIn, polygonsOnPlane } from "../clipping-plane.js";
import { geodeticOf } from "../geodetic.js";
import { hasPath } from "../paths.js";
import type { Stage } from "../stage.js";
import { Divider, NO_ZONE, type Part } from "./divide.js";
import { PartWriter } from "./part-writer.js";
import type { Zoning } from "./types.js";

/** Zones that overlap by less than this many metres along half of a parcel's edge only differ in their rounding. */
const ROUNDING = 5e-4;
const UNDIVIDED: Part[] = [{ value: NO_ZONE, share: Number.NaN }];

/** Turns each parcel into its parts, which get the zones' field and `share`. */
export function overlayStage(zoning: Zoning, layer: Layer): Stage {
  const { name } = zoning;
  const plane = clippingPlane(layer.crs, zoning.places);
  const inspect = ringInspector(layer);
  const writer = new PartWriter(plane);
  const values = zoning.values.map((text) => parseOwnText(text));
  let divider: Divider | undefined;

  function partsOf(batch: Batch, feature: number, copy: Float64Array): Part[] {
    if (batch.isRejected(feature)) return UNDIVIDED;
    if (batch.attributes.get(feature, name) !== undefined) {
      const message = `The parcels have a field ${name} too, and the zones' replaces it. To keep both, pass --by NEW=OLD.`;
      batch.warn(feature, "ZONE_FIELD_REPLACES", message);
    }
    if (batch.vertexOf(feature) === batch.vertexOf(feature + 1)) {
      batch.warn(feature, "NOT_A_POLYGON", "A feature has no geometry, and so no zone and no share.");
      return UNDIVIDED;
    }
    const fault = hasPath(batch, feature, Role.Shell) ? inspect(batch, feature) : "It is a point or a line.";
    if (fault) {
      const reason = `The parcel has no area to divide. ${fault} Mend it, or pass --on-error skip to set it aside.`;
      throw new GroundgridError("INVALID_GEOMETRY", reason);
    }
    const rings = polygonsOnPlane(plane, polygonsIn(batch, feature, copy))?.flat();
    if (!rings) throw offPlane();
    divider ??= new Divider(zoning, plane.perMetre);
    const parts = divider.divide(rings);
    if (parts[0].value === NO_ZONE && rings.length > 0 && divider.isFarOff(rings)) {
      const message =
        "A parcel lies over 50 km from every zone. If a layer is mislabelled, pass --from or --zones-from.";
      batch.warn(feature, "FAR_FROM_ZONES", message);
    }
    if (parts.length > 1 && (sumOf(parts) - 1) * areaOf(rings) > (ROUNDING * plane.perMetre * perimeterOf(rings)) / 2) {
      const listed = parts.flatMap(({ value }) => zoning.values[value] ?? []).slice(0, 5);
      const message = `Zones of different values overlap in a parcel, among ${listed.join(", ")}. That ground counts in each, so the shares add up to more than 1.`;
      batch.warn(feature, "ZONES_OVERLAP", message);
    }
    return parts;
  }

  const fields = layer.fields && [...layer.fields.filter((field) => field.name !== name), { ...ZONE, name }];
  return {
    // A table's key would no longer tell its rows apart.
    layer: withAddedFields({ ...layer, fields, table: layer.table && { ...layer.table, key: undefined } }, [SHARE]),
    run(batch: Batch): void {
      const copy = batch.scratch("overlay", 2 * batch.vertexCount);
      copy.set(batch.xy.subarray(0, 2 * batch.vertexCount));
      const [parents, zones]: number[][] = [[], []];
      const shares: number[] = [];
      for (let feature = 0; feature < batch.count; feature++) {
        let parts = UNDIVIDED;
        try {
          parts = partsOf(batch, feature, copy);
        } catch (error) {
          batch.reject(feature, userError(error));
        }
        if (parts.length > 1) writer.begin(batch, feature);
        for (const { value, polygons, share } of parts) {
          if (polygons) writer.add(batch, feature, polygons);
          else writer.copy(batch, feature);
          parents.push(feature);
          zones.push(value);
          shares.push(share);
        }
      }
      writer.replace(batch);
      batch.divide(parents);
      batch.attributes = new PartAttributes(batch.attributes, parents, name, (part) => values[zones[part]] ?? null);
      batch.column(SHARE.name).set(shares);
      if (!isNoCrs(layer.crs)) shareByTrueArea(batch, parents, layer);
    },
  };
}

/** Later stages need only know that the field is there. Its type comes from the zones. */
const ZONE = { type: "text", width: 1, decimals: 0 } as const;
const SHARE = numberField("share", 9, 1);

function sumOf(parts: readonly Part[]): number {
  return parts.reduce((sum, { share }) => sum + share, 0);
}

/** The plane's scale varies across a large parcel, so its shares are weighed again on the ellipsoid. */
function shareByTrueArea(batch: Batch, parents: readonly number[], { crs }: Layer): void {
  const system = coordinateSystem(crs);
  const meter = new RingMeter(system.ellipsoid);
  const shares = batch.columns.get(SHARE.name) as Float64Array;
  const lonLat = geodeticOf(batch, system);
  for (let first = 0, end = 1; first < batch.count; first = end++) {
    while (parents[end] === parents[first]) end++;
    if (end - first === 1 || batch.isRejected(first)) continue;
    let [onPlane, whole] = [0, 0];
    for (let part = first; part < end; part++) {
      onPlane += shares[part];
      shares[part] = 0;
      for (let path = batch.firstPath[part]; path < batch.firstPath[part + 1]; path++) {
        if (batch.roles[path] < Role.Shell) continue;
        meter.measure(lonLat, batch.firstVertex[path], batch.firstVertex[path + 1]);
        shares[part] += batch.roles[path] === Role.Shell ? meter.area : -meter.area;
      }
      whole += shares[part];
    }
    // They add up to 1, unless zones overlap.
    const sum = onPlane > 1 + 1e-5 ? onPlane : 1;
    for (let part = first; part < end; part++) shares[part] = Math.min(1, (sum * shares[part]) / whole);
  }
}

/** Each part has its parcel's attributes, and the zones' field. */
class PartAttributes implements Attributes {
  constructor(
    private readonly parcels: Attributes,
    private readonly parents: readonly number[],
    private readonly name: string,
    private readonly zoneOf: (part: number) => Value,
  ) {}

  get(part: number, name: string): unknown {
    return name === this.name ? toPlain(this.zoneOf(part)) : this.parcels.get(this.parents[part], name);
  }

  properties(part: number): Members {
    return new Map(this.parcels.properties(this.parents[part])).set(this.name, this.zoneOf(part));
  }

  members(part: number): Members | undefined {
    return this.parcels.members(this.parents[part]);
  }
}
