// Numbers as text, with a decimal point whatever the browser's language.

export const NONE = "–";
const formats = new Map();

function significant(digits, more) {
  const options = { minimumSignificantDigits: digits, maximumSignificantDigits: digits, ...more };
  const key = JSON.stringify(options);
  if (!formats.has(key)) formats.set(key, new Intl.NumberFormat("en", options));
  return formats.get(key);
}

const isExtreme = (value) => value !== 0 && (Math.abs(value) < 1e-5 || Math.abs(value) >= 1e12);

export const whole = (value) => Math.round(value).toLocaleString("en");

/** A result, to at least `digits` significant digits. */
export function amount(value, digits = 4) {
  if (value == null) return NONE;
  if (value === 0) return "0";
  const notation = isExtreme(value) ? "scientific" : "standard";
  const wholeDigits = isExtreme(value) ? 1 : Math.floor(Math.log10(Math.abs(value))) + 1;
  const format = significant(Math.max(digits, wholeDigits), { notation });
  return format.format(value).toLowerCase().replace(/^-/, "−");
}

/** A price that the service has rounded for posting, with every one of its digits. */
export function posted(value) {
  if (value == null) return NONE;
  const digits = value.toExponential().replace(/\.|e.*/g, "").length;
  return amount(value, Math.max(digits, 5));
}

/** An input or an axis label, without trailing zeros. */
export function plain(value) {
  if (isExtreme(value)) return Number(value.toPrecision(8)).toExponential();
  return value.toLocaleString("en", { maximumSignificantDigits: 8 });
}

/** Near 100% it takes more digits, so that "nearly all" and "over all" never read as "all". */
export function percent(value, digits = 3) {
  if (value == null) return NONE;
  const gap = Math.abs(value - 1);
  if (gap < 1e-6) return "100%";
  const needed = Number(value > 1) - Math.floor(Math.log10(gap));
  return `${amount(100 * value, Math.max(digits, needed))}%`;
}

export const signed = (value) => `${value > 0 ? "+" : ""}${amount(value, 3)}`;

/** How far `value` is from `base`, such as "−2.1%". A percentage of a loss would mislead, so with
 * one on either side it is the difference itself. */
export function change(value, base) {
  if (value == null || !base) return NONE;
  const ratio = value / base - 1;
  if (Math.abs(ratio) < 5e-6) return "same";
  if (value < 0 || base < 0) return signed(value - base);
  return `${ratio > 0 ? "+" : "−"}${percent(Math.abs(ratio), 2)}`;
}

export const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;

/** A unit such as "¤ per GB", in this currency or without one. */
export const inCurrency = (unit, currency) => unit.replace("¤", () => currency ?? "").trim();

/** A field's number or numbers, with its unit. */
export function withUnit(value, { percent, unit = "" }, currency) {
  const write = (each) => (percent ? `${plain(100 * each)}%` : plain(each));
  return `${[value].flat().map(write).join("; ")} ${inCurrency(unit, currency)}`.trim();
}

export const shortened = (text, most) =>
  text.length > most ? `${text.slice(0, most - 1)}…` : text;

/** Orders labels as people do: "S2" before "S10". */
export const inLabelOrder = new Intl.Collator("en", { numeric: true }).compare;

export const lowerFirst = (text) => text.replace(/^[A-Z](?![A-Z])/, (c) => c.toLowerCase());

export const upperFirst = (text) => text.replace(/^[a-z]/, (c) => c.toUpperCase());

/** The nearest number with this many significant digits. */
export const rounded = (value, digits) => Number(value.toPrecision(digits));

/** The same, rounded by Math.floor or Math.ceil. Noise in the last digits does not count. */
export function roundedBy(round, value, digits) {
  if (!value) return value;
  const unit = 10 ** (Math.floor(Math.log10(Math.abs(value))) + 1 - digits);
  return rounded(round(rounded(value / unit, 12)) * unit, digits);
}

/** The first of 1, 2, 5, 10, 20 and so on, or of their tenths, that is at least `least`. */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}

/** `count` values from `low` to `high`, in equal steps or in equal ratios. */
export function spaced(low, high, count, inRatios = false) {
  const at = (part) => (inRatios ? low * (high / low) ** part : low + (high - low) * part);
  return Array.from({ length: count }, (_, index) => at(index / (count - 1)));
}

export const distinct = (values) => [...new Set(values)].sort((a, b) => a - b);
