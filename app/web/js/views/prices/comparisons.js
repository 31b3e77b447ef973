// Totals side by side: the two leases, the three schemes, and real sites against random ones.

import { Problem, call, orRefusal } from "../../lib/api.js";
import { button, card, el, fill, notices } from "../../lib/dom.js";
import { csvButton, numbersButton } from "../../lib/export.js";
import { amount, change, percent } from "../../lib/format.js";
import { schema } from "../../lib/schema.js";
import { Table } from "../../lib/table.js";
import { accountsIn, measuresOf } from "../measures.js";
import { moneyIn, tariffOf } from "../money.js";
import { priceEnds, priceRange } from "./price-text.js";

// Above this, the alternatives are asked for their totals alone and not for every price.
const MOST_RETAILERS_PRICED = 2000;

const [SCHEMES, LEASES] = ["scheme", "lease"].map((name) => schema.scenario[name].choices);
const PAPER_NAMES = { non_uniform: "non-uniform", uniform: "uniform", global: "global optimum" };

function totalsRequest(scenario, schemes) {
  const member = "size_gb" in scenario.cache ? "size_gb" : "size";
  const json = {
    scenario,
    parameter: `cache.${member}`,
    values: [scenario.cache[member]],
    schemes,
  };
  return { path: "sweep", json };
}

/** {schemes, leases}: a result, or the service's refusal, under each choice. */
export async function loadAlternatives(scenario, answer, signal) {
  async function price(json) {
    if (answer.retailers.length <= MOST_RETAILERS_PRICED)
      return call({ path: "equilibrium", json }, signal);
    return (await call(totalsRequest(json), signal)).rows[0];
  }
  const under = (name, choices) =>
    Promise.all(
      Object.keys(choices).map(async (choice) => ({
        choice,
        tariff: tariffOf({ ...scenario, [name]: choice }),
        summary:
          choice === scenario[name]
            ? answer
            : await orRefusal(price({ ...scenario, [name]: choice })),
      })),
    );
  const [schemes, leases] = await Promise.all([under("scheme", SCHEMES), under("lease", LEASES)]);
  return { schemes, leases };
}

/** The row of prices, which has no single number to compare. */
const PRICES = { label: "Price" };

function measureColumn(money) {
  const aside = (measure) =>
    [measure.isMoney && money.unit, measure.note].filter(Boolean).join(", ");
  return { label: "Result", cell: (row) => [row.label, aside(row) && el("small", aside(row))] };
}

/** Each price has its own unit, since the two leases differ in it. */
export const cellOf = (summary, tariff) => (measure) =>
  measure === PRICES
    ? [priceRange(summary, tariff), el("small.under", tariff.priceUnit)]
    : measure.write(measure.of(summary));

/** A summary's numbers, under the names that the service's tables give them. */
function numbersOf(summary) {
  const { participants, leased_fraction, hit_probability, profit } = summary;
  const prices = summary.prices ?? summary.retailers.map(({ price }) => price);
  const [lowest_price, highest_price] = priceEnds({ posted_prices: prices });
  const prefixed = (prefix, members) =>
    Object.entries(members ?? {}).map(([name, value]) => [prefix + name, value]);
  const money = [...prefixed("profit_", profit), ...prefixed("total_", summary.totals)];
  const totals = { participants, leased_fraction, hit_probability };
  return { lowest_price, highest_price, ...totals, ...Object.fromEntries(money) };
}

/** A table with a column for each alternative, and their warnings and refusals below it. */
function alternatives(subject, labels, notes = {}) {
  const [table, warnings] = [new Table(subject), el("div.stack")];

  /** `rowsOf` picks the rows from the measures. */
  function show(results, { answer, scenario }, rowsOf) {
    const priced = results.filter(({ summary }) => !(summary instanceof Problem));
    const money = moneyIn(scenario, ...priced.map(({ summary }) => summary));
    const measures = measuresOf(money);
    const columns = priced.map(({ choice, tariff, summary }) => {
      const isChosen = summary === answer;
      const cell = (measure) => {
        const isCompared = !isChosen && [measures.profit, measures.total].includes(measure);
        const gap =
          isCompared && el("small.change", change(measure.of(summary), measure.of(answer)));
        return [gap, el(isChosen ? "strong" : "span", cellOf(summary, tariff)(measure))];
      };
      const unit = [notes[choice], isChosen && "chosen"].filter(Boolean).join(" · ");
      return { label: labels[choice], unit, cell };
    });
    table.show([measureColumn(money), ...columns], rowsOf(measures));
    const isNew = ({ code }) => !answer.warnings.some((shown) => shown.code === code);
    const others = results.flatMap(({ choice, summary }) =>
      (summary instanceof Problem ? [summary] : (summary.warnings ?? []).filter(isNew)).map(
        ({ message }) => ({
          message: `${labels[choice]}: ${message}`,
        }),
      ),
    );
    fill(warnings, notices(others));
  }

  return { elements: [table.element, warnings], show };
}

