// Messages are written with the command's flags. The library's entry has them name its options instead, here and nowhere
// else, as each error or warning is made. The command never loads that entry, and a worker thread is told.

let namesOptions = false;

/** Quoted text, which is the user's own, or else a flag with the word after it. */
const FLAG = /"[^"]*"|'[^' ]*'|(?<=^|[\s(`])--([a-z]+(?:-[a-z]+)*)(?![\w/\\-]|\.\w)( [^\s,;)`"]*[^\s,;)`".:])?/g;
/** A word after a flag that is its value, and not the rest of the sentence. */
const VALUE =
  /[\d:]|^([A-Z]+|auto|utm|none|skip|stop|zip|z|degrees|gon|dms|packed|point|comma|orthometric|ellipsoidal|ft|us-ft)$/;
const LIMIT = /^max-(feature-bytes|json-depth|expansion|grid-bytes)$/;

export function nameOptionsInMessages(): void {
  namesOptions = true;
}

/** What to tell a thread, whose reasons must read the same in a file of rejects. */
export function messagesNameOptions(): boolean {
  return namesOptions;
}

/** Whether a message, in either wording, speaks of a flag such as "--from". */
export function mentions(message: string, flag: string): boolean {
  const name = camelCase(flag.slice(2));
  return [flag, `"${name}"`, `${name}: "`].some((form) => message.includes(form));
}

/** The message as its reader should have it: in a program, `--on-error skip` becomes `onError: "skip"`. */
export function worded(message: string): string {
  if (!namesOptions || !message.includes("--")) return message;
  return message.replace(FLAG, (whole, flag: string | undefined, after: string | undefined = "") => {
    if (flag === undefined || flag === "global") return whole;
    const name = LIMIT.test(flag) ? `limits.${camelCase(flag.slice(4))}` : camelCase(flag);
    const value = after.slice(1);
    return VALUE.test(value) && !value.startsWith("--") ? `${name}: ${literal(value)}` : `"${name}"${worded(after)}`;
  });
}

/** `--cut-text` for `cutText`. */
export function flagOf(option: string): string {
  return `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

function camelCase(flag: string): string {
  return flag.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
}

function literal(value: string): string {
  const [, kind, name] = /^(field|dem):(.+)$/.exec(value) ?? [];
  if (kind) return `{ ${kind}: "${name}" }`;
  return Number.isNaN(Number(value)) ? `"${value}"` : value;
}
