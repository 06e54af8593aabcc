import type { ReadFormat } from "../format.js";
import { type GmlDecoding, gmlDecoder } from "./decoder.js";
import { openGml } from "./source.js";

export const gml: ReadFormat<GmlDecoding> = { open: openGml, decoder: gmlDecoder };