export function leasesCard(form) {
  const table = alternatives("leases", LEASES);
  const [verdict, action] = [el("p.lead"), el("div.actions")];

  function show(priced) {
    const { leases, answer, money, scenario } = priced;
    table.show(leases, priced, (all) => [...accountsIn(all), PRICES, all.participants, all.hits]);
    const { choice, summary } = leases.find((lease) => lease.summary !== answer);
    const gain = summary.profit ? summary.profit.net_profit - answer.profit.net_profit : 0;
    const isSame = Math.abs(gain) <= 1e-4 * answer.profit.nsp;
    const better = gain > 0 ? choice : scenario.lease;
    fill(
      verdict,
      `A retailer can lease some ${money.place}s whole, or that part of the cache at every ${money.place}. `,
      summary.profit &&
        (isSame
          ? `Here the two earn the same${scenario.cache.placement === "uniform" ? ", since caches are filled with any videos" : ""}.`
          : el(
              "strong",
              `Leasing ${better === "sites" ? `whole ${money.place}s` : "slices"} earns ${money.write(Math.abs(gain))} ${money.unit} more.`,
            )),
    );
    const other = choice === "sites" ? `Lease whole ${money.place}s` : "Lease slices";
    fill(
      action,
      !isSame && button(other, () => form.update({ lease: choice }), { class: "export" }),
    );
  }

  return { element: card("The two leases", action, verdict, table.elements), show };
}

export function schemesCard() {
  const table = alternatives("schemes", SCHEMES, PAPER_NAMES);
  let scenario;

  function show(priced) {
    scenario = priced.scenario;
    table.show(priced.schemes, priced, (all) => [PRICES, ...Object.values(all)]);
  }

  const lead = el(
    "p.lead",
    "The first two earn the operator most under their rule. The third earns most for operator and retailers together.",
  );
  const download = csvButton("schemes", () => totalsRequest(scenario, Object.keys(SCHEMES)));
  return { element: card("The three schemes", download, lead, table.elements), show };
}

export function poissonCard() {
  const [table, lead] = [new Table("your sites and random sites"), el("p.lead")];
  let shown;
  const download = numbersButton("your sites and random sites", () => [
    { sites: "layout", ...numbersOf(shown) },
    { sites: "poisson", ...numbersOf(shown.poisson) },
  ]);
  const element = card("Your sites against random sites", download, lead, table.element);

  function show({ answer, money }) {
    const { poisson, layout } = (shown = answer);
    element.hidden = !poisson;
    if (!poisson) return;
    const demand = poisson.demand_on_layout;
    fill(
      lead,
      `The Poisson model places sites at random, here ${amount(layout.site_density, 3)} per km². `,
      "Posted on your sites, its prices would ",
      el("strong", `${demand > 1 + 1e-6 ? "draw demand for" : "lease"} ${percent(demand)}`),
      " of them.",
    );
    const difference = (row) => (row === PRICES ? "" : change(row.of(answer), row.of(poisson)));
    const columns = [
      measureColumn(money),
      { label: "Your sites", cell: (row) => el("strong", cellOf(answer, money)(row)) },
      { label: "Random sites", unit: "Poisson", cell: cellOf(poisson, money) },
      { label: "Difference", unit: "yours against random", cell: difference },
    ];
    const { profit, retailers, participants, hits } = measuresOf(money);
    table.show(columns, [PRICES, profit, retailers, participants, hits]);
  }

  return { element, show };
}
