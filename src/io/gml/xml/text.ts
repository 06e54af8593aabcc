import { decodeMixed } from "../../text/charsets.js";
import { badGml, excerpt } from "../faults.js";

const PREDEFINED = new Map(Object.entries({ amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" }));
const MARKUP = /<!\[CDATA\[(.*?)\]\]>|<!--.*?-->|<\?.*?\?>|<(?:"[^"]*"|'[^']*'|[^>"'])*>|&([^\s&;<]{0,40});?/gs;

/** The characters that some content stands for. Only XML's own five entities, and numbered characters, are known. */
export function textOf(bytes: Buffer): string {
  return decodeMixed(bytes)
    .replace(/\r\n?/g, "\n")
    .replace(MARKUP, (whole: string, data?: string, entity?: string) =>
      entity === undefined ? (data ?? "") : characterOf(whole, entity),
    );
}

function characterOf(whole: string, entity: string): string {
  const code = /^#(\d+|x[\da-f]+)$/i.test(entity) ? Number(`0${entity.slice(1)}`) : 0;
  const isCharacter = code > 0 && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
  const character = isCharacter ? String.fromCodePoint(code) : PREDEFINED.get(entity);
  if (character !== undefined && whole.endsWith(";")) return character;
  throw badGml(
    `The text holds ${excerpt(whole)}, and no entity is expanded but XML's own`,
    "Write the character itself, and & as &amp;.",
  );
}
