// Prices and totals as one input varies.

import { call } from "../../lib/api.js";
import { COLOURS, Figure, GREY, axis, line, marker, ratioAxis } from "../../lib/chart.js";
import { badge, card, el, fill, optionsChanged } from "../../lib/dom.js";
import { csvButton, curlButton } from "../../lib/export.js";
import { Fields } from "../../lib/fields.js";
import { lowerFirst, percent, posted } from "../../lib/format.js";
import { schema } from "../../lib/schema.js";
import { Table } from "../../lib/table.js";
import { analysis } from "../analysis.js";
import { measuresOf } from "../measures.js";
import { areKnown, moneyIn, tariffOf } from "../money.js";
import { viewNotices } from "../warnings.js";
import { inputsOf, rangeOf, valuesOf, written } from "./inputs.js";

const SCHEMES = schema.scenario.scheme.choices;
// Offers cost a search for each value. So do most values of a radio field under 3GPP's models.
const [STEPS, COSTLY_STEPS] = [30, 12];
// Schemes often coincide, so each has a dash pattern that shows over the one before.
const DASHES = [[], [], [3, 5]];

const PER_RETAILER = {
  prices: { label: "Each retailer's price", axis: "Price", member: "posted_price", write: posted },
  fractions: {
    label: "Each retailer's share rented",
    axis: "Share rented",
    member: "fraction",
    write: percent,
  },
};

const shownFor = (money) => ({ ...measuresOf(money), ...PER_RETAILER });
const choicesFor = (hasCosts) =>
  Object.entries(shownFor({ hasCosts, hasFill: true })).map(([name, { label }]) => [name, label]);

/** A total under each scheme, as a list of {label, values, style}. */
function schemeCurves({ of }, rows, scheme) {
  const rowsOf = Object.groupBy(rows, (row) => row.scheme);
  const curves = Object.keys(rowsOf).map((name, index) => ({
    label: SCHEMES[name],
    values: rowsOf[name].map(of),
    colour: COLOURS[index],
    style: { borderDash: DASHES[index], order: -index, borderWidth: index === 2 ? 3 : 2 },
  }));
  if (!rows.every((row) => row.poisson)) return curves;
  const values = rowsOf[scheme].map((row) => of(row.poisson));
  return [
    ...curves,
    {
      label: `${SCHEMES[scheme]}, on random sites`,
      values,
      colour: GREY,
      style: { borderDash: [8, 4] },
    },
  ];
}

/** The rows with their prices as they are quoted, which may depend on the swept size. */
function quotedRows(rows, { scenario, parameter }) {
  return rows.map((row) => {
    const cache = parameter === "cache.size_gb" ? { size_gb: row.value } : scenario.cache;
    const { quoted } = tariffOf({ ...scenario, cache });
    return {
      ...row,
      lowest_price: quoted(row.lowest_price),
      highest_price: quoted(row.highest_price),
      retailers: row.retailers?.map((its) => ({ ...its, posted_price: quoted(its.posted_price) })),
    };
  });
}

/** A sweep of a large market has no retailers, only the ends of its prices. */
const priceEndCurves = (rows) =>
  Object.entries({ highest_price: "Highest price", lowest_price: "Lowest price" }).map(
    ([member, label], index) => ({
      label,
      values: rows.map((row) => row[member]),
      colour: COLOURS[index],
    }),
  );

/** The same for the retailers that rent most, under the scenario's scheme. */
function retailerCurves({ member }, all, scheme) {
  const rows = all.filter((row) => row.scheme === scheme);
  if (rows.some((row) => !row.retailers)) return member === "fraction" ? [] : priceEndCurves(rows);
  const markets = rows.map((row) => new Map(row.retailers.map((each) => [each.name, each])));
  const rented = new Map();
  for (const market of markets)
    for (const [name, { fraction }] of market) rented.set(name, (rented.get(name) ?? 0) + fraction);
  const largest = [...rented]
    .filter(([, sum]) => sum)
    .sort((a, b) => b[1] - a[1])
    .slice(0, COLOURS.length);
  return largest.map(([label], index) => ({
    label,
    values: markets.map((market) => market.get(label)?.[member] ?? null),
    colour: COLOURS[index],
    style: { pointRadius: 1.5 },
  }));
}

