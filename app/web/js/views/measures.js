// The totals of a priced market, as several views name and write them.

import { amount, percent, whole } from "../lib/format.js";

const money = (label, member, note) => ({
  label,
  note,
  isMoney: true,
  of: (summary) => (summary.totals ?? summary.profit)[member],
  write: amount,
});

/** Those that mean something for this money, by name. A `note` belongs beside the label. */
export function measuresOf({ hasCosts, hasFill, caveat }) {
  const isNet = hasCosts || hasFill;
  return {
    profit: money(hasCosts ? "Net profit" : "Operator's profit", "net_profit", caveat),
    rent: money("Rent collected", "rent"),
    backhaul_saving: money("Backhaul cost avoided", "backhaul_saving"),
    ...(hasFill && { fill_cost: money("Cost of filling", "fill_cost") }),
    ...(hasCosts && { equipment_cost: money("Cost of the caches", "equipment_cost") }),
    retailers: money("Retailers' profit", "retailers"),
    total: money("Total profit", "total", isNet && "before costs"),
    participants: { label: "Retailers renting", of: (s) => s.participants, write: whole },
    leased: { label: "Share leased", of: (s) => s.leased_fraction, write: percent },
    hits: { label: "Requests served from caches", of: (s) => s.hit_probability, write: percent },
  };
}

/** The operator's profit, and then the terms that sum to it. */
export const accountsIn = ({ profit, rent, backhaul_saving, fill_cost, equipment_cost }) =>
  [profit, rent, backhaul_saving, fill_cost, equipment_cost].filter(Boolean);
