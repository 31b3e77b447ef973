// The totals of a priced market, as several views name and write them.

import { amount, percent, whole } from "../lib/format.js";
import { MONEY } from "../scenario/parameters.js";

const money = (label, member) => ({
  label,
  unit: MONEY,
  of: (summary) => summary.profit[member],
  write: amount,
});

export const MEASURES = {
  nsp: money("Operator's profit", "nsp"),
  rent: money("Rent collected", "rent"),
  backhaul_saving: money("Backhaul saved", "backhaul_saving"),
  retailers: money("Retailers' profit", "retailers"),
  total: money("Total profit", "total"),
  participants: { label: "Retailers renting", of: (s) => s.participants, write: whole },
  leased: { label: "Sites leased", of: (s) => s.leased_fraction, write: percent },
  hits: { label: "Requests served from caches", of: (s) => s.hit_probability, write: percent },
};
