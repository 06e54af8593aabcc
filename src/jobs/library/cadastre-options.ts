// The names of the options of checkTopology() and overlay(). Each table must hold every key of its type.
import { type OptionTable, tableOf } from "../../core/options.js";
import { HEIGHT_TABLE, INPUT_TABLE } from "../../engine/option-tables.js";
import { ZONE_FRAME_OPTIONS } from "../../stages/overlay/types.js";
import type { TopologyStreamOptions } from "../../transforms/check-topology.js";
import type { OverlayStreamOptions } from "../../transforms/overlay.js";
import { type OverlayOptions, WHOLE_ONLY } from "../overlay/options.js";
import type { TopologyOptions } from "../topology/options.js";
import { CONVERT_TABLE } from "./option-tables.js";

const FABRIC = ["id", "minArea", "minWidth", "maxWidth"] as const;
const ZONES = ["by", "zonesFrom", "zonesLayer", "zonesEncoding", "zonesDensify"] as const;
const STREAM = ["from", "signal", "onWarning"] as const;

export const TOPOLOGY_TABLE: OptionTable<TopologyOptions> = {
  ...INPUT_TABLE,
  ...tableOf([...FABRIC, "format", "overwrite", "summary", "report", "threads", "onProgress", "onWarning"]),
};
export const TOPOLOGY_STREAM_TABLE: OptionTable<TopologyStreamOptions> = tableOf([...FABRIC, ...STREAM]);

export const OVERLAY_TABLE: OptionTable<OverlayOptions> = tableOf([
  ...(Object.keys(CONVERT_TABLE).filter((name) => !WHOLE_ONLY.includes(name as never)) as (keyof OverlayOptions)[]),
  ...ZONES,
]);
export const OVERLAY_STREAM_TABLE: OptionTable<OverlayStreamOptions> = {
  ...HEIGHT_TABLE,
  ...tableOf([...ZONES, ...STREAM, ...ZONE_FRAME_OPTIONS, "zones", "areaUnit", "sigma", "onReject"]),
};
