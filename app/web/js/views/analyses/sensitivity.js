// Which inputs move the profit most.

import { Problem, call, orRefusal, recall } from "../../lib/api.js";
import { COLOURS, Figure, series, spans } from "../../lib/chart.js";
import { button, card, el, fill, notices } from "../../lib/dom.js";
import { numbersButton } from "../../lib/export.js";
import { Fields } from "../../lib/fields.js";
import {
  NONE,
  amount,
  change,
  lowerFirst,
  rounded,
  shortened,
  signed,
  upperFirst,
} from "../../lib/format.js";
import { Table } from "../../lib/table.js";
import { analysis } from "../analysis.js";
import { measuresOf } from "../measures.js";
import { moneyIn } from "../money.js";
import { inputsOf, within, written } from "./inputs.js";

const MOST_BARS = 14;
const SPECS = [
  {
    name: "step",
    label: "Move each input by",
    options: { 10: "10%, or 1 dB", 25: "25%, or 2.5 dB", 50: "50%, or 5 dB" },
  },
  {
    name: "inputs",
    label: "Inputs",
    options: { main: "The main ones", all: "All, with each retailer's" },
  },
];

/** A lower and a higher value of an input. At a limit, one of them is the value itself. */
function endsOf(input, step) {
  const { value, decibels, whole } = input;
  const gap = decibels ? step / 10 : (Math.abs(value) * step) / 100;
  const move = whole ? Math.max(Math.round(gap), 1) : gap;
  return [value - move, value + move].map((end) => within(input, rounded(end, 12)));
}

export function sensitivityView(form, openSweep) {
  const fields = new Fields(SPECS);
  const [warnings, lead, table] = [
    el("div.stack"),
    el("p.lead.after"),
    new Table("sensitivity", 25),
  ];
  const figure = new Figure("What moves the operator's profit", lead);
  let shown;

  async function load(signal, tell) {
    const [scenario, { step, inputs: which }] = [form.read(), fields.read()];
    const answer = await recall({ path: "equilibrium", json: scenario }, signal);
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
      const values = endsOf(input, Number(step));
      const swept = await orRefusal(
        call({ path: "sweep", json: { scenario, parameter: input.name, values } }, signal),
      );
      if (swept instanceof Problem)
        refused.push({ about: `${input.label} was left out. `, message: swept.message });
      else moves.push({ input, values, profits: swept.rows.map(profit.of) });
    }
    const now = profit.of(answer);
    const swing = ({ profits }) => Math.max(now, ...profits) - Math.min(now, ...profits);
    return {
      moves: moves.sort((a, b) => swing(b) - swing(a)),
      refused,
      now,
      error: answer.derived.profit_error * answer.profit.nsp,
      money,
    };
  }

  function show(latest) {
    const { moves, refused, now, error, money } = (shown = latest);
    const drawn = moves.slice(0, MOST_BARS);
    fill(warnings, notices(refused));
    fill(
      lead,
      `The ${money.profit} is ${amount(now)} ${money.unit}${money.caveat && `, ${money.caveat}`}. Each bar moves one input, with prices set anew for it.`,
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
          label: "Input",
          cell: ({ input }) => [
            input.label,
            el("small", `${written(input, input.value)} ${input.unit}`),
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
  const about = "The inputs at the top are the ones to get right before the meeting.";
  const view = analysis(
    form,
    { heading: "Which inputs matter", about, fields, load, show },
    warnings,
    figure.element,
    card("Each input, lower and higher", download, table.element),
  );
  return { ...view, title: "Sensitivity" };
}
