import { setImmediate } from "node:timers/promises";
import { Batch } from "../../core/batch.js";
import { badOption, throwIfAborted } from "../../core/errors.js";
import type { Field, Layer } from "../../core/layer.js";
import { summarizeCrs } from "../../crs/write/summary.js";
import { mended, polygonsOf } from "../../geometry/overlay/clip.js";
import { type Box, boxesMeet, boxOf, padded } from "../../geometry/overlay/region.js";
import { addedValue } from "../../io/fields/added-value.js";
import { ObjectText } from "../../io/json/object-text.js";
import { addPolygons, type ClippingPlane, clippingPlane, offPlane, polygonsOnPlane } from "../clipping-plane.js";
import { Findings, measureFields } from "./findings.js";
import { GapFinder, type Void } from "./gaps.js";
import { findOverlaps } from "./overlaps.js";
import { FAULT, type Parcels } from "./parcels.js";
import { type Block, RecordFile } from "./records.js";
import { type Parcel, type Tile, Tiles } from "./tiles.js";
import { type FabricOptions, type Finding, type Thresholds, type TopologySummary, thresholdsOf } from "./types.js";

/** About 1,500 parcels. Clipping costs more than in step with a tile's size, and joining tiles more with their number. */
const TILE_DOUBLES = 2 ** 16;
const MOST_TILES = 4096;
/** How many parcels at most show where the layer lies. */
const MOST_PLACES = 2 ** 16;
const BATCH_FINDINGS = 512;

export interface FabricSettings extends FabricOptions {
  signal?: AbortSignal;
  /** The size of a tile. No finding depends on it. */
  tileDoubles?: number;
}

interface Checked {
  plane: ClippingPlane;
  tiles: Tiles;
  findings: Findings;
  /** On the plane: where some of the parcels lie, and the box of all, which is not finite if there are none. */
  places: [x: number, y: number][];
  extent: Box;
}

/**
 * Checks parcels that come in any order and any number. They go to disk as they come, and from there into tiles, of which
 * one at a time is in memory. {@link remove} it afterwards.
 */
export class Fabric {
  /** The layer of the findings. */
  readonly result: Layer;
  /** How many features have come, and how many of them are parcels. */
  read = 0;
  parcels = 0;
  /** Set by {@link check}. */
  checked!: Checked;
  private readonly thresholds: Thresholds;
  private readonly file: RecordFile;
  private readonly blocks: Block[] = [];
  private places: number[] = [];
  private stride = 1;
  private placed = 0;
  private named = 0;

  constructor(
    private readonly layer: Layer,
    private readonly settings: FabricSettings,
  ) {
    const text = (name: string): Field => ({ name, type: "text", width: 1, decimals: 0 });
    const fields = [text("kind"), text("ids"), ...measureFields(layer), text("reason")];
    this.result = { crs: layer.crs, epoch: layer.epoch, fields };
    this.thresholds = thresholdsOf(settings);
    this.file = new RecordFile();
  }

  add({ records, read, count, named, places }: Parcels): void {
    this.blocks.push(this.file.append(records));
    this.read += read;
    this.parcels += count;
    this.named += named;
    for (let i = 0; i < places.length; i += 2) {
      if (this.placed++ % this.stride === 0) this.places.push(places[i], places[i + 1]);
      if (this.places.length < 2 * MOST_PLACES) continue;
      this.places = this.places.filter((_, at) => at % 4 < 2);
      this.stride *= 2;
    }
  }

  /** Call it once, when all parcels have been added. `onProgress` hears the share that is done. */
  async check(
    onProgress?: (share: number) => void,
  ): Promise<Omit<TopologySummary, "outputs" | "warnings" | "seconds">> {
    const { layer, file, thresholds, settings } = this;
    if (settings.id !== undefined && this.parcels > 0 && this.named === 0)
      throw badOption(`--id names the field "${settings.id}", which no parcel has a value in.`).at({
        file: layer.file,
      });
    const plane = clippingPlane(layer.crs, new Float64Array(this.places));
    const reach = Math.ceil(thresholds.minWidth * plane.perMetre);
    const findings = new Findings(layer, plane, thresholds, file);
    const { tiles, places } = await this.sort(plane, reach, findings);
    const gaps = new GapFinder(tiles, file, findings, reach);
    let done = 0;
    const visit = async (tile: Tile): Promise<Void[]> => {
      await this.pause();
      if (tile.halves) return gaps.across(tile, [...(await visit(tile.halves[0])), ...(await visit(tile.halves[1]))]);
      onProgress?.(done++ / tiles.count);
      return gaps.inTile(tile, findOverlaps(tiles.load(tile), tile.box, reach, findings));
    };
    if (Number.isFinite(tiles.root.box[0])) await visit(tiles.root);
    this.checked = { plane, tiles, findings, places, extent: tiles.root.box };

    const kinds = Object.entries(findings.totals).map(([kind, { count, area }]) => [kind, { count, area: area / 1e4 }]);
    return {
      version: 1,
      input: layer.file,
      features: { read: this.read, parcels: this.parcels },
      source: summarizeCrs(layer),
      thresholds,
      found: findings.count,
      findings: Object.fromEntries(kinds),
    };
  }

