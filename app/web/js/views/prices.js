// The first view: what to charge, who rents, and what it earns.

import { call } from "../lib/api.js";
import { byId, el, fill, notices, prose, tile } from "../lib/dom.js";
import { amount, counted, percent, whole } from "../lib/format.js";
import { Result } from "../lib/result.js";
import { uploadsOf } from "../scenario/library.js";
import { MONEY, PRICE } from "../scenario/parameters.js";
import { certificateCard } from "./certificate.js";
import { loadSchemes, poissonCard, schemesCard } from "./comparisons.js";
import { MEASURES } from "./measures.js";
import { priceCharts } from "./price-charts.js";
import { priceRange } from "./price-text.js";
import { termsCard } from "./terms.js";

export function pricesView(form) {
  const [warnings, tiles] = [el("div.stack"), el("dl.tiles")];
  const parts = [priceCharts(), termsCard(), poissonCard(), schemesCard(), certificateCard()];

  async function load(signal) {
    const scenario = form.read();
    const answer = await call({ path: "equilibrium", json: scenario }, signal);
    const [schemes, uploads] = await Promise.all([
      loadSchemes(scenario, answer, signal),
      uploadsOf(scenario, signal),
    ]);
    const { videos } = uploads.catalogue ?? scenario.catalogue;
    return { scenario, answer, schemes, videos, uploads };
  }

  function show(priced) {
    const { answer, uploads } = priced;
    const { participants, retailers, profit } = answer;
    const renting = `${whole(participants)} of ${whole(retailers.length)}`;
    fill(warnings, notices(answer.warnings), Object.values(uploads).map(readingWarnings));
    fill(
      tiles,
      tile("Price", priceRange(answer), PRICE),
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

/** Whoever opens a link, or picks a stored file, did not see these when it was uploaded. */
function readingWarnings(record) {
  if (!record?.warnings.length) return null;
  const { name, id, warnings } = record;
  return el(
    "details.notice.warning",
    el("summary", `${name || id} was read with ${counted(warnings.length, "warning")}`),
    warnings.map(({ message }) => el("p", prose(message))),
  );
}
