// What the service says of its fields, and the specs of the page's fields that follow from it.

import { labelsText, readLabels } from "./labels.js";
import { readList, readNumber, textOf } from "./numbers.js";

/** The reply of GET /fields. start.js fills it in before any module that reads it is loaded. */
export const schema = {};

/** A described field as a spec for lib/fields.js. `own` is what the page adds or overrides. */
export function specOf(name, facts, own) {
  const { label, symbol, hint, type, unit, choices, least = -Infinity, most = Infinity } = facts;
  const levels = Object.entries(unit.levels).map(([text, zero]) => [
    text,
    (level) => 10 ** ((level + 10 * Math.log10(zero)) / 10),
  ]);
  const spec = {
    name,
    label,
    symbol,
    hint,
    value: facts.default,
    options: choices,
    text: type === "text" && !choices,
    list: facts.is_list,
    limits: [least, most],
    unit: unit.text,
    units: { ...unit.factors, ...Object.fromEntries(levels) },
    percent: unit.is_share,
    isCost: name.startsWith("costs."),
    decibels: unit.text.startsWith("dB"),
    whole: unit.is_whole || type === "integer",
    fractional: type === "number",
    ...own,
  };
  return { optional: spec.value === undefined, ...spec };
}

/** The same for what a question takes beside the scenario. */
export const questionSpec = (name, own) => specOf(name, schema.questions[name], own);

export const isNumeric = ({ options, text, list }) => !options && !text && !list;

/** What a field's text means: {value}, undefined if it is left empty, or {fault, choices}. */
export function readText(text, spec) {
  if (spec.options) return { value: text || undefined };
  if ((spec.text || spec.optional) && !text.trim()) return { value: undefined };
  if (spec.text) return { value: spec.list ? readLabels(text) : text.trim() };
  return (spec.list ? readList : readNumber)(text, spec);
}

/** The reverse. A text stays as it is. */
export function textFor(value, spec) {
  if (Array.isArray(value) && spec?.text) return labelsText(value);
  if (Array.isArray(value)) return value.map((each) => textFor(each, spec)).join(" ");
  return typeof value === "number" ? textOf(value, spec) : value;
}
