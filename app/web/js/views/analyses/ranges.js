// How far to move an input: the less well it is known, the further.

import { rounded } from "../../lib/format.js";
import { within } from "./inputs.js";

const SURCHARGE = /(^|\.)surcharge(_per_gb)?$/;
const CHOICE = /^cache\.(size|size_gb|hubs\.count)$/;
const EXPONENT = /_exponent$/;
const ESTIMATE = /\.(turnover|cacheable_share|half_life_days|saving_share|lifetime_months)$/;

const times = (low, high, words) => ({ words, ends: (value) => [low * value, high * value] });
const decibels = (gap) => ({ words: `±${gap} dB`, ends: (value) => [value - gap, value + gap] });
const WIDEST = times(0.1, 2, "A tenth to twice");
const WIDE = times(0.5, 2, "Half to twice");
const MIDDLING = times(0.75, 1.25, "±25%");
const NARROW = times(0.9, 1.1, "±10%");

function spanOf({ name, decibels: isLevel, percent }, isGuess, isGiven) {
  if (SURCHARGE.test(name)) return [WIDEST, "only the retailers know it"];
  if (CHOICE.test(name)) return [MIDDLING, "your own choice"];
  const why = isGuess ? "still a guess" : isGiven ? "taken as known" : "the model's default";
  if (isLevel) return [decibels(isGuess || !isGiven ? 3 : 1), why];
  // Half an exponent or a percentage is another world, not an error.
  if (isGuess) return [percent || EXPONENT.test(name) ? MIDDLING : WIDE, why];
  if (EXPONENT.test(name)) return [NARROW, why];
  if (ESTIMATE.test(name)) return [MIDDLING, "hard to measure"];
  return [isGiven ? NARROW : MIDDLING, why];
}

/** {values, why}: a lower and a higher value. At a limit, one of them is the value itself. */
export function rangeToTry(input, guesses) {
  const { name, value, whole, isGiven = true } = input;
  const isGuess = guesses.includes(/^retailers\.\d+\.share$/.test(name) ? "retailers" : name);
  const [{ words, ends }, why] = spanOf(input, isGuess, isGiven);
  const [low, high] = ends(value).sort((a, b) => a - b);
  const moved = whole
    ? [Math.min(Math.round(low), value - 1), Math.max(Math.round(high), value + 1)]
    : [low, high];
  return { values: moved.map((end) => within(input, rounded(end, 12))), why: `${words}: ${why}` };
}
