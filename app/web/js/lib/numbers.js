// Numbers as people type them: "0,04", "1 000", "2 TB", "20%", "1.2 million". Text with one
// reading is read; text with two, such as "1.000", is asked about. The command reads them in the
// same way, and one table of cases tests both.

const tidy = (value) => Number(value.toPrecision(15));

const MULTIPLES = {
  ...{ k: 1e3, thousand: 1e3 },
  ...{ m: 1e6, mn: 1e6, million: 1e6, millions: 1e6 },
  ...{ bn: 1e9, billion: 1e9, billions: 1e9 },
};
const CURRENCY = /[€$£¥₹]|(?<![a-z])(eur|euros?|usd|dollars?|gbp|chf)(?![a-z])/g;
const PARTS = /^([+-]?) ?([\d.,](?:[\d.,' ]*[\d.,])?)(e[+-]?\d+)? ?(.*)$/;
const WITH_POINT = /^(\d*|[1-9]\d{0,2}([, '])\d{3}(\2\d{3})*|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?$/;
const WITH_COMMA = /^(\d*|[1-9]\d{0,2}([. '])\d{3}(\2\d{3})*)(,\d*)?$/;

/** What the digits mean with a decimal point, and with a decimal comma. */
function magnitudes(digits, exponent = "") {
  const plain = [
    WITH_POINT.test(digits) && digits.replace(/[, ']/g, ""),
    WITH_COMMA.test(digits) && digits.replace(/[. ']/g, "").replace(",", "."),
  ].filter(Boolean);
  // Nobody groups thousands before an exponent.
  const likely =
    exponent && /[.,]/.test(digits) ? plain.filter((text) => text.includes(".")) : plain;
  return likely.map((text) => Number(text + exponent));
}

/** The conversions that the words after the digits allow: none if they are unknown. */
function conversions(words, { units = {}, unit = "", percent, isCost }, hasCapitalM) {
  const squeezed = (text) => text.replace(/(^| )(per|an?) /g, "/").replaceAll(" ", "");
  const scale = (by) => (by === 1 ? (value) => value : (value) => tidy(by * value));
  const forUnit = (text) => {
    const name = squeezed(text);
    if (percent) return name === "%" || name === "" ? scale(0.01) : null;
    if (Object.hasOwn(units, name)) return units[name].call ? units[name] : scale(units[name]);
    const own = unit.toLowerCase().replace("¤ ", "");
    // A cost may name a part of its unit, as in "4/TB" or "15 a month".
    const parts = (isCost && squeezed(own).match(/\/[^/]+/g)) || [];
    return ["", squeezed(own), own.split(" ")[0], ...parts].includes(name) ? scale(1) : null;
  };
  if (forUnit(words)) return [forUnit(words)];
  const [first, ...rest] = words.split(" ");
  // Beside MB, mW or minutes a lone M need not be a million, nor a small m in money or an area.
  const rival = hasCapitalM ? /^m/ : /^(m|cent|km2)/;
  if (first === "m" && Object.keys(units).some((name) => rival.test(name))) return [];
  const convert = Object.hasOwn(MULTIPLES, first) && forUnit(rest.join(" "));
  return convert ? [(value) => convert(tidy(value * MULTIPLES[first]))] : [];
}

/** Every value that the text could mean, smallest first. */
function readings(text, spec) {
  let typed = text.toLowerCase().replace(/[−–]/g, "-").replace(/[’_]/g, "'");
  if (spec.units?.cent) typed = typed.replace(CURRENCY, " ");
  const [, sign, digits, exponent, words] = PARTS.exec(typed.replace(/\s+/g, " ").trim()) ?? [];
  if (!digits) return [];
  const typedValues = magnitudes(digits, exponent).map((value) => (sign === "-" ? -value : value));
  const converts = conversions(words, spec, text.includes("M"));
  const values = converts.flatMap((convert) => typedValues.map(convert));
  // Where a percentage is asked for, a bare 0.3 may as well be meant as a fraction.
  if (spec.percent && !words)
    values.push(...typedValues.filter((value) => value > 0 && value <= 1));
  return [...new Set(values.filter(Number.isFinite))].sort((a, b) => a - b);
}

/**
 * {value}, or {fault} and perhaps `choices`: the texts that would settle it. The spec may have
 * `units` (factors or conversions), `percent`, `whole` and `limits`; the last two only rule out
 * one of two readings. `fractional` marks a whole field for which the service takes any number.
 */
export function readNumber(text, spec = {}) {
  const all = readings(text, spec);
  const [least, most] = spec.limits ?? [-Infinity, Infinity];
  // After a point, a fraction is what JSON would read; after a comma, a count has none.
  const isWhole = spec.whole && (text.includes(",") || !spec.fractional);
  // 150.000 of something is rather too many than 150.
  const within = all.filter((value) => value >= least && (spec.whole || value <= most));
  const possible = within.filter((value) => !isWhole || Number.isInteger(value));
  const values = [possible, within, all].find(({ length }) => length) ?? [];
  if (values.length === 1) return { value: values[0] };
  const { example = spec.percent ? "30%" : "1500 or 0.25" } = spec;
  if (!values.length) return { fault: `Enter a number, such as ${example}.` };
  const choices = values.map((value) => textOf(value, spec));
  return { fault: `“${text.trim()}” could be ${choices.join(" or ")}. Which is it?`, choices };
}

/** Several numbers, with spaces or semicolons between them. */
export function readList(text, spec) {
  const parts = text.trim().split(/\s*;\s*|,?\s+(?=[-+−.\d])/);
  if (parts.slice(1).some((part) => /^0\d\d/.test(part))) {
    return { fault: "Spaces separate the numbers here. Write each without spaces." };
  }
  const read = parts.map((part) => readNumber(part, spec));
  const place = read.findIndex(({ fault }) => fault);
  if (place < 0) return { value: read.map(({ value }) => value) };
  const { fault, choices } = read[place];
  if (!choices) return { fault: "Enter numbers with spaces between them." };
  return { fault, choices: choices.map((choice) => parts.with(place, choice).join(" ")) };
}

/** A value as text that has this one reading. */
export function textOf(value, { percent } = {}) {
  const number = percent ? tidy(100 * value) : value;
  const isLong = Number.isSafeInteger(number) && number >= 1e6;
  const digits = isLong ? number.toLocaleString("en") : String(number);
  return `${digits}${/^-?[1-9]\d{0,2}\.\d{3}$/.test(digits) ? "0" : ""}${percent ? "%" : ""}`;
}
