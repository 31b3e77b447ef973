// The deal: a price and a cap for each retailer, what it is worth to both sides, and what is agreed.

import { badge, button, card, el, fill, notices, prose } from "../../lib/dom.js";
import { csvButton, curlButton, moreExports } from "../../lib/export.js";
import { counted, percent } from "../../lib/format.js";
import { Table } from "../../lib/table.js";
import { analysis } from "../analysis.js";
import { moneyIn } from "../money.js";
import { remedied } from "../warnings.js";
import { hasCap } from "./agreed.js";
import { DEMAND, askOffers, dealOf } from "./deal.js";
import {
  RANGE_COVERS,
  STATUS,
  columnsExplained,
  dealTiles,
  floorWarnings,
  hasOffer,
  offerColumns,
} from "./figures.js";
import { headlineOf } from "./headline.js";
import { looseEnds } from "./loose-ends.js";
import { siteListsView } from "./site-lists.js";
import { termsDialog } from "./terms-dialog.js";

const MOST_NAMED = 200;

/** What the settled terms cost, against the best offers if nothing were settled. */
function costOfTerms(money, { profit }, free) {
  const cost = free.profit.net_profit - profit.net_profit;
  if (cost <= 1e-4 * Math.abs(free.profit.nsp))
    return "What is settled costs next to nothing against the best offers to all.";
  return [
    "What is settled costs ",
    el("strong", `${money.write(cost)} ${money.unit}`),
    " against the best offers to all.",
  ];
}

/** The view has the `deal` that other views build on, the `headline`, and the `sites` within it. */
export function offersView(form, go) {
  const deal = dealOf(form);
  const sites = siteListsView(form, deal);
  const dialog = termsDialog(deal, (name) => table.focus(name));
  const [tiles, warnings, floors] = [el("dl.tiles.flat"), el("div.stack"), el("div.stack")];
  const [table, lead, proof] = [new Table("offers"), el("p.lead.after"), el("p.hint")];
  const [cost, idle] = [el("p.lead", { role: "status" }), el("div")];
  const element = el("div.stack.deal", { tabindex: -1 });
  const ends = looseEnds(form, deal, () => element.focus());
  let shown;

  async function load(signal) {
    const json = deal.question();
    const answer = await askOffers(json, signal);
    return { json, answer, money: moneyIn(json.scenario, answer), signal };
  }

  function termsCell(row) {
    const { json, money } = shown;
    const isOpen = row.status === "open";
    const label = isOpen ? "Settle" : "Change";
    // A change such as -20% must not be taken of a price that is out of date.
    const edit = () => view.result.state === "current" && dialog.edit(row, json.scenario, money);
    return el(
      "div.terms",
      button(label, edit, {
        "aria-label": `${label} terms: ${row.name}`,
        "data-key": row.name,
      }),
      isOpen && !hasOffer(row)
        ? badge("No offer")
        : badge(STATUS[row.status], { agreed: "in", declined: "out" }[row.status]),
      row.status === "agreed" && !hasCap(json.agreed[row.name]) && badge("Cap open"),
    );
  }

  function drawTable(unasked) {
    const { json, answer, money } = shown;
    const isIdle = (row) => !row.share && row.status === "open";
    const names = answer.retailers.filter(isIdle).map(({ name }) => name);
    table.show(
      [
        { label: "Retailer", cell: (row) => row.name },
        { label: "Terms", words: true, cell: termsCell },
        ...offerColumns(json.scenario, money, unasked),
      ],
      answer.retailers.filter((row) => !isIdle(row)),
    );
    fill(
      idle,
      names.length > 0 &&
        el(
          "details.idle",
          el("summary", `${counted(names.length, "retailer")} with no share`),
          el("p.hint", names.slice(0, MOST_NAMED).join(" · "), names.length > MOST_NAMED && " …"),
        ),
    );
  }

  /** What takes further searches comes after the offers, and so never holds up the headline. */
  async function negotiate(mine) {
    const { json, money, signal } = mine;
    const { agreed, ...unsettled } = json;
    drawTable("…");
    fill(floors);
    try {
      const free = agreed && (await askOffers(unsettled, signal));
      if (free && !signal.aborted) fill(cost, costOfTerms(money, mine.answer, free));
      const answer = await askOffers({ ...json, negotiation: true }, signal);
      if (signal.aborted) return;
      Object.assign(mine, { answer, hasFloors: true });
      fill(floors, notices(floorWarnings(answer, money)));
    } catch (problem) {
      if (signal.aborted) return;
      const again = button("Try again", () => negotiate(mine), { class: "link" });
      fill(floors, el("p.notice", "No floor prices. ", prose(problem.message), " ", again));
    }
    drawTable();
  }

  function show(latest) {
    const { json, answer, money } = (shown = latest);
    ends.show([], json.scenario);
    fill(tiles, dealTiles(money, answer));
    fill(warnings, remedied([...answer.warnings, ...deal.unused()], form, go));
    fill(cost, !json.agreed && "Settle a retailer's terms, and the others' offers follow.");
    fill(lead, columnsExplained(money));
    fill(
      proof,
      `${RANGE_COVERS} No other offers${json.agreed ? " with these terms held" : ""} could add more than ${percent(Math.max(answer.certificate.leader_gap, 0), 2)} of the expected rent and saving.`,
    );
    negotiate(latest);
  }

  function mark(errors) {
    ends.show(errors);
    return deal.mark(errors) ?? form.markWith(deal.fields, errors);
  }

  const request = () => ({
    path: "offers",
    json: { ...shown.json, ...(shown.hasFloors && { negotiation: true }) },
  });
  const actions = moreExports(
    "offers",
    csvButton("offers", request),
    curlButton("offers", request),
  );
  const view = analysis(
    form,
    {
      heading: "How far demand may miss the forecast",
      about: "An offer is a price and a cap, chosen for the highest profit on average.",
      fields: deal.fields,
      controls: DEMAND.map(({ name }) => deal.fields.get(name).element),
      leads: true,
      isEager: true,
      lacks: deal.lacks,
      load,
      show,
      mark,
    },
    card("Offers", actions, cost, table.element, idle, lead),
    floors,
    card("What makes the headline", null, el("div.stack", tiles, proof)),
    warnings,
  );
  deal.watch(view.follow);
  form.addEventListener("change", () => dialog.element.close());
  return {
    element: fill(element, ends.element, view.element, sites.element, dialog.element),
    fields: deal.fields,
    headline: headlineOf(form, deal, go),
    deal,
    sites,
    decisions: deal.decisions,
    restore: deal.restore,
    hasTried: () => Boolean(deal.fields.get("own").text),
    follow: view.follow,
    open: () => [view, sites].forEach((part) => part.open()),
  };
}
