import { nameOptionsInMessages } from "./core/wording.js";

nameOptionsInMessages();

export type { GeoJsonProperties as Properties, Geometry } from "geojson";
export type { Crs, Ellipsoid, Extent, Frame, HeightType, ProjectionSpec, Unit, Vertical } from "./core/crs.js";
export type { ErrorData, Place } from "./core/errors.js";
export { type ErrorCode, GroundgridError } from "./core/errors.js";
export type { Field, FieldType, Layer } from "./core/layer.js";
export { DEFAULT_LIMITS, type Limits } from "./core/limits.js";
export type { CrsSummary, GroupTotals, Summary, TotalsRow } from "./core/summary.js";
export type { Warning } from "./core/warnings.js";
export { sameCrs } from "./crs/compare.js";
export { parseCrs } from "./crs/read/parse.js";
export { toEsriWkt } from "./crs/write/esri.js";
export { toProjString } from "./crs/write/proj.js";
export { crsText } from "./crs/write/text.js";
export { toWkt2 } from "./crs/write/wkt2.js";
export type { DesignMethod } from "./design/methods.js";
export type { Assessment, Candidate, Design } from "./design/outcome.js";
export { nearestStandard, type Refit } from "./design/refit.js";
export type { Objective } from "./design/score.js";
export { type ZoneLimits, zoneLimits } from "./design/zone-limits.js";
export type { Choice } from "./engine/select/choice.js";
export { fromEcef, toEcef } from "./geodesy/ecef.js";
export { egm96Height } from "./geodesy/egm96.js";
export { eulerRadius, GRS80, gaussianRadius, WGS84 } from "./geodesy/ellipsoid.js";
export { type GeodesicLine, geodesicBetween, geodesicFrom, type Position } from "./geodesy/geodesic-line.js";
export {
  type GeodesicCrossing,
  type GeodesicFoot,
  intersectGeodesics,
  nearestOnGeodesic,
} from "./geodesy/geodesic-problems.js";
export { applyHelmert, type Helmert } from "./geodesy/helmert.js";
export { type Loxodrome, loxodromeBetween, loxodromeFrom } from "./geodesy/loxodrome.js";
export { createSurface, enlargedEllipsoid, type Surface } from "./geodesy/surface.js";
export type { AngleUnit } from "./io/csv/angles.js";
export type { CsvOptions } from "./io/csv/table.js";
export type { WriteOptions } from "./io/destination.js";
export type { FieldSpec } from "./io/fields/fitted-text.js";
export type { LayerSource } from "./io/files/source-stream.js";
export type { LayerTarget } from "./io/files/target-stream.js";
export type { FormatName } from "./io/formats.js";
export type { InputOptions } from "./io/open-layer.js";
export type { AdjustOptions, AdjustSummary } from "./jobs/adjust/adjust.js";
export type { BatchOptions, BatchProgress } from "./jobs/batch/options.js";
export type { BatchFile, BatchSummary } from "./jobs/batch/summary.js";
export type { WorkerEvent, WorkerOptions } from "./jobs/batch/worker.js";
export type { ConvertOptions, Progress } from "./jobs/convert/options.js";
export { type CrsAtPlace, type CrsInfo, type FindCrsOptions, findCrs } from "./jobs/crs/find-crs.js";
export type { DesignOptions } from "./jobs/design/design.js";
export type { DefinitionFormat, DefinitionOptions } from "./jobs/design/options.js";
export type { RefitOptions, RefitResult } from "./jobs/design/refit.js";
export type { ZoneWeights } from "./jobs/design/weights.js";
export type { LayerInfo } from "./jobs/info/info.js";
export { checkTopology, overlay } from "./jobs/library/cadastre.js";
export { convert } from "./jobs/library/convert.js";
export {
  adjustCsv,
  convertBatch,
  designGrid,
  type Heard,
  layerInfo,
  reduceCsv,
  refitGrid,
  runWorker,
  verify,
} from "./jobs/library/jobs.js";
export type { OverlayOptions } from "./jobs/overlay/options.js";
export type { ReduceOptions, ReduceSummary } from "./jobs/reduce/reduce.js";
export type { LengthUnit, UnitOptions } from "./jobs/reduce/units.js";
export type { TopologyOptions } from "./jobs/topology/options.js";
export type { Verification, VerifyOptions } from "./jobs/verify/types.js";
export { createProjection } from "./projections/create.js";
export { obliqueConicThrough } from "./projections/oblique-conic.js";
export type { Factors, GeodeticPoint, GridPoint, Projection } from "./projections/projection.js";
export { type Indicatrix, tissot } from "./projections/tissot.js";
export { mtmSpec, threeDegreeSpec, threeDegreeZone, upsSpec, utmSpec, utmZone } from "./projections/zones.js";
export { auditArea } from "./reductions/area/tolerance.js";
export { type AreaUnit, convertArea } from "./reductions/area/units.js";
export {
  astronomicToGeodetic,
  type Deflection,
  deflectionCorrection,
  geodeticToAstronomic,
  laplaceCorrection,
  type Sight,
  skewNormalCorrection,
  zenithCorrection,
} from "./reductions/direction/corrections.js";
export { type GridLine, SurveyGrid } from "./reductions/direction/grid-line.js";
export {
  calibrateGyro,
  type GyroCalibration,
  type GyroCheck,
  gridDirect,
  gridIntersection,
  gridInverse,
  type IntersectionSight,
  type Orientation,
} from "./reductions/direction/grid-problems.js";
export {
  type DesignLine,
  type Observation,
  type ReducedLine,
  reduceObservation,
  stakeOut,
} from "./reductions/distance/chain.js";
export { type Instrument, readingToSlope, slopeToReading, type Weather } from "./reductions/distance/meteo.js";
export {
  chordToEllipsoid,
  chordToSlope,
  chsToEllipsoid,
  ellipsoidToChord,
  ellipsoidToChs,
  gridToGroundFactor,
  groundToEllipsoidFactor,
  groundToGridFactor,
  type LineRadius,
  lineRadius,
  marksToSlope,
  type Setup,
  slopeToChord,
  slopeToMarks,
} from "./reductions/distance/steps.js";
export { ellipsoidToZenith, sightToEllipsoid } from "./reductions/distance/zenith.js";
export { dynamicToOrthometric, orthometricToDynamic } from "./reductions/height/dynamic.js";
export { adjustNetwork } from "./reductions/network/adjust.js";
export type { Adjustment, NetworkObservation, NetworkOptions, NetworkPoint } from "./reductions/network/model.js";
export { type Traverse, type TraverseResult, traverse } from "./reductions/network/traverse.js";
export type { HeightOptions, HeightSource } from "./stages/heights/options.js";
export type { AreaOptions } from "./stages/measure/areas.js";
export type { AreaSurface, AuditOptions } from "./stages/measure/audit.js";
export type { GeometryOptions } from "./stages/measure/geometry.js";
export {
  type Areas,
  checkGeometry,
  heightsAt,
  type Lengths,
  type MeasureOptions,
  measureArea,
  measureLength,
} from "./stages/measure/geometry.js";
export type { MeasuredField } from "./stages/measure/measured.js";
export type { EpochOptions } from "./stages/reproject/epochs.js";
export type { FrameOptions } from "./stages/reproject/plan.js";
export {
  type PointOptions,
  PointTransformer,
  type TransformedPoint,
  transformPoint,
} from "./stages/reproject/point.js";
export type { FabricOptions, TopologySummary } from "./stages/topology/types.js";
export type { MapOptions } from "./transforms/base/map-stream.js";
export type { StreamOptions } from "./transforms/base/plumbing.js";
export type { ReadOptions } from "./transforms/base/reader.js";
export type { StageOptions } from "./transforms/base/step.js";
export type { FeatureReadable, FeatureTransform } from "./transforms/base/typed.js";
export type { WriteLayerOptions } from "./transforms/base/writer.js";
export type { TopologyStreamOptions } from "./transforms/check-topology.js";
export { type Feature, LAYER, layerOf } from "./transforms/features/carried.js";
export { type FilterOptions, filterFeatures } from "./transforms/filter-features.js";
export { type GroupTotalsOptions, groupTotals } from "./transforms/group-totals.js";
export { type Mapped, mapFeatures } from "./transforms/map-features.js";
export type { OverlayStreamOptions } from "./transforms/overlay.js";
export { type ParseOptions, parseGeoJSON } from "./transforms/parse-geojson.js";
export { readLayer, readShapefile } from "./transforms/read-layer.js";
export { type RecomputeAreasOptions, recomputeAreas } from "./transforms/recompute-areas.js";
export { type ReduceDistancesOptions, reduceDistances } from "./transforms/reduce-distances.js";
export { type ReprojectOptions, reproject } from "./transforms/reproject.js";
export { selectFields } from "./transforms/select-fields.js";
export { type StringifyOptions, stringifyGeoJSON } from "./transforms/stringify-geojson.js";
export { validate } from "./transforms/validate.js";
export { writeLayer, writeShapefile } from "./transforms/write-layer.js";
