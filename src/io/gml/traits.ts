import type { FormatTraits } from "../format.js";
import { isGml, isXml } from "./recognise.js";

export const gml: FormatTraits = {
  title: "GML",
  extensions: ["gml", "xml"],
  load: async () => (await import("./format.js")).gml,
  recognises: isXml,
  isReadOnly: true,
  hasLayers: true,
  canBePiped: true,
  readOptions: ["geometry", "arcTolerance"],
  layerTest: (name) => (/\.xml$/i.test(name) ? isGml : undefined),
};
