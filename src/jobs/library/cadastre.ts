import { checkOptionNames } from "../../core/options.js";
import type { Summary } from "../../core/summary.js";
import type { LayerSource } from "../../io/files/source-stream.js";
import type { LayerTarget } from "../../io/files/target-stream.js";
import type { TopologySummary } from "../../stages/topology/types.js";
import type { FeatureTransform } from "../../transforms/base/typed.js";
import { type TopologyStreamOptions, topologyStream } from "../../transforms/check-topology.js";
import { type OverlayStreamOptions, overlayStream } from "../../transforms/overlay.js";
import type { OverlayOptions } from "../overlay/options.js";
import type { TopologyOptions } from "../topology/options.js";
import { OVERLAY_STREAM_TABLE, OVERLAY_TABLE, TOPOLOGY_STREAM_TABLE, TOPOLOGY_TABLE } from "./cadastre-options.js";
import { withEnds } from "./ends.js";

/** A stream that takes parcels, and when they have ended gives the findings. It emits "summary" before the first. */
export function checkTopology(options?: TopologyStreamOptions): FeatureTransform;
/** Finds the overlaps, duplicates and gaps of a layer, and writes a polygon for each. With no `output` it only counts. */
export function checkTopology(
  input: LayerSource,
  output?: LayerTarget,
  options?: TopologyOptions,
): Promise<TopologySummary>;
export function checkTopology(
  first?: LayerSource | TopologyStreamOptions,
  output?: LayerTarget,
  options: TopologyOptions = {},
): FeatureTransform | Promise<TopologySummary> {
  if (output === undefined && isOptions(first)) {
    checkOptionNames(first, TOPOLOGY_STREAM_TABLE, "checkTopology()");
    return topologyStream((first ?? {}) as TopologyStreamOptions);
  }
  return withEnds([first as LayerSource], output, async ([{ path, piped }], target) => {
    checkOptionNames(options, TOPOLOGY_TABLE, "checkTopology()");
    const joined = { ...options, piped, pipe: target?.pipe };
    return (await import("../topology/topology.js")).checkTopology(path, target?.path, joined);
  });
}

/** A stream that takes parcels, and gives a Feature for each one's part in each value of the zones' field `by`. */
export function overlay(options: OverlayStreamOptions): FeatureTransform;
/** Divides each parcel by the zones' field `by`, and writes the parts with their areas. With no `output` it only measures. */
export function overlay(
  parcels: LayerSource,
  zones: LayerSource,
  output: LayerTarget | undefined,
  options: OverlayOptions,
): Promise<Summary>;
export function overlay(
  first: LayerSource | OverlayStreamOptions,
  zones?: LayerSource,
  output?: LayerTarget,
  options = {} as OverlayOptions,
): FeatureTransform | Promise<Summary> {
  if (zones === undefined && isOptions(first)) {
    checkOptionNames(first, OVERLAY_STREAM_TABLE, "overlay()");
    return overlayStream((first ?? {}) as OverlayStreamOptions);
  }
  return withEnds([first, zones] as LayerSource[], output, async ([{ path, piped }, zoning], target) => {
    checkOptionNames(options, OVERLAY_TABLE, "overlay()");
    const joined = { ...options, piped, pipe: target?.pipe };
    return (await import("../overlay/overlay.js")).overlay(path, zoning, target?.path, joined);
  });
}

/** No source of a layer is a plain object, unless it can be iterated. */
function isOptions(value: unknown): boolean {
  if (value === undefined) return true;
  return value?.constructor === Object && !(Symbol.asyncIterator in (value as object));
}
