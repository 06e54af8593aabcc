import { NumberText, type Value } from "../../core/attributes.js";
import { Batch, Kind, Role } from "../../core/batch.js";
import type { Crs } from "../../core/crs.js";
import { badOption } from "../../core/errors.js";
import type { Layer } from "../../core/layer.js";
import type { Summary } from "../../core/summary.js";
import { type Warn, Warnings } from "../../core/warnings.js";
import { sameCrs } from "../../crs/compare.js";
import { summarizeCrs } from "../../crs/write/summary.js";
import { mended } from "../../geometry/overlay/clip.js";
import { distanceToEdge, type Polygon, type Ring } from "../../geometry/overlay/region.js";
import { type Column, emptySchemaScan, finishSchema, scanSchema } from "../../io/fields/schema.js";
import { stringifyValue } from "../../io/json/stringify.js";
import type { LayerReader } from "../../io/open-layer.js";
import { ringInspector } from "../check/inspector.js";
import {
  type ClippingPlane,
  clippingPlane,
  metresPerUnitOf,
  offPlane,
  polygonsIn,
  polygonsOnPlane,
} from "../clipping-plane.js";
import { coordinateGuard } from "../coordinate-guard.js";
import { requireField } from "../number-field.js";
import { hasPath } from "../paths.js";
import { type FrameOptions, planReprojection } from "../reproject/plan.js";
import { reprojectStage } from "../reproject/reproject.js";
import { namesOf, type ZoneOptions, type Zoning } from "./types.js";

/** Metres between vertices that keep a line of a grid within 0.1 mm of its place in degrees. */
const GRID_STEP = 250;
/** A shorter edge is straight in any CRS, and is not tested. */
const LONG_EDGE = 500;
/** Metres by which the two readings of an edge may differ without a warning. */
const MOST_SAG = 0.5;

interface Zone {
  number: number;
  /** Its value's place in the list. */
  value: number;
  polygons: Polygon[];
  isInvalid: boolean;
  /** For each long edge: its start, its middle as its own CRS has it, and its end. */
  longEdges: Float64Array;
}

export interface LoadedZones {
  zoning: Zoning;
  /** The zones' field, as a table holds it. */
  column: Column;
  summary: NonNullable<Summary["zones"]>;
}

/** Reads all the zones, and takes them to the plane on which parcels in `crs` are cut. */
export async function loadZones(
  reader: LayerReader,
  crs: Crs,
  options: ZoneOptions & { frames: FrameOptions },
  warn: Warn,
): Promise<LoadedZones> {
  const { layer } = reader;
  const { name, field } = namesOf(options.by);
  requireField(layer, field, "--by");
  const to = { ...crs, vertical: undefined };
  const plan = sameCrs({ ...layer.crs, vertical: undefined }, to)
    ? undefined
    : await planReprojection({ ...options.frames, to }, layer, () => reader.footprint(), warn);
  const move = plan && reprojectStage(plan, layer);
  const { zonesDensify: step = layer.crs.projection && !crs.projection ? GRID_STEP : Number.POSITIVE_INFINITY } =
    options;
  if (!(step > 0)) throw badOption(`--zones-densify takes metres above 0, not ${step}.`);

  const [guard, inspect] = [coordinateGuard(layer), ringInspector(layer)];
  const [remarks, scan, copy] = [new Warnings(), emptySchemaScan(), new Batch()];
  const values = new Map<string, number>();
  const texts: string[] = [];
  const zones: Zone[] = [];
  const settle = (batch: Batch): void => {
    for (const [, error] of batch.refusals()) throw error.at({ file: layer.file });
    remarks.merge(batch.warnings.list());
  };
  for await (const batch of reader.batches(true)) {
    guard.run(batch);
    settle(batch);
    scanSchema(scan, batch);
    for (let feature = 0; feature < batch.count; feature++) {
      const number = batch.numberOf(feature);
      const value = batch.attributes.properties(feature)?.get(field) ?? null;
      if (!hasPath(batch, feature, Role.Shell)) remarks.add("NOT_A_POLYGON", "A zone has no polygon.", number);
      else if (value === null) remarks.add("ZONE_WITHOUT_VALUE", `A zone has no ${field}, and counts as none.`, number);
      else {
        const fault = inspect(batch, feature);
        if (fault)
          remarks.add("INVALID_POLYGON", `A zone is invalid, and counts with all that it encloses. ${fault}`, number);
        if (!values.has(keyOf(value))) values.set(keyOf(value), texts.push(stringifyValue(value)) - 1);
        copy.reset(number - 1);
        copyZone(polygonsIn(batch, feature), copy, layer, step);
        move?.run(copy);
        settle(copy);
        const xy = copy.xy.slice(0, 2 * copy.vertexCount);
        const longEdges = xy.subarray(2 * copy.firstVertex[copy.pathCount - 1]);
        const polygons = polygonsIn(copy, 0, xy);
        zones.push({ number, value: values.get(keyOf(value)) as number, polygons, isInvalid: !!fault, longEdges });
      }
    }
  }
  const { columns } = finishSchema(scan, layer.fields);
  const column = columns.find((each) => each.name === field && !each.member);
  if (!column && columns.length > 0)
    requireField({ ...layer, fields: columns.filter(({ member }) => !member) }, field, "--by");
  if (!column || zones.length === 0)
    throw badOption(`There is no polygon with a value in the field "${field}".`).at({ file: layer.file });

  const places = placesOf(zones);
  const plane = clippingPlane(crs, places);
  const rings = zones.map((zone) => ringsOf(zone, plane, layer, remarks));
  for (const { code, message, count, features } of remarks.list()) {
    const where = features.length === 0 ? "" : `, feature ${features[0]}${count > 1 ? ` and ${count - 1} more` : ""}`;
    warn(code, `${layer.file}${where}: ${message}`);
  }
  const operation = plan?.operation ?? { name: "None", accuracy: 0 };
  return {
    zoning: { name, values: texts, places, ...packed(rings, zones) },
    column: { ...column, name },
    summary: { input: layer.file ?? "-", count: zones.length, by: name, source: summarizeCrs(layer), operation },
  };
}

