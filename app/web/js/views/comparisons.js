// Totals side by side: the three schemes, and real sites against the Poisson model.

import { call } from "../lib/api.js";
import { card, el, fill, notices } from "../lib/dom.js";
import { csvButton, numbersButton } from "../lib/export.js";
import { amount, change, percent } from "../lib/format.js";
import { Table } from "../lib/table.js";
import { PRICE, SCHEMES } from "../scenario/parameters.js";
import { MEASURES } from "./measures.js";
import { priceEnds, priceRange, priceWriter } from "./price-text.js";

// Above this, the other schemes are asked for their totals alone and not for every price.
const MOST_RETAILERS_PRICED = 2000;

const PAPER_NAMES = { non_uniform: "non-uniform", uniform: "uniform", global: "global optimum" };

function totalsRequest(scenario) {
  const [values, schemes] = [[scenario.cache.size], Object.keys(SCHEMES)];
  return { path: "sweep", json: { scenario, parameter: "cache.size", values, schemes } };
}

/** A result for each scheme, given the `answer` for the scenario's own. */
export async function loadSchemes(scenario, answer, signal) {
  if (answer.retailers.length > MOST_RETAILERS_PRICED) {
    return (await call(totalsRequest(scenario), signal)).rows;
  }
  const price = (scheme) => call({ path: "equilibrium", json: { ...scenario, scheme } }, signal);
  return Promise.all(
    Object.keys(SCHEMES).map((name) => (name === answer.scheme ? answer : price(name))),
  );
}

const measureColumn = {
  label: "Result",
  cell: ({ label, unit }) => [label, unit && el("small", unit)],
};

/** The row of prices, which has no single number to compare. */
const PRICES = { label: "Price", unit: PRICE };

const cellOf = (summary, writePrice) => (measure) =>
  measure === PRICES ? priceRange(summary, writePrice) : measure.write(measure.of(summary));

/** A summary's numbers, under the names that the service's tables give them. */
function numbersOf(summary) {
  const { participants, leased_fraction, hit_probability, profit } = summary;
  const [lowest_price, highest_price] = priceEnds(summary);
  const profits = Object.entries(profit).map(([name, value]) => [`profit_${name}`, value]);
  const totals = { participants, leased_fraction, hit_probability };
  return { lowest_price, highest_price, ...totals, ...Object.fromEntries(profits) };
}

export function schemesCard() {
  const [table, warnings] = [new Table("schemes"), el("div.stack")];
  let scenario;

  function show({ schemes, answer, scenario: latest }) {
    scenario = latest;
    const columns = schemes.map((summary) => {
      const isChosen = summary.scheme === answer.scheme;
      const cell = (measure) => {
        const isCompared = !isChosen && [MEASURES.nsp, MEASURES.total].includes(measure);
        const gap =
          isCompared && el("small.change", change(measure.of(summary), measure.of(answer)));
        return [gap, el(isChosen ? "strong" : "span", cellOf(summary)(measure))];
      };
      const unit = PAPER_NAMES[summary.scheme] + (isChosen ? " · chosen" : "");
      return { label: SCHEMES[summary.scheme], unit, cell };
    });
    const rows = [schemes[0].retailers && PRICES, ...Object.values(MEASURES)];
    table.show([measureColumn, ...columns], rows.filter(Boolean));
    const isNew = ({ code }) => !answer.warnings.some((shown) => shown.code === code);
    const others = schemes.flatMap(({ scheme, warnings = [] }) =>
      warnings.filter(isNew).map(({ message }) => ({ message: `${SCHEMES[scheme]}: ${message}` })),
    );
    fill(warnings, notices(others));
  }

  const lead = el(
    "p.lead",
    "The first two earn the operator most under their rule. The third earns most for operator and retailers together.",
  );
  const download = csvButton("schemes", () => totalsRequest(scenario));
  return { element: card("The three schemes", download, lead, table.element, warnings), show };
}

export function poissonCard() {
  const [table, lead] = [new Table("your sites and random sites"), el("p.lead")];
  let shown;
  const download = numbersButton("your sites and random sites", () => [
    { sites: "layout", ...numbersOf(shown) },
    { sites: "poisson", ...numbersOf(shown.poisson) },
  ]);
  const element = card("Your sites against random sites", download, lead, table.element);

  function show({ answer }) {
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
      measureColumn,
      { label: "Your sites", cell: (row) => el("strong", cellOf(answer)(row)) },
      { label: "Random sites", unit: "Poisson", cell: cellOf(poisson, priceWriter(answer)) },
      { label: "Difference", unit: "yours against random", cell: difference },
    ];
    const { nsp, retailers, participants, hits } = MEASURES;
    table.show(columns, [PRICES, nsp, retailers, participants, hits]);
  }

  return { element, show };
}
