// The first view: what to charge, who rents, and what it earns.

import { call } from "../lib/api.js";
import { byId, el, fill, notices, tile } from "../lib/dom.js";
import { amount, percent, whole } from "../lib/format.js";
import { Result } from "../lib/result.js";
import { videosOf } from "../scenario/library.js";
import { MONEY, PRICE } from "../scenario/parameters.js";
import { certificateCard } from "./certificate.js";
import { loadSchemes, poissonCard, schemesCard } from "./comparisons.js";
import { MEASURES, pricesOf, writePrices } from "./measures.js";
import { priceCharts } from "./price-charts.js";
import { termsCard } from "./terms.js";

export function pricesView(form) {
  const [warnings, tiles] = [el("div.stack"), el("dl.tiles")];
  const parts = [priceCharts(), termsCard(), poissonCard(), schemesCard(), certificateCard()];

  async function load(signal) {
    const scenario = form.read();
    const answer = await call({ path: "equilibrium", json: scenario }, signal);
    const [schemes, videos] = await Promise.all([
      loadSchemes(scenario, answer, signal),
      videosOf(scenario, signal),
    ]);
    return { scenario, answer, schemes, videos };
  }

  function show(priced) {
    const { answer } = priced;
    const { participants, retailers, profit } = answer;
    const renting = `${whole(participants)} of ${whole(retailers.length)}`;
    fill(warnings, notices(answer.warnings));
    fill(
      tiles,
      tile("Price", writePrices(pricesOf(answer)), PRICE),
      tile(MEASURES.nsp.label, amount(profit.nsp), MONEY),
      tile(
        MEASURES.participants.label,
        renting,
        `${percent(answer.leased_fraction)} of sites leased`,
      ),
      tile("Served from caches", percent(answer.hit_probability), "of all video requests"),
    );
    fill(byId("headline"), `Profit ${amount(profit.nsp)} ${MONEY}; ${renting} rent`);
    for (const part of parts) part.show(priced);
  }

  const mark = (errors) => form.mark(errors);
  const result = new Result(
    { load, show, mark },
    warnings,
    tiles,
    parts.map((part) => part.element),
  );
  // It follows even when out of view: its faults are the form's, and its total heads the form.
  return { title: "Prices", element: result.element, follow: () => result.runSoon() };
}
