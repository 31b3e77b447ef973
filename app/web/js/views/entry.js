// The cache size at which a priced-out retailer would start to rent.

import { call } from "../lib/api.js";
import { distinct, spaced, whole } from "../lib/format.js";

const FIRST_SIZES = 24;
const SIZES_PER_ROUND = 60;
const ROUNDS = 6;

/** In the paper's case it rents when the cache is larger than its threshold; N is the largest. */
export function entryByThreshold(threshold, videos) {
  if (threshold >= videos) return "no cache is large enough";
  return `enters at ${whole(Math.floor(threshold) + 1)} videos`;
}

/**
 * Outside that case there is no formula. Retailers enter in order of share, so this prices larger
 * caches and narrows each step at which more of them rent than at any smaller size tried.
 * Resolves to a function from a retailer's rank (1 is the largest) to words.
 */
export async function searchEntries({ scenario, answer, videos }, signal) {
  const renting = new Map([[scenario.cache.size, answer.participants]]);
  const first = Math.floor(scenario.cache.size) + 1;
  let values = distinct(spaced(first, videos, FIRST_SIZES, true).map(Math.round));
  for (let round = 0; round < ROUNDS && values.length; round++) {
    const json = { scenario, parameter: "cache.size", values };
    const { rows } = await call({ path: "sweep", json }, signal);
    for (const { value, participants } of rows) renting.set(value, participants);
    const wide = rises(renting).filter(({ low, high }) => high - low > 1);
    const inside = Math.min(Math.ceil(SIZES_PER_ROUND / wide.length), 7);
    const sizes = wide.flatMap(({ low, high }) => spaced(low, high, inside + 2).slice(1, -1));
    values = distinct(sizes.map(Math.round)).filter((size) => size >= first && !renting.has(size));
  }
  const steps = rises(renting);
  return (rank) => {
    const step = steps.find(({ participants }) => participants >= rank);
    if (!step) return `at every size tried, up to ${whole(videos)} videos`;
    const [low, high] = [Math.floor(step.low) + 1, step.high];
    return `enters at ${low === high ? "" : `${whole(low)} to `}${whole(high)} videos`;
  };
}

function rises(renting) {
  const sizes = distinct(renting.keys());
  const steps = [];
  let most = renting.get(sizes[0]);
  sizes.forEach((high, index) => {
    if (renting.get(high) <= most) return;
    most = renting.get(high);
    steps.push({ low: sizes[index - 1], high, participants: most });
  });
  return steps;
}
