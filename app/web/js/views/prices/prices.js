// What to charge, who rents, and what it earns.

import { recall } from "../../lib/api.js";
import { byId, el, fill, notices, tile } from "../../lib/dom.js";
import { percent, upperFirst, whole } from "../../lib/format.js";
import { Result } from "../../lib/result.js";
import { doubtNotices, noteScenarioWarnings } from "../warnings.js";
import { earningsTiles } from "../earnings.js";
import { goodsOf, moneyIn } from "../money.js";
import { certificateCard } from "./certificate.js";
import { leasesCard, loadAlternatives, poissonCard, schemesCard } from "./comparisons.js";
import { pinnedCard } from "./pinned.js";
import { priceCharts } from "./price-charts.js";
import { priceRange } from "./price-text.js";
import { termsCard } from "./terms.js";

// The views that answer a warning, and the words that lead there, by its code.
const REMEDIES = {
  fragile_prices: ["offers", "See the offers"],
  loses_money: ["rollout", "See the rollout"],
  turnover_missing: ["videos", "Measure the turnover"],
  turnover_differs: ["videos", "Measure the turnover"],
};

export function pricesView(form, go) {
  const [warnings, doubts] = [el("div.stack"), el("div.stack")];
  const [earnings, tiles] = [el("dl.tiles.sum"), el("dl.tiles")];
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
  const welcome = el(
    "p.notice.done.welcome",
    el("strong", "This is the paper's example. "),
    "For your own network and its net profit, start from small or macro cells with costs under Scenario, and add your files under Data.",
  );
  let isDrawn = false;

  async function load(signal) {
    const scenario = form.read();
    const answer = await recall({ path: "equilibrium", json: scenario }, signal);
    // Out of view, only the form's faults and its headline are needed.
    if (!result.isInView) return { scenario, answer };
    const [alternatives, before] = await Promise.all([
      loadAlternatives(scenario, answer, signal),
      pinned.load(signal),
    ]);
    return { scenario, answer, ...alternatives, before };
  }

  function show(loaded) {
    const { scenario, answer } = loaded;
    const { participants, retailers, profit, totals, byte_hit_probability: bytes } = answer;
    const money = moneyIn(scenario, answer);
    const renting = `${whole(participants)} of ${whole(retailers.length)}`;
    const earned = `${upperFirst(money.profit)} ${money.write(profit.net_profit)} ${money.unit}`;
    fill(byId("headline"), `${[earned, money.caveat].join(" ").trim()}; ${renting} rent`);
    noteScenarioWarnings(answer.warnings);
    isDrawn = "schemes" in loaded;
    if (!isDrawn) return;
    welcome.hidden = Object.keys(form.fields.changes).length > 0;
    fill(
      warnings,
      answer.warnings.map((warning) => noticeOf(warning, go)),
    );
    fill(earnings, earningsTiles(money, profit, totals));
    fill(
      tiles,
      tile("Price", priceRange(answer), money.priceUnit),
      tile(
        "Retailers renting",
        renting,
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

  form.addEventListener("arrange", () => {
    const latest = doubtNotices(form);
    // Drawing the same again would close those that the user has opened.
    if (latest.map((each) => each.textContent).join("") !== doubts.textContent)
      fill(doubts, latest);
  });
  const result = new Result(
    { load, show, mark: (errors) => form.mark(errors), wayTo: (errors) => form.wayTo(errors) },
    welcome,
    earnings,
    tiles,
    warnings,
    doubts,
    parts.map((part) => part.element),
  );
  return {
    title: "Prices",
    element: result.element,
    fields: pinned.fields,
    // It follows even when out of view: its faults are the form's, and its total heads the form.
    follow: () => result.runSoon(),
    open: () => isDrawn || result.run(),
  };
}

function noticeOf(warning, go) {
  const [notice] = notices([warning]);
  const [view, label] = REMEDIES[warning.code] ?? [];
  if (!view) return notice;
  notice.append(" ", el("button.link", { type: "button", onclick: () => go(view) }, label));
  return notice;
}
