// The operator's profit and its terms, as the tiles that head a view.

import { el, tile } from "../lib/dom.js";
import { amount, counted } from "../lib/format.js";
import { measuresOf } from "./measures.js";

/** How long the purchase takes to earn back, for totals whose costs are known. */
export function paybackOf({ payback_months: months, net_profit: net }) {
  if (months === null) return "never";
  if (months === 0) return "nothing is bought";
  return `${amount(months, 2)} months${net < 0 ? ", longer than the caches last" : ""}`;
}

/** `labels` are those of the profit, the rent and the saving, if not the usual ones. */
export function earningsTiles(money, profit, totals, labels) {
  const usual = measuresOf(money);
  const [first, rent, saving] =
    labels ?? [usual.profit, usual.rent, usual.backhaul_saving].map(({ label }) => label);
  const [value, unit] = money.tile(profit.net_profit);
  const about = [
    unit,
    totals && `on ${counted(Math.round(totals.sites), money.place)}`,
    money.caveat,
  ];
  const payback =
    money.hasCosts &&
    totals &&
    totals.payback_months !== 0 &&
    el("div", `Payback: ${paybackOf(totals)}`);
  const headline = tile(first, value, [about.filter(Boolean).join(", "), payback]);
  headline.classList.toggle("loss", profit.net_profit < 0);
  return [
    headline,
    tile(rent, ...money.tile(profit.rent)),
    tile(saving, ...money.tile(profit.backhaul_saving)),
    costsTile(money, profit),
  ];
}

function costsTile(money, { equipment_cost: equipment, fill_cost: filling }) {
  const [value, unit] = money.tile(equipment + filling);
  if (!money.hasFill) return money.hasCosts && tile("Cost of the caches", value, unit);
  if (!money.hasCosts) return tile("Cost of filling", value, unit);
  const parts = `${money.write(equipment)} for the caches, ${money.write(filling)} to fill them`;
  return tile("Costs", value, `${unit}: ${parts}`);
}
