// Which inputs move the profit most.

import { Problem, call, orRefusal } from "../../lib/api.js";
import { COLOURS, Figure, series, spans } from "../../lib/chart.js";
import { button, card, el, fill, notices } from "../../lib/dom.js";
import { numbersButton } from "../../lib/export.js";
import { Fields } from "../../lib/fields.js";
import {
  NONE,
  amount,
  change,
  lowerFirst,
  shortened,
  signed,
  upperFirst,
} from "../../lib/format.js";
import { Table } from "../../lib/table.js";
import { analysis } from "../analysis.js";
import { measuresOf } from "../measures.js";
import { moneyIn } from "../money.js";
import { askHeadline } from "../offers/deal.js";
import { inputsOf, written } from "./inputs.js";
import { rangeToTry } from "./ranges.js";

const MOST_BARS = 14;
const SPECS = [
  {
    name: "inputs",
    label: "Inputs",
    options: { main: "The main ones", all: "All, with each retailer's" },
  },
];

/** The scenario with its surcharge stated, so that it does not move with the backhaul cost. */
function withSurcharge(scenario, { economics: used }) {
  const name = "gb_per_user" in scenario.economics ? "surcharge_per_gb" : "surcharge";
  return { ...scenario, economics: { [name]: used[name] ?? undefined, ...scenario.economics } };
}

export function sensitivityView(form, { deal }, openSweep) {
  const fields = new Fields(SPECS);
  const [warnings, lead, table] = [
    el("div.stack"),
    el("p.lead.after"),
    new Table("sensitivity", 25),
  ];
  const figure = new Figure("What moves the operator's profit", lead);
  let shown;

  async function load(signal, tell) {
    const { inputs: which } = fields.read();
    const { json, answer, isExact } = await askHeadline(form, deal, signal);
    const scenario = withSurcharge(json.scenario, answer.inputs);
    const question = { scenario, ...(!isExact && { offers: deal.terms() }) };
    const money = moneyIn(scenario, answer);
    const { profit } = measuresOf(money);
    const isMain = ({ name, more }) => !more && !/^retailers\.\d/.test(name);
    const inputs = inputsOf(form).filter(
      (input) =>
        (input.value || (input.decibels && input.value === 0)) &&
        (which === "all" || isMain(input)),
    );
    const [moves, refused] = [[], []];
    for (const [done, input] of inputs.entries()) {
      tell(`Trying ${lowerFirst(input.label)} (${done + 1} of ${inputs.length})…`);
      const { values, why } = rangeToTry(input, form.guesses());
      const swept = await orRefusal(
        call({ path: "sweep", json: { ...question, parameter: input.name, values } }, signal),
      );
      if (swept instanceof Problem)
        refused.push({ about: `${input.label} was left out. `, message: swept.message });
      else moves.push({ input, values, why, profits: swept.rows.map(profit.of) });
    }
    const now = profit.of(answer);
    const swing = ({ profits }) => Math.max(now, ...profits) - Math.min(now, ...profits);
    return {
      moves: moves.sort((a, b) => swing(b) - swing(a)),
      refused,
      isHeld: Boolean(question.offers?.agreed),
      now,
      error: answer.derived.profit_error * answer.profit.nsp,
      money,
    };
  }

  function show(latest) {
    const { moves, refused, isHeld, now, error, money } = (shown = latest);
    const drawn = moves.slice(0, MOST_BARS);
    fill(warnings, notices(refused));
    fill(
      lead,
      `Each bar moves one input, and shows the change in the headline. ${isHeld ? "The agreed terms are held, and the other offers are made anew" : "Prices are set anew for it"}.`,
      error > 0 &&
        ` For the radio's inputs, a change below ${amount(error * money.scale, 2)} is within the numerical error.`,
    );
    figure.rename(`What moves the operator's ${money.profit}`);
    figure.frame.style.height = `${130 + 28 * drawn.length}px`;
    const bars = (label, end) =>
      series(
        label,
        drawn.map(({ profits }) => profits[end] - now),
        COLOURS[1 - end],
        { pointStyle: "rect", borderRadius: 2, categoryPercentage: 0.75, barPercentage: 1 },
      );
    figure.draw({
      ...spans(
        drawn.map(({ input }) => shortened(input.label, 26)),
        `Change in ${money.profit}, ${money.unit}`,
        signed,
      ),
      datasets: [bars("Input lower", 0), bars("Input higher", 1)],
    });
    const endColumns = (label, end) => [
      {
        label,
        cell: ({ input, values }) =>
          values[end] === input.value ? NONE : written(input, values[end]),
      },
      {
        label: upperFirst(money.profit),
        unit: money.unit,
        cell: ({ profits }) => [
          el("small.change", change(profits[end], now)),
          amount(profits[end]),
        ],
      },
    ];
    const sweep = ({ input }) =>
      button("Sweep", () => openSweep(input.name), {
        class: "link",
        "aria-label": `Sweep ${input.label}`,
      });
    table.show(
      [
        {
          label: "Input, and its range",
          cell: ({ input, why }) => [
            input.label,
            " ",
            el("small", `${written(input, input.value)} ${input.unit}`),
            el("span.under", why),
          ],
        },
        ...endColumns("Lower", 0),
        ...endColumns("Higher", 1),
        { label: "More", cell: sweep },
      ],
      moves,
    );
  }

  const download = numbersButton("sensitivity", () =>
    shown.moves.map(({ input, values: [low, high], profits }) => ({
      parameter: input.name,
      value: input.value,
      low,
      high,
      profit: shown.now,
      profit_at_low: profits[0],
      profit_at_high: profits[1],
    })),
  );
  const about =
    "Each input moves over a range that suits how well it is known. Those at the top are the ones to get right before the meeting.";
  const mark = (errors) =>
    form.markWith(fields, errors) ?? (errors.length ? deal.mark(errors) : undefined);
  const view = analysis(
    form,
    { heading: "Which inputs matter", about, fields, load, show, mark },
    warnings,
    figure.element,
    card("Each input, lower and higher", download, table.element),
  );
  deal.watch(view.follow);
  return { ...view, title: "Sensitivity" };
}
