// The operator's profit and its terms, as tiles.

import { el, tile } from "../lib/dom.js";
import { amount, counted } from "../lib/format.js";

/** How long the purchase takes to earn back, for totals whose costs are known. */
export function paybackOf({ payback_months: months, net_profit: net }) {
  if (months === null) return "never";
  if (months === 0) return "nothing is bought";
  return `${amount(months, 2)} months${net < 0 ? ", longer than the caches last" : ""}`;
}

/** What belongs after the unit of a profit: the caches that earn it, and what it leaves out. */
export const scopeOf = (money, totals) =>
  [totals && `on ${counted(Math.round(totals.sites), money.place)}`, money.caveat].filter(Boolean);

export const paybackNote = (money, totals) =>
  money.hasCosts && totals && totals.payback_months !== 0 && `Payback: ${paybackOf(totals)}`;

export function profitTile(label, money, { profit, totals }) {
  const [value, unit] = money.tile(profit.net_profit);
  const payback = paybackNote(money, totals);
  const about = [unit, ...scopeOf(money, totals)].join(", ");
  const element = tile(label, value, [about, payback && el("div", payback)]);
  element.classList.toggle("loss", profit.net_profit < 0);
  return element;
}

/** The terms that sum to the profit. `labels` are those of the rent and the saving. */
export const termTiles = (money, profit, [rent, saving]) => [
  tile(rent, ...money.tile(profit.rent)),
  tile(saving, ...money.tile(profit.backhaul_saving)),
  costsTile(money, profit),
];

function costsTile(money, { equipment_cost: equipment, fill_cost: filling }) {
  const [value, unit] = money.tile(equipment + filling);
  if (!money.hasFill) return money.hasCosts && tile("Cost of the caches", value, unit);
  if (!money.hasCosts) return tile("Cost of filling", value, unit);
  const parts = `${money.write(equipment)} for the caches, ${money.write(filling)} to fill them`;
  return tile("Costs", value, `${unit}: ${parts}`);
}
