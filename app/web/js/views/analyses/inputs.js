// The numeric inputs of a scenario, as the sweep and the sensitivity vary them.

import { invalid } from "../../lib/api.js";
import {
  distinct,
  inCurrency,
  lowerFirst,
  roundStep,
  rounded,
  spaced,
  withUnit,
} from "../../lib/format.js";
import { readNumber } from "../../lib/numbers.js";
import { isNumeric, readText } from "../../lib/schema.js";
import { catalogueRoom } from "../../scenario/groups.js";
import { catalogues } from "../../scenario/library.js";
import { REPORT, termsThatApply, textsOf } from "../../scenario/own-terms.js";
import { SHARE } from "../../scenario/retailers.js";

const MOST_RETAILERS = 30;
const MOST_VALUES = 2000;

const limitsOf = ({ limits, limitsFor }, id) => limitsFor?.(catalogues.find(id) ?? {}) ?? limits;

/** A field's spec with `value` as it is in the scenario, and `name` as its path. */
export function inputsOf(form) {
  const shared = form.fields.shown
    .filter(({ spec }) => isNumeric(spec))
    .map(({ spec, value }) => ({
      ...spec,
      value: value ?? form.usual(spec),
      isGiven: value !== undefined,
      limits: limitsOf(spec, form.text(REPORT)),
    }));
  const named = (form.isNamed ? form.editor.rows : [])
    .slice(0, MOST_RETAILERS)
    .flatMap(([name, share, own = {}], index) => {
      const is = textsOf(own, form.text("money"));
      const terms = termsThatApply(own, form.text("money"))
        .filter(isNumeric)
        .map((spec) => ({
          ...spec,
          value: readText(is(spec.name), spec).value ?? spec.defaultOf(is),
          limits: limitsOf(spec, is(REPORT)),
        }));
      return [
        { ...SHARE, label: "share", value: readNumber(share, SHARE).value },
        ...terms.filter(({ value }) => value !== undefined),
      ].map((spec) => ({
        ...spec,
        name: `retailers.${index}.${spec.name}`,
        label: `${name}: ${lowerFirst(spec.label)}`,
      }));
    });
  return [...shared, ...named]
    .filter(
      ({ value, optional, range, extra }) => value !== undefined || !optional || range || extra,
    )
    .map((spec) => ({
      ...spec,
      unit: inCurrency(form.unitOf(spec) ?? "", form.currency),
      room: spec.unitOf?.storage ? catalogueRoom(form) : undefined,
    }));
}

export const within = ({ limits: [least, most] = [-Infinity, Infinity] }, value) =>
  Math.min(Math.max(value, least), most);

/** A span around an input's value that is worth sweeping. */
export function rangeOf(input) {
  const { value, range, decibels, percent, whole, room } = input;
  const ends = () => {
    if (range || percent) {
      const [low, high] = range ?? [0, 1];
      return [Math.min(low, value ?? low), Math.max(high, value ?? high)];
    }
    if (decibels) return [Math.round(value ?? 0) - 10, Math.round(value ?? 0) + 10];
    if (!(value > 0)) return [0, Math.max(10 * input.limits[0], 1)];
    // A cache gains nothing past the size of the catalogue.
    return [
      rounded(Math.min(value, room ?? value) / 5, 2),
      Math.max(rounded(Math.min(3 * value, room ?? Infinity), 3), value),
    ];
  };
  return ends().map((end) => within(input, whole ? Math.max(Math.round(end), 1) : end));
}

/** At most about `most` multiples of a round step, between two ends. */
function roundValues(from, to, most) {
  const step = roundStep((to - from) / most);
  const first = Math.floor(from / step) + 1;
  const inner = Array.from({ length: Math.ceil(to / step) - first }, (_, at) =>
    rounded((first + at) * step, 15),
  );
  return inner.filter((value) => value > from && value < to);
}

/** `count` values in all. Those between the ends are rounded to a hundredth of a step or finer. */
function countedValues(from, to, count, inRatios) {
  const values = spaced(from, to, count, inRatios);
  return values.slice(1, -1).map((value, index) => {
    const unit = 10 ** (Math.floor(Math.log10(values[index + 2] - value)) - 2);
    return rounded(Math.round(value / unit) * unit, 15);
  });
}

/** The values of a sweep, with the scenario's own among them. */
export function valuesOf({ from, to, count, most, spacing }, { whole, value: now }) {
  const refuse = (pointer, detail) => {
    throw invalid([{ pointer, detail }]);
  };
  if (count !== undefined && !(Number.isInteger(count) && count >= 2 && count <= MOST_VALUES)) {
    refuse("/count", `Enter a whole number from 2 to ${MOST_VALUES}.`);
  }
  if (to <= from) refuse("/to", "Enter a value above the first.");
  const inRatios = spacing === "ratio";
  if (inRatios && from <= 0) refuse("/from", "Equal ratios need a value above 0.");
  const inner =
    count || inRatios
      ? countedValues(from, to, count ?? most, inRatios)
      : roundValues(from, to, most);
  const steps = [from, ...inner, to].map((value) => (whole ? Math.round(value) : value));
  return distinct(now > from && now < to && count !== MOST_VALUES ? [...steps, now] : steps);
}

/** A value of an input, without its unit. */
export const written = ({ percent }, value) => withUnit(value, { percent });
