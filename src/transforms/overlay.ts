import type { Transform } from "node:stream";
import { type Layer, withAddedFields } from "../core/layer.js";
import { pick } from "../core/pick.js";
import { HEIGHT_OPTIONS, planStages } from "../engine/plan.js";
import { addedValue } from "../io/fields/added-value.js";
import { warnOfReplacement } from "../io/fields/replaced.js";
import { type LayerSource, sourceOf } from "../io/files/source-stream.js";
import { setOwn } from "../io/json/stringify.js";
import { chainStages } from "../stages/chain.js";
import { checkHeightOptions, type HeightOptions } from "../stages/heights/options.js";
import type { AreaOptions } from "../stages/measure/areas.js";
import { namesOf, withOverlay, ZONE_FRAME_OPTIONS, type ZoneOptions } from "../stages/overlay/types.js";
import type { FrameOptions } from "../stages/reproject/plan.js";
import { BatchStream } from "./base/batch-stream.js";
import type { StageOptions } from "./base/step.js";
import { type Feature, LAYER, ORIGIN } from "./features/carried.js";
import { GeometryBuilder } from "./features/to-feature.js";

export interface OverlayStreamOptions
  extends StageOptions,
    ZoneOptions,
    HeightOptions,
    Pick<AreaOptions, "areaUnit" | "sigma">,
    Pick<FrameOptions, (typeof ZONE_FRAME_OPTIONS)[number]> {
  zones: LayerSource;
}

/** Takes parcels, and gives their parts. It emits "zones", with their count and operation, once they are read. */
export function overlayStream(options: OverlayStreamOptions): Transform {
  const { name } = namesOf(options.by);
  checkHeightOptions(options);
  const source = sourceOf(options.zones);
  const stream: BatchStream = new BatchStream(options, async (coming) => {
    const { plumbing } = stream;
    const warn = plumbing.warnings.add;
    const { openZones } = await import("../stages/overlay/open.js");
    const frames = pick(options, ZONE_FRAME_OPTIONS);
    const zones = await openZones(source, coming, { ...options, frames, signal: plumbing.signal }, warn);
    stream.emit("zones", zones.summary);
    const bare = { ...coming, added: undefined, fields: undefined };
    const request = { ...pick(options, [...HEIGHT_OPTIONS, "areaUnit", "sigma"]), areas: true };
    const plan = await planStages(bare, request, async () => ({ extent: null, sample: [] }), warn);
    const stages = await chainStages(bare, withOverlay(plan.stages, zones.zoning), warn);
    const { added = [], table } = stages.layer;
    const fields = coming.fields && [...coming.fields.filter((field) => field.name !== name), zones.column];
    const layer: Layer = withAddedFields({ ...coming, fields, table }, added);
    const replaced = added.filter((field) => !coming.added?.some((old) => old.name === field.name));
    return {
      layer,
      files: zones.files,
      async take(batch, parcels): Promise<void> {
        await stages.run(batch);
        const parcelOf = (part: number): Feature => parcels[(batch.parents as number[])[part]];
        for (let part = 0; part < batch.count; part++) {
          const field = replaced.find((each) => batch.attributes.get(part, each.name) !== undefined);
          if (field) warnOfReplacement(batch, part, field.name);
        }
        plumbing.warnings.merge(batch.warnings.list());
        const failure = await plumbing.refuse(batch, (part) => ({ file: parcelOf(part)[LAYER]?.file }), parcelOf);
        const builder = new GeometryBuilder(batch);
        await stream.send(batch, (part) => {
          const { bbox: _bbox, crs: _crs, ...feature }: Feature & { crs?: unknown } = parcelOf(part);
          const properties = { ...feature.properties };
          setOwn(properties, name, batch.attributes.get(part, name));
          for (const field of added) properties[field.name] = addedValue(field, batch.columns.get(field.name)?.[part]);
          const geometry = builder.geometry(part, layer);
          const origin = feature[ORIGIN] && { ...feature[ORIGIN], measures: builder.measures() };
          return { ...feature, properties, geometry, [LAYER]: layer, [ORIGIN]: origin };
        });
        if (failure) throw failure;
      },
      close: stages.close,
    };
  });
  return stream.once("close", () => source.piped?.release());
}
