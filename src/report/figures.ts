/** With thousands parted by commas and a true minus sign, whatever the machine's locale. Never "−0". */
export function decimal(value: number, decimals: number = 0): string {
  const [whole, fraction] = Math.abs(value).toFixed(decimals).split(".");
  const digits = whole.replace(/\B(?=(\d{3})+$)/g, ",") + (fraction ? `.${fraction}` : "");
  return value < 0 && /[1-9]/.test(digits) ? `−${digits}` : digits;
}

export function signed(value: number, decimals: number = 0): string {
  const text = decimal(value, decimals);
  return value > 0 && /[1-9]/.test(text) ? `+${text}` : text;
}

/** A distortion as 1:N (Vonderohe 2020, eq. 4). */
export function ratio(ppm: number): string {
  return Math.abs(ppm) < 0.005 ? "none" : `1:${decimal(Math.floor(1e6 / Math.abs(ppm)))}`;
}

/** A share from 0 to 1. Only all is 100%, and only none is 0%. */
export function percent(share: number): string {
  if (share <= 0 || share >= 1 - 1e-12) return share <= 0 ? "0%" : "100%";
  return `${decimal(Math.min(99.9, Math.max(0.1, 100 * share)), 1)}%`;
}

/** A bound in metres, in the unit that suits it. Millimetres are rounded up. */
export function smallLength(metres: number): string {
  return metres < 1 ? `${decimal(Math.ceil(1e4 * metres) / 10, 1)} mm` : `${decimal(metres, 2)} m`;
}

/** The least of 1, 2 and 5 times a power of ten that is no smaller. */
export function niceAbove(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find((times) => times * power >= value * (1 - 1e-9)) ?? 10);
}

/** The decimals that the multiples of such a step need. */
export function decimalsOf(step: number): number {
  return Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
}

/** A place on a drawing. */
export function pixels(value: number): number {
  return Math.round(value * 10) / 10;
}

/** An angle as it is published, to a thousandth of a second. `sides` are the letters for plus and minus, such as "NS". */
export function degreesMinutes(degrees: number, sides?: string): string {
  const thousandths = Math.round(Math.abs(degrees) * 3_600_000);
  const [whole, minutes] = [Math.floor(thousandths / 3_600_000), Math.floor(thousandths / 60_000) % 60];
  const seconds = (thousandths % 60_000) / 1000;
  const text = `${whole}°${String(minutes).padStart(2, "0")}′${seconds > 0 ? `${seconds.toFixed(3).padStart(6, "0")}″` : ""}`;
  return sides ? `${text} ${sides[degrees < 0 ? 1 : 0]}` : `${degrees < 0 ? "−" : ""}${text}`;
}
