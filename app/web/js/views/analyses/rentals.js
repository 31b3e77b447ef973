// Choosing one retailer, for the views that describe a single rental.

import { invalid, recall } from "../../lib/api.js";
import { questionSpec } from "../../lib/schema.js";
import { retailerNames } from "../analysis.js";

const ANY = "*";

export const RENTAL_SPECS = [
  { name: "retailer", label: "Retailer", options: {} },
  questionSpec("fraction", { value: 0.25 }),
];

/** Offer the scenario's retailers by their place, which names cannot be mistaken for. */
export function offerRetailers(form, fields) {
  const names = retailerNames(form).map((name, place) => [String(place + 1), name]);
  fields
    .get("retailer")
    .offer([
      ["", "The one that rents most"],
      ...names,
      [ANY, "Any, renting a share that I choose"],
    ]);
  fields.get("fraction").element.hidden = fields.get("retailer").text !== ANY;
}

/** {scenario, fraction}, with the retailer's `name` and `own` terms unless it is just any. */
export async function chosenRental(form, fields, signal) {
  const [scenario, { retailer, fraction }] = [form.read(), fields.read()];
  if (retailer === ANY) {
    if (fraction < 0 || fraction > 1)
      throw invalid([{ pointer: "/fraction", detail: "Enter a percentage from 0 to 100." }]);
    return { scenario, fraction };
  }
  const { retailers } = await recall({ path: "equilibrium", json: scenario }, signal);
  const most = () =>
    retailers.reduce(
      (best, row, place) => (row.fraction > retailers[best].fraction ? place : best),
      0,
    );
  const place = retailer ? retailer - 1 : most();
  const { name, fraction: rented } = retailers[place];
  return {
    scenario,
    name,
    fraction: Math.min(rented, 1),
    own: form.isNamed ? scenario.retailers[place] : undefined,
  };
}
