// Prices as text that can be posted. Optimal prices usually lease every site, so a price that was
// rounded down would draw demand for more sites than exist.

import { roundedUp } from "../lib/format.js";

const [LEAST_DIGITS, MOST_DIGITS] = [5, 17];
const MOST_SITES_LOST = 1e-3;

/**
 * A function that writes this answer's prices. Each retailer's demand falls to nothing between its
 * price and its reserve price, so the closer those are, the more digits a price needs.
 */
export function priceWriter({ retailers }) {
  let steepness = 0;
  for (const { participates, fraction, price, reserve_price: reserve } of retailers) {
    if (participates) steepness += (fraction * price) / Math.abs(reserve - price);
  }
  const needed = 1 + Math.ceil(Math.log10(steepness / MOST_SITES_LOST));
  const digits = Math.min(Math.max(needed, LEAST_DIGITS), MOST_DIGITS);
  return (price) => roundedUp(price, digits);
}

/** The lowest and the highest price on offer, in an answer or in its `poisson` part. */
export function priceEnds(summary) {
  const prices = summary.prices ?? summary.retailers.map(({ price }) => price);
  const offered = Float64Array.from(prices.filter((price) => price !== null)).sort();
  return [offered.at(0), offered.at(-1)];
}

export function priceRange(summary, write = priceWriter(summary)) {
  const [low, high] = priceEnds(summary).map(write);
  return low === high ? low : `${low} to ${high}`;
}