export function sweepView(form, { deal }) {
  const fields = new Fields([
    { name: "parameter", label: "Vary", options: {} },
    { name: "from", label: "From", optional: true },
    { name: "to", label: "To", optional: true },
    { name: "count", label: "Steps", placeholder: "Round ones", optional: true, whole: true },
    { name: "spacing", label: "Spacing", options: { even: "Equal steps", ratio: "Equal ratios" } },
    {
      name: "measure",
      label: "Show",
      options: Object.fromEntries(choicesFor(true)),
    },
    {
      name: "basis",
      label: "Of",
      options: {
        auto: "The offers, once terms are agreed",
        offers: "The offers, as in the headline",
        forecast: "The equilibrium under an exact forecast",
      },
    },
  ]);
  const [parameter, from, to, , , measure, basis] = fields.all;
  const basisNote = el("p.lead.after");
  const [figure, table, warnings] = [
    new Figure("Sweep", basisNote),
    new Table("sweep", 35),
    el("div.stack"),
  ];
  const lead = el("p.lead");
  let input;
  let usual;
  let shown;

  const isOfOffers = () =>
    !deal.lacks() && (basis.text === "offers" || (basis.text === "auto" && deal.hasAgreed()));

  /** Offer the inputs that this scenario has. Ends that are left empty follow its value. */
  function arrange() {
    const [inputs, before] = [inputsOf(form), parameter.text];
    const isSize = ({ name }) => name.startsWith("cache.size");
    inputs.sort((a, b) => isSize(b) - isSize(a));
    parameter.offer(inputs.map(({ name, label }) => [name, label]));
    if (before && before !== parameter.text) from.text = to.text = "";
    measure.offer(choicesFor(areKnown(form.costs)));
    input = inputs.find(({ name }) => name === parameter.text);
    const { unit, units, percent, limits, whole, fractional, example } = input;
    const isCostly =
      isOfOffers() ||
      input.name === "network.handover_margin_db" ||
      (input.name.startsWith("network.") && form.text("network.propagation") !== "power_law");
    const [low, high] = rangeOf(input);
    usual = { from: low, to: high, most: isCostly ? COSTLY_STEPS : STEPS };
    for (const end of [from, to]) {
      Object.assign(end.spec, { unit, units, percent, limits, whole, fractional, example });
      end.control.placeholder = written(input, usual[end.spec.name]);
      end.showUnit();
    }
  }

  async function load(signal) {
    const options = { ...usual, ...fields.read() };
    const json = {
      scenario: form.read(),
      parameter: input.name,
      values: valuesOf(options, input),
      ...(isOfOffers() ? { offers: deal.terms() } : { schemes: Object.keys(SCHEMES) }),
    };
    const request = { path: "sweep", json };
    return {
      varied: input,
      request,
      inRatios: options.spacing === "ratio",
      answer: await call(request, signal),
    };
  }

  function show(latest = shown) {
    const { varied, answer, request, inRatios } = (shown = latest);
    const { values, scenario, offers } = request.json;
    const money = moneyIn(scenario, ...answer.rows);
    const choices = shownFor({ ...money, hasFill: true });
    const chosen = choices[measure.text] ?? choices.profit;
    const { label, note, write, member } = chosen;
    const unit = write === posted ? money.priceUnit : chosen.isMoney && money.unit;
    const [across, up] = [varied.percent ? 100 : 1, write === percent ? 100 : 1];
    const rows = quotedRows(answer.rows, request.json);
    const curves = (member ? retailerCurves : schemeCurves)(chosen, rows, scenario.scheme);

    fill(warnings, viewNotices(answer.warnings));
    fill(
      lead,
      member
        ? `${SCHEMES[scenario.scheme]}. A small market shows up to ${COLOURS.length} retailers that rent most; a large one, only its highest and lowest price.`
        : `${label}${offers ? "" : " under each scheme"}${note ? `, ${note}` : ""}.`,
      " The CSV file has every total.",
    );
    fill(
      basisNote,
      offers
        ? `These are means over uncertain demand, as the headline is${offers.agreed ? ", with the agreed terms held" : ""}.`
        : "This is the equilibrium under an exact forecast, with no agreed terms, so it differs from the headline.",
    );
    figure.rename(`${label} as ${lowerFirst(varied.label)} varies${note ? `, ${note}` : ""}`);
    const titleOf = (...parts) =>
      parts.filter((part, at) => part && part !== parts[at - 1]?.toLowerCase()).join(", ");
    figure.draw({
      x: (inRatios ? ratioAxis : axis)(titleOf(varied.label, varied.percent ? "%" : varied.unit), {
        min: across * values[0],
        max: across * values.at(-1),
      }),
      y: axis(titleOf(chosen.axis ?? label, up === 100 ? "%" : unit)),
      write: (value) => write(value / up),
      plugins:
        varied.value === undefined
          ? []
          : [marker(`Now: ${written(varied, varied.value)}`, across * varied.value)],
      datasets: curves.map((curve) =>
        line(
          curve.label,
          curve.values.map((y, at) => ({ x: across * values[at], y: y === null ? null : up * y })),
          curve.colour,
          curve.style,
        ),
      ),
    });
    const first = {
      ...varied,
      cell: (at) => [
        written(varied, values[at]),
        values[at] === varied.value && badge("Now", "in"),
      ],
    };
    table.turnTo(values.indexOf(varied.value));
    table.show(
      [
        first,
        ...curves.map((curve) => ({
          label: curve.label,
          unit,
          cell: (at) => write(curve.values[at]),
        })),
      ],
      [...values.keys()],
    );
  }

  /** The service faults a value by its place in the list, which is nearer one end or the other. */
  function mark(errors) {
    const atEnds = errors.map(({ pointer, detail }) => ({
      pointer: pointer
        .replace(/^\/values\/0$/, "/from")
        .replace(/^\/values\/\d+$/, "/to")
        .replace(/^\/values$/, "/count"),
      detail,
    }));
    return form.markWith(fields, atEnds) ?? (errors.length ? deal.mark(errors) : undefined);
  }

  parameter.control.oninput = () => (from.text = to.text = "");
  // Every result is in the answer already, so nothing is asked again.
  measure.control.oninput = (event) => {
    event.stopPropagation();
    optionsChanged();
    if (shown) show();
  };
  const actions = [csvButton, curlButton].map((make) => make("sweep", () => shown.request));
  const view = analysis(
    form,
    { heading: "Sweep an input", fields, arrange, load, show, mark },
    warnings,
    figure.element,
    card("Values", actions, lead, table.element),
  );
  deal.watch(view.follow);
  return { ...view, title: "Sweep" };
}