/** 1 and 1.0 are one value, and the text "1" is another. */
function keyOf(value: Value): string {
  return value instanceof NumberText && value.text.length < 16 ? String(Number(value.text)) : stringifyValue(value);
}

/** As one feature with no edge longer than `step` metres, whose last path holds {@link Zone.longEdges}. */
function copyZone(polygons: readonly Polygon[], into: Batch, { crs }: Layer, step: number): void {
  const metresPerUnit = metresPerUnitOf(crs);
  const turn = 360 / crs.unit.size;
  const longEdges: number[] = [];
  for (const polygon of polygons) {
    for (const ring of polygon) {
      for (let i = 0; i < ring.length; i += 2) {
        const [x, y] = [ring[i], ring[i + 1]];
        into.addVertex(x, y);
        if (i + 2 === ring.length) break;
        const [across, dy] = [ring[i + 2] - x, ring[i + 3] - y];
        const dx = crs.projection || Math.abs(across) === turn ? across : across - turn * Math.round(across / turn);
        const metres = Math.hypot(dx, dy) * metresPerUnit;
        const pieces = Math.ceil(metres / step);
        for (let k = 1; k < pieces; k++) into.addVertex(x + (dx * k) / pieces, y + (dy * k) / pieces);
        if (pieces <= 1 && metres > LONG_EDGE) longEdges.push(x, y, x + dx / 2, y + dy / 2, x + dx, y + dy);
      }
      into.endPath(ring === polygon[0] ? Role.Shell : Role.Hole);
    }
  }
  for (let i = 0; i < longEdges.length; i += 2) into.addVertex(longEdges[i], longEdges[i + 1]);
  into.endPath(Role.Points);
  into.endFeature(Kind.GeometryCollection);
}

/** Some vertices of every shell. */
function placesOf(zones: readonly Zone[]): Float64Array {
  const places: number[] = [];
  const stride = Math.ceil(zones.length / 1000);
  for (const [shell] of zones.filter((_, i) => i % stride === 0).flatMap(({ polygons }) => polygons)) {
    for (let i = 0; i < shell.length; i += 2 * Math.ceil(shell.length / 16)) places.push(shell[i], shell[i + 1]);
  }
  return new Float64Array(places);
}

function ringsOf(zone: Zone, plane: ClippingPlane, { file }: Layer, remarks: Warnings): Ring[] {
  const polygons = polygonsOnPlane(plane, zone.polygons);
  if (!polygons) throw offPlane().at({ file, feature: zone.number });
  let sag = 0;
  for (let i = 0; i < zone.longEdges.length; i += 6) {
    const edge = zone.longEdges.subarray(i, i + 6);
    plane.project(edge);
    const chord = Float64Array.of(edge[0], edge[1], edge[4], edge[5]);
    sag = Math.max(sag, distanceToEdge(chord, 0, edge[2], edge[3]) / plane.perMetre);
  }
  if (sag > MOST_SAG) {
    const found = `An edge is taken as straight among the parcels, and so lies ${sag.toFixed(1)} m from the straight line of its own CRS.`;
    remarks.add(
      "ZONE_EDGE_LONG",
      `${found} If that line is meant, such as a parallel, pass --zones-densify 20.`,
      zone.number,
    );
  }
  return zone.isInvalid ? mended(polygons) : polygons.flat();
}

function packed(rings: readonly Ring[][], zones: readonly Zone[]): Pick<Zoning, "xy" | "ends" | "ringValues"> {
  const all = rings.flat();
  const bytes = 8 * all.reduce((sum, ring) => sum + ring.length, 0);
  const [xy, ends] = [new Float64Array(new SharedArrayBuffer(bytes)), new Uint32Array(all.length)];
  all.forEach((ring, i) => {
    xy.set(ring, ends[i - 1] ?? 0);
    ends[i] = (ends[i - 1] ?? 0) + ring.length;
  });
  return { xy, ends, ringValues: Uint32Array.from(rings.flatMap((own, i) => own.map(() => zones[i].value))) };
}
