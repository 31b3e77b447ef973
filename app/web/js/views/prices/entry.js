// The cache size at which a priced-out retailer would start to rent.

import { Problem, call } from "../../lib/api.js";
import { distinct, spaced, whole } from "../../lib/format.js";

const FIRST_SIZES = 24;
const SIZES_PER_ROUND = 60;
const ROUNDS = 6;
const CLOSE_ENOUGH_IN_GB = 0.02;

/** In the paper's case it rents when the cache is larger than its threshold; N is the largest. */
export function entryByThreshold(threshold, videos) {
  if (threshold >= videos) return "no cache is large enough";
  return `enters at ${whole(Math.floor(threshold) + 1)} videos`;
}

/**
 * Outside that case there is no formula. This prices larger caches, and narrows the step at which
 * each retailer first rents. Resolves to a function from a retailer's row to words.
 */
export async function searchEntries({ scenario, answer, size, room, inGb, isMixed }, signal) {
  const [parameter, unit] = inGb ? ["cache.size_gb", "GB"] : ["cache.size", "videos"];
  const ranked = answer.retailers.toSorted((a, b) => b.share - a.share || b.fraction - a.fraction);
  const ranks = new Map(ranked.map((row, rank) => [row, rank]));
  const places = new Map(answer.retailers.map((row, place) => [row, place]));
  // A sweep of a large market gives only counts. Retailers that are alike enter in order of share.
  const rents = (row, at) =>
    at.retailers ? at.retailers[places.get(row)].fraction > 0 : at.participants > ranks.get(row);
  const out = answer.retailers.filter((row) => row.share && !row.participates);
  const tried = [{ ...answer, value: size }];
  function stepOf(row) {
    const place = tried.findIndex((at) => rents(row, at));
    return place > 0 && { low: tried[place - 1].value, high: tried[place].value };
  }

  const first = Math.floor(size) + 1;
  let values = distinct(spaced(first, Math.ceil(room), FIRST_SIZES, true).map(Math.round));
  for (let round = 0; round < ROUNDS && values.length; round++) {
    const { rows } = await call({ path: "sweep", json: { scenario, parameter, values } }, signal);
    if (isMixed && !rows[0].retailers)
      throw new Problem({ detail: "This market has too many different retailers." });
    tried.push(...rows);
    tried.sort((a, b) => a.value - b.value);
    const isWide = (step) =>
      step && step.high - step.low > Math.max(1, inGb * CLOSE_ENOUGH_IN_GB * step.high);
    const wide = [
      ...new Map(
        out
          .map(stepOf)
          .filter(isWide)
          .map((step) => [step.low, step]),
      ).values(),
    ];
    const inside = Math.min(Math.ceil(SIZES_PER_ROUND / wide.length), 7);
    const sizes = wide.flatMap(({ low, high }) => spaced(low, high, inside + 2).slice(1, -1));
    values = distinct(sizes.map(Math.round)).filter(
      (next) => next >= first && !tried.some(({ value }) => value === next),
    );
  }
  return (row) => {
    const step = stepOf(row);
    if (!step) return `at every size tried, up to ${whole(room)} ${unit}`;
    const low = Math.floor(step.low) + 1;
    return `enters at ${low === step.high ? "" : `${whole(low)} to `}${whole(step.high)} ${unit}`;
  };
}
