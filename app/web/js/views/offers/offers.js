// A price and a cap for each retailer that hold up when demand is not as forecast.

import { recall } from "../../lib/api.js";
import { COLOURS, Figure, GREY, INK, dots, series, spans } from "../../lib/chart.js";
import { badge, card, el, fill, tile } from "../../lib/dom.js";
import { csvButton, curlButton } from "../../lib/export.js";
import { Fields } from "../../lib/fields.js";
import { NONE, amount, percent, posted, upperFirst, whole } from "../../lib/format.js";
import { questionSpec, textFor } from "../../lib/schema.js";
import { Table } from "../../lib/table.js";
import { analysis, retailerNames } from "../analysis.js";
import { gigabytes, goodsOf, moneyIn, pricePerGbColumn } from "../money.js";
import { viewNotices } from "../warnings.js";
import { earningsTiles } from "../earnings.js";
import { BASIS, TYPED, ownPrices } from "./own-prices.js";

const SPECS = Object.entries({
  demand_uncertainty: "One standard deviation. Give one for all, or one for each retailer.",
  correlation: "1: their demands miss the forecast together. 0: each on its own.",
}).map(([name, hint]) => questionSpec(name, { hint }));

export function offerTiles(money, { profit, totals }) {
  const range = `${money.write(profit.net_p5)} to ${money.write(profit.net_p95)}`;
  return [
    earningsTiles(money, profit, totals, [
      `Expected ${money.profit}`,
      "Expected rent",
      "Expected backhaul avoided",
    ]),
    tile("Nine times in ten", range, money.unit),
  ];
}

/** The columns of a table of offers. */
export function offerColumns(scenario, money, [first]) {
  const isStorage = scenario.lease === "storage";
  const terms = [
    pricePerGbColumn(scenario, money),
    {
      label: "Cap",
      unit: isStorage ? "of every cache" : `of all ${money.place}s`,
      cell: (row) => percent(row.max_fraction),
    },
    !isStorage &&
      first.max_sites != null && {
        label: `${upperFirst(money.place)}s`,
        unit: "at most",
        cell: (row) => el("strong", whole(row.max_sites)),
      },
    isStorage &&
      first.max_storage_gb != null && {
        label: "Storage",
        unit: "at most",
        cell: (row) => el("strong", gigabytes(row.max_storage_gb)),
      },
    { label: "Expected to take", cell: (row) => percent(row.expected_fraction) },
    {
      label: "Chance that it rents",
      cell: ({ chance_of_renting: chance }) => (chance > 0.999 ? "over 99.9%" : percent(chance)),
    },
    money.isWhole && {
      label: "Expected bill",
      unit: money.unit,
      cell: (row) => el("strong", amount(row.monthly_bill, 3)),
    },
    money.isWhole && {
      label: "Bill at the cap",
      unit: money.unit,
      cell: (row) => amount(row.max_monthly_bill, 3),
    },
  ];
  const price = (row) =>
    row.price === null ? badge("No offer", "out") : el("strong", posted(row.posted_price));
  return [
    { label: "Retailer", cell: (row) => row.name },
    { label: "Price", unit: money.priceUnit, cell: price },
    ...terms.filter(Boolean).map((column) => ({
      ...column,
      cell: (row) => (row.price === null ? NONE : column.cell(row)),
    })),
  ];
}

