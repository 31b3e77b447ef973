// Money as the views write it: for the whole network if its area is known, otherwise per km².

import { el } from "../lib/dom.js";
import { amount, inCurrency, posted, rounded } from "../lib/format.js";

const EQUIPMENT = ["per_cache", "per_tb", "purchase_per_cache", "purchase_per_tb"];

/** Whether any cost of the equipment is given, even as 0. */
export const areKnown = (costs) => EQUIPMENT.some((name) => costs?.[name] != null);

/** What has a cache under a scenario. */
export const placeOf = ({ cache }) => (cache?.hubs ? "hub" : "site");

/** Prices as they are quoted: for a TB under a lease of storage in GB, else for a whole cache. */
export function tariffOf(scenario) {
  const { lease, cache, economics } = scenario;
  const isPerTb = lease === "storage" && cache.size_gb > 0;
  const per = isPerTb ? "TB" : lease === "storage" ? "whole cache" : placeOf(scenario);
  /** From the price of a whole cache, which is what the service gives. */
  function quoted(price) {
    if (!isPerTb || price == null) return price;
    const exact = rounded((1000 * price) / cache.size_gb, 12);
    return exact === rounded(exact, 8) ? exact : rounded(exact, 6);
  }
  return {
    isPerTb,
    per,
    priceUnit: inCurrency(`¤ per ${per} per month`, economics.currency),
    quoted,
    writePrice: (price) => posted(quoted(price)),
  };
}

/** The money of one or more replies, given the scenario that they answer. */
export function moneyIn(scenario, ...replies) {
  const { currency } = scenario.economics;
  const [area, place] = [replies[0].totals?.area_km2, placeOf(scenario)];
  const scale = area ?? 1;
  const hasCosts = areKnown(scenario.costs);
  const hasFill = replies.some(({ totals, profit }) => (totals ?? profit).fill_cost > 0);
  return {
    ...tariffOf(scenario),
    currency,
    scale,
    place,
    hasCosts,
    hasFill,
    /** What to call a reply's `net_profit`, and what to say beside it. */
    profit: hasCosts ? "net profit" : "profit",
    caveat: hasCosts ? "" : `${hasFill ? "after filling, " : ""}before the cost of the caches`,
    isWhole: area != null,
    unit: inCurrency(area ? "¤ per month" : "¤ per km² per month", currency),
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

/** What retailers lease under a scenario. */
export const goodsOf = (scenario) =>
  scenario.lease === "storage" ? "storage" : `${placeOf(scenario)}s`;

export function gigabytes(gb) {
  if (gb == null) return amount(null);
  if (gb >= 1e6) return `${amount(gb / 1e6, 3)} PB`;
  return gb >= 1e3 ? `${amount(gb / 1e3, 3)} TB` : `${amount(gb, 3)} GB`;
}
