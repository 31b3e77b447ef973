// Prices as the service has rounded them for posting.

/** The lowest and the highest price on offer, in an answer, its `poisson` part or a sweep's row. */
export function priceEnds(summary) {
  if ("lowest_price" in summary) return [summary.lowest_price, summary.highest_price];
  const prices = summary.posted_prices ?? summary.retailers.map((row) => row.posted_price);
  const offered = Float64Array.from(prices.filter((price) => price !== null)).sort();
  return [offered.at(0), offered.at(-1)];
}

export function priceRange(summary, { writePrice }) {
  const [low, high] = priceEnds(summary).map(writePrice);
  return low === high ? low : `${low} to ${high}`;
}