/** `sites()` is the Site lists view, which holds the sites that are already let. */
export function offersView(form, sites) {
  const fields = new Fields([...SPECS, BASIS, TYPED]);
  const [warnings, tiles] = [el("div.stack"), el("dl.tiles.sum")];
  const [table, lead, proof] = [new Table("offers"), el("p.lead.after"), el("p.lead.after")];
  const figure = new Figure("The range of profit", lead);
  let shown;

  function uncertainty() {
    const { demand_uncertainty: each, correlation } = fields.read();
    return { demand_uncertainty: each.length > 1 ? each : each[0], correlation };
  }

  // An uncertainty for each retailer follows its name. A new name is a gap that has to be filled.
  form.addEventListener("relist", ({ detail: rows }) => {
    const [field, before] = [fields.get("demand_uncertainty"), retailerNames(form, Infinity)];
    const { value: each = [], spec } = field;
    const its = ([name]) => textFor(each[before.indexOf(name)] ?? `${name}?`, spec);
    if (each.length > 1 && each.length === before.length) field.text = rows.map(its).join("; ");
  });

  /** The body of POST /offers, which the site lists and the offer sheet build on. */
  function question() {
    const keep = sites().lacks() ? {} : sites().keep();
    return {
      scenario: form.read(),
      ...uncertainty(),
      ...(Object.keys(keep).length > 0 && { keep }),
    };
  }

  const ask = (json, signal) => recall({ path: "offers", json }, signal);

  async function load(signal) {
    const json = question();
    return { json, answer: await ask(json, signal) };
  }

  function show(latest) {
    const { json, answer } = (shown = latest);
    const { profit, profit_at_equilibrium_prices: plain, certificate } = answer;
    const money = moneyIn(json.scenario, answer);
    fill(warnings, viewNotices([...answer.warnings, ...sites().unused()]));
    fill(tiles, offerTiles(money, answer));
    table.show(offerColumns(json.scenario, money, answer.retailers), answer.retailers);
    fill(
      proof,
      `A retailer takes what it wants at its price, up to its cap, so demand never exceeds the ${goodsOf(json.scenario)}. `,
      `No other offers could add more than ${percent(Math.max(certificate.leader_gap, 0), 2)} of the expected rent and saving.`,
    );
    const labels = ["These offers", "Prices for certain demand"];
    const both = [profit, plain];
    const gain = profit.net_profit - plain.net_profit;
    figure.rename(`The range of ${money.profit}`);
    figure.draw({
      ...spans(labels, `${upperFirst(money.profit)}, ${money.unit}`, amount),
      datasets: [
        series(
          "Nine times in ten",
          both.map((its) => [its.net_p5 * money.scale, its.net_p95 * money.scale]),
          [COLOURS[0], GREY],
          {
            order: 1,
            maxBarThickness: 30,
            borderRadius: 3,
            borderSkipped: false,
            pointStyle: "rect",
          },
        ),
        dots(
          "Expected",
          both.map((its, place) => ({ x: its.net_profit * money.scale, y: labels[place] })),
          INK,
          { pointRadius: 6, backgroundColor: "white" },
        ),
      ],
    });
    fill(
      lead,
      `The prices of the Prices view are best only if demand is as forecast. Capped at their own shares they would bring a ${money.profit} of ${money.write(plain.net_profit)} ${money.unit} on average${money.caveat && `, ${money.caveat}`}`,
      gain > 1e-4 * plain.expected
        ? [", and ", el("strong", `these offers earn ${money.write(gain)} ${money.unit} more`), "."]
        : ", as these offers do.",
    );
  }

  const lacks = () =>
    form.text("scheme") === "global" && {
      heading: "Offers need another scheme",
      text: "Offers aim at the operator's own profit, so the scheme that is best for the whole market has none.",
      label: "Use a price for each retailer",
      action: () => form.update({ scheme: "non_uniform" }),
    };

  function mark(errors) {
    const atKeep = errors.find(({ pointer }) => pointer.startsWith("/keep"));
    const atField = form.markWith(fields, errors);
    return atKeep ? `Under Site lists, in \`keep\`: ${atKeep.detail}` : atField;
  }

  figure.frame.classList.add("short");
  const actions = [csvButton, curlButton].map((make) =>
    make("offers", () => ({ path: "offers", json: shown.json })),
  );
  const own = ownPrices(form, { fields, lacks, question, ask });
  const view = analysis(
    form,
    {
      heading: "Offers that survive uncertain demand",
      about:
        "Nobody knows demand to 10%. An offer is a price and a cap, chosen for the highest profit on average.",
      fields,
      controls: SPECS.map(({ name }) => fields.get(name).element),
      lacks,
      load,
      show,
      mark,
    },
    tiles,
    warnings,
    card("Offers", actions, table.element, proof),
    figure.element,
  );
  view.options.addEventListener("input", own.follow);
  return {
    title: "Offers",
    element: el("div.stack", view.element, own.element),
    fields,
    options: view.options,
    lacks,
    uncertainty,
    question,
    ask,
    hasTried: () => Boolean(fields.get(TYPED.name).text),
    follow: () => [view, own].forEach((part) => part.follow()),
    open: () => [view, own].forEach((part) => part.open()),
  };
}