  /** The findings in their order, as one batch that is filled again each time. `see` is shown each as well. */
  *batches(see?: (finding: Finding) => void): Generator<Batch> {
    const [batch, text] = [new Batch(), new ObjectText()];
    const measures = measureFields(this.layer);
    const { plane, findings } = this.checked;
    let left = findings.count;
    for (const finding of findings.inOrder()) {
      see?.(finding);
      if (batch.count === 0) text.begin(BATCH_FINDINGS);
      const properties: Record<string, unknown> = { kind: finding.kind, ids: finding.ids.join(",") };
      for (const field of measures) properties[field.name] = addedValue(field, finding[field.name as "width"]);
      properties.reason = finding.reason;
      const feature = addPolygons(batch, finding.polygons, (x, y) => batch.addVertex(...plane.unproject(x, y)));
      text.add(feature, properties, undefined, undefined, measures);
      if (--left > 0 && batch.count < BATCH_FINDINGS) continue;
      batch.attributes = text.end();
      const next = batch.offset + batch.count;
      yield batch;
      batch.reset(next);
    }
  }

  /** The parcels whose boxes meet a window of the plane. */
  parcelsNear(window: Box): Parcel[] {
    const { tiles } = this.checked;
    const near = tiles.meeting(window).flatMap((tile) => tiles.load(tile).filter(({ box }) => boxesMeet(box, window)));
    return [...new Map(near.map((parcel) => [`${parcel.names} ${parcel.box}`, parcel])).values()];
  }

  remove(): void {
    this.file.remove();
  }

  /** Puts each parcel on the plane and in its tiles. An invalid one is a finding, and takes part as it is mended. */
  private async sort(
    plane: ClippingPlane,
    reach: number,
    findings: Findings,
  ): Promise<Pick<Checked, "tiles" | "places">> {
    const places: [number, number][] = [];
    const extent: Box = boxOf([]);
    const include = (box: Box): void => {
      for (let i = 0; i < 4; i++) extent[i] = (i < 2 ? Math.min : Math.max)(extent[i], box[i]);
    };
    for (let i = 0; i < this.places.length; i += 2) {
      const point = new Float64Array(this.places.slice(i, i + 2));
      plane.project(point);
      if (Number.isNaN(point[0])) continue;
      places.push([point[0], point[1]]);
      include(boxOf([point]));
    }
    const doubles = this.blocks.reduce((sum, [, length]) => sum + length, 0);
    const count = Math.min(MOST_TILES, Math.ceil(doubles / (this.settings.tileDoubles ?? TILE_DOUBLES)));
    const tiles = new Tiles(this.file, places, count, reach + 16);
    for (const block of this.blocks) {
      await this.pause();
      this.file.read([block], (given, text) => {
        const [name, fault] = text.includes(FAULT) ? text.split(FAULT) : [text];
        let polygons = polygonsOnPlane(plane, given);
        if (polygons && fault) polygons = polygonsOf(mended(polygons));
        if (fault || !polygons) {
          const shown = polygons ?? [];
          findings.add("invalid", [name], shown, findings.measure(shown), fault ?? offPlane().reason);
        }
        if (!polygons?.length) return;
        const box = boxOf(polygons.length === 1 ? polygons[0] : polygons.flat());
        include(box);
        tiles.add(polygons, name, box);
      });
    }
    tiles.close(padded(extent, 2 * reach + 32));
    return { tiles, places };
  }

  private async pause(): Promise<void> {
    await setImmediate();
    throwIfAborted(this.settings.signal);
  }
}
