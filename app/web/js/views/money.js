// Money as the views write it: for the whole network if its area is known, otherwise per km².

import { el } from "../lib/dom.js";
import { amount, inCurrency } from "../lib/format.js";

export function moneyOf({ economics: { currency } }, area) {
  const scale = area ?? 1;
  return {
    currency,
    scale,
    isWhole: area != null,
    unit: inCurrency(area ? "¤ per month" : "¤ per km² per month", currency),
    priceUnit: inCurrency("¤ per site per month", currency),
    write: (perKm2) => amount(perKm2 == null ? null : perKm2 * scale, area ? 3 : 4),
    /** The same, as a tile's value and unit. */
    tile: (perKm2) => [
      perKm2 == null
        ? amount(null)
        : [amount(perKm2 * scale), currency && el("span.currency", ` ${currency}`)],
      area ? "per month" : "per km² per month",
    ],
  };
}

/** A reply's money, given the scenario that it answers. */
export const moneyIn = (scenario, { totals }) => moneyOf(scenario, totals?.area_km2);

/** Under a lease of storage in GB, the column of the posted prices for one GB. */
export const pricePerGbColumn = ({ lease, cache: { size_gb: size } }, money) =>
  lease === "storage" &&
  size && {
    label: "Price per GB",
    unit: inCurrency("¤ per month", money.currency),
    cell: ({ posted_price: price }) => amount(price === null ? null : price / size, 6),
  };

/** What retailers lease under a scenario. */
export const goodsOf = ({ lease }) => (lease === "storage" ? "storage" : "sites");

export function gigabytes(gb) {
  if (gb == null) return amount(null);
  if (gb >= 1e6) return `${amount(gb / 1e6, 3)} PB`;
  return gb >= 1e3 ? `${amount(gb / 1e3, 3)} TB` : `${amount(gb, 3)} GB`;
}
