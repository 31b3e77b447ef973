// The equilibrium under an exact forecast: its prices, who rents, and the evidence for it.

import { recall } from "../../lib/api.js";
import { button, card, el, fill, tile } from "../../lib/dom.js";
import { percent, upperFirst, whole } from "../../lib/format.js";
import { Result } from "../../lib/result.js";
import { profitTile, termTiles } from "../earnings.js";
import { goodsOf, moneyIn } from "../money.js";
import { remedied } from "../warnings.js";
import { certificateCard } from "./certificate.js";
import { leasesCard, loadAlternatives, poissonCard, schemesCard } from "./comparisons.js";
import { pinnedCard } from "./pinned.js";
import { priceCharts } from "./price-charts.js";
import { priceRange } from "./price-text.js";
import { termsCard } from "./terms.js";

export function pricesView(form, go) {
  const warnings = el("div.stack");
  const [earnings, tiles] = [el("dl.tiles.flat"), el("dl.tiles.flat")];
  const pinned = pinnedCard(form, () => result.run());
  const parts = [
    pinned,
    termsCard(),
    leasesCard(form),
    priceCharts(),
    poissonCard(),
    schemesCard(),
    certificateCard(),
  ];

  async function load(signal) {
    const scenario = form.read();
    const answer = await recall({ path: "equilibrium", json: scenario }, signal);
    const [alternatives, before] = await Promise.all([
      loadAlternatives(scenario, answer, signal),
      pinned.load(signal),
    ]);
    return { scenario, answer, ...alternatives, before };
  }

  function show(loaded) {
    const { scenario, answer } = loaded;
    const { participants, retailers, byte_hit_probability: bytes } = answer;
    const money = moneyIn(scenario, answer);
    fill(warnings, remedied(answer.warnings, form, go));
    fill(
      earnings,
      profitTile(`${upperFirst(money.profit)} if the forecast is exact`, money, answer),
      termTiles(money, answer.profit, ["Rent if it is exact", "Backhaul cost avoided"]),
    );
    fill(
      tiles,
      tile("Price", priceRange(answer, money), money.priceUnit),
      tile(
        "Retailers renting",
        `${whole(participants)} of ${whole(retailers.length)}`,
        `${percent(answer.leased_fraction)} of the ${goodsOf(scenario)} leased`,
      ),
      tile(
        "Served from caches",
        percent(answer.hit_probability),
        `of requests${bytes == null ? "" : `, and ${percent(bytes)} of bytes`}`,
      ),
    );
    for (const part of parts) part.show({ ...loaded, money });
  }

  const about = el(
    "p.lead",
    "The best prices if demand were known exactly, with no caps and no agreed terms. They show how the market works, and are not the prices to offer. ",
    button("See the offers", () => go("offers"), { class: "link" }),
  );
  const result = new Result(
    {
      load,
      show,
      mark: (errors) => form.mark(errors),
      wayTo: (errors) => form.wayTo(errors),
      isEager: true,
    },
    card("The equilibrium under an exact forecast", null, about, el("div.stack", earnings, tiles)),
    warnings,
    parts.map((part) => part.element),
  );
  return {
    title: "Prices",
    element: result.element,
    fields: pinned.fields,
    follow: () => result.follow(),
    open: () => result.open(),
  };
}
