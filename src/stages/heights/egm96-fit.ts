import type { HeightType, Vertical } from "../../core/crs.js";

/** In metres: what EPSG states for the step from WGS 84 to EGM96 heights. */
const OWN_ACCURACY = 1;
/** A national datum is tied to its own tide gauge, which can put it about this far from any global geoid. */
const STAND_IN_ACCURACY = 2;

/** Whether heights are EGM96's own. Those of an unnamed datum are not known to be. */
export function isEgm96(vertical: Vertical | undefined): boolean {
  return /EGM[ _]?(19)?96/i.test(`${vertical?.name} ${vertical?.datum}`);
}

export function egm96Accuracy(vertical: Vertical | undefined): number {
  return isEgm96(vertical) ? OWN_ACCURACY : STAND_IN_ACCURACY;
}

/** What to say where EGM96 is used for heights that are not its own. */
export function standInText(type: HeightType, vertical: Vertical | undefined): string {
  const model = type === "normal" ? "quasigeoid" : "geoid";
  return (
    `EGM96 stands in for the ${model} of ${vertical?.name ?? `these ${type} heights`}. Heights may be off by about ` +
    `${STAND_IN_ACCURACY} m, and more in high mountains or from a chart datum (0.3 ppm of area a metre). ` +
    "Pass --geoid with that datum's own model."
  );
}
