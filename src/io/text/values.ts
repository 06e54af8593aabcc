const SCIENTIFIC = /^(-?)(\d+)(?:\.(\d+))?e([+-]?\d+)$/i;
const LARGEST_SPELLED_EXPONENT = 20;

/** A JSON number with its exponent multiplied out, digit for digit. One too large or small for that stays as it is. */
export function plainNumber(text: string): string {
  const match = text.includes("e") || text.includes("E") ? SCIENTIFIC.exec(text) : null;
  if (!match || Math.abs(Number(match[4])) > LARGEST_SPELLED_EXPONENT) return text;
  const [, sign, whole, fraction = "", exponent] = match;
  const point = whole.length + Number(exponent);
  const digits = "0".repeat(Math.max(0, 1 - point)) + (whole + fraction).padEnd(point, "0");
  const split = Math.max(1, point);
  return `${sign}${digits.slice(0, split).replace(/^0+(?=\d)/, "")}.${digits.slice(split) || "0"}`;
}

/** Whether the text is a real day, written YYYY-MM-DD. */
export function isCalendarDate(text: string): boolean {
  if (text.length !== 10 || !/^\d{4}-\d\d-\d\d$/.test(text) || text.startsWith("0000")) return false;
  const time = Date.parse(text);
  return !Number.isNaN(time) && new Date(time).getUTCDate() === Number(text.slice(8));
}

/** A few ASCII bytes as a string. Below 13 characters, where V8 keeps a sum flat, this beats a call into the runtime. */
export function shortText(bytes: Buffer, start: number, end: number): string {
  if (end - start > 12) return bytes.toString("latin1", start, end);
  let text = "";
  let at = start;
  for (; at + 4 <= end; at += 4) text += String.fromCharCode(bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]);
  for (; at < end; at++) text += String.fromCharCode(bytes[at]);
  return text;
}
