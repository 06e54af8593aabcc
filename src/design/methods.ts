/** The methods that other software knows. */
export const STANDARD_METHODS = ["tmerc", "lcc", "sterea", "omerc"] as const;

/** The methods that can be designed, in the order of preference between equals. */
export const DESIGN_METHODS = [
  ...STANDARD_METHODS,
  "chs_tm_exact",
  "chs_lcc",
  "gen_conformal",
  "oblique_conic",
] as const;
export type DesignMethod = (typeof DESIGN_METHODS)[number];

/** Each method's name in words. */
export const METHOD_NAMES: Readonly<Record<string, string>> = {
  tmerc: "Transverse Mercator",
  lcc: "Lambert conformal conic",
  sterea: "Oblique stereographic",
  omerc: "Hotine oblique Mercator",
  chs_tm_exact: "Constant-height transverse Mercator",
  chs_lcc: "Constant-height Lambert conic",
  gen_conformal: "Generalised conformal",
  oblique_conic: "Oblique double conic",
};
