import type { Crs } from "../../core/crs.js";
import { excerpt } from "../catalogue/names.js";
import { NO_CRS, NO_CRS_WKT, NONE } from "../none.js";
import { readCode } from "./code.js";
import { readName } from "./name.js";
import { readProjString } from "./proj.js";
import { projJsonTree } from "./projjson.js";
import { badSyntax } from "./refusals.js";
import { readWkt } from "./wkt.js";
import { parseWktTree } from "./wkt-tree.js";

/** The longest registered definition is some 10 kB as indented PROJJSON. */
const MAX_LENGTH = 200_000;

/**
 * Reads a CRS from a code such as "EPSG:25830", a registered name, an OGC URN or URL, a PROJ string, WKT or PROJJSON.
 * Throws CRS_SYNTAX, CRS_UNKNOWN or CRS_UNSUPPORTED rather than pass over any part that bears on the coordinates.
 */
export function parseCrs(text: string): Crs {
  if (typeof text !== "string")
    throw badSyntax(`A CRS is named by text, such as "EPSG:25830", and this is ${typeof text}.`);
  if (text.length > MAX_LENGTH) throw badSyntax(`A text of ${text.length} characters is too long to be a CRS.`);
  // Some programs pad a .prj with NULs. A byte-order mark counts as white space.
  const definition = text.replaceAll("\0", "").trim();
  if (definition.toLowerCase() === NONE || definition === NO_CRS_WKT) return NO_CRS;
  if (definition.startsWith("{")) return readWkt([projJsonTree(definition)]);
  // A name such as "NTF (Paris)" starts as WKT does, but has no quotation mark.
  const isWkt = /^[a-z_]+\s*[[(]/i.test(definition);
  if (isWkt) return (definition.includes('"') ? undefined : readName(definition)) ?? readWkt(parseWktTree(definition));
  if (/^\+[a-z]|(^|\s)\+?(proj|init) ?=/i.test(definition)) return readProjString(definition);
  const crs = readCode(definition);
  if (crs) return crs;
  if (/^projection\s/i.test(definition)) {
    throw badSyntax("This is ArcInfo's old keyword format, which is not read. Pass --from with the CRS's EPSG code.");
  }
  const named = readName(definition);
  if (named) return named;
  const found = definition ? `"${excerpt(definition)}" is not a CRS` : "The CRS is empty";
  throw badSyntax(
    `${found}. Give a code such as EPSG:25830, a PROJ string, WKT or PROJJSON. \`groundgrid crs WORDS\` finds a code.`,
  );
}

/** Reads what `crsText` wrote into a file. There `+proj=eqc` is always the spherical form, as it was in version 0.1. */
export function parseStoredCrs(text: string): Crs {
  return parseCrs(/^\+proj=eqc (?!.*\+R=)/.test(text) ? `${text} +spherical` : text);
}
