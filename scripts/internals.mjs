// What the other scripts need of the source that the package does not export. The build bundles it as dist/lib/internals.js.
export { coordinateSystem } from "../src/crs/coordinate-system.js";
export { isStandard } from "../src/crs/write/text.js";
