// The totals of a priced market, as several views name and write them.

import { amount, percent, whole } from "../lib/format.js";

const money = (label, member) => ({
  label,
  isMoney: true,
  of: (summary) => (summary.totals ?? summary.profit)[member],
  write: amount,
});

export const MEASURES = {
  nsp: money("Operator's profit", "nsp"),
  rent: money("Rent collected", "rent"),
  backhaul_saving: money("Backhaul cost avoided", "backhaul_saving"),
  retailers: money("Retailers' profit", "retailers"),
  total: money("Total profit", "total"),
  participants: { label: "Retailers renting", of: (s) => s.participants, write: whole },
  leased: { label: "Share leased", of: (s) => s.leased_fraction, write: percent },
  hits: { label: "Requests served from caches", of: (s) => s.hit_probability, write: percent },
};
