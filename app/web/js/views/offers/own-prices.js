// Prices and caps of the user's own, tried on the market.

import { call, invalid, recall } from "../../lib/api.js";
import { button, card, el, fill, notices, optionsChanged, tile } from "../../lib/dom.js";
import { csvButton, curlButton } from "../../lib/export.js";
import { choiceButtons } from "../../lib/fields.js";
import { NONE, change, percent, plain, posted } from "../../lib/format.js";
import { readNumber } from "../../lib/numbers.js";
import { Result } from "../../lib/result.js";
import { questionSpec } from "../../lib/schema.js";
import { Table } from "../../lib/table.js";
import { fromJson } from "../../scenario/link.js";
import { goodsOf, moneyIn } from "../money.js";
import { isAboutScenario } from "../warnings.js";

const NO_OFFER = /^(none|no offer|-|–)$/i;
const TERMS = [
  ["price", "prices", "120, or “none” for no offer"],
  ["cap", "max_fractions", "25%"],
].map(([label, member, example]) => ({ label, member, spec: questionSpec(member, { example }) }));

export const BASIS = {
  name: "basis",
  label: "Try them",
  options: {
    offers: "With caps, under uncertain demand",
    forecast: "Without caps, on the forecast",
  },
};
/** What was typed, as the JSON of a list of [name, price, cap], so that links keep it. */
export const TYPED = { name: "own", label: "Your prices", text: true };

const areTyped = (rows) =>
  rows.every((row) => row.length === 3 && row.every((text) => typeof text === "string"));

/** `offers` has the view's `fields`, `lacks()`, `question()` and `ask()`. */
export function ownPrices(form, offers) {
  const [basis, held] = [BASIS, TYPED].map(({ name }) => offers.fields.get(name));
  const [editor, answers] = [new Table("your prices", 10), new Table("answers to your prices", 10)];
  const [warnings, tiles, choices] = [
    el("div.stack"),
    el("dl.tiles.flat"),
    el("div.actions.choices"),
  ];
  let [suggested, drawn, request] = [[], "", null];

  const typed = () =>
    new Map((fromJson(held.text, areTyped) ?? []).map(([name, ...texts]) => [name, texts]));

  function keep(name, place, text) {
    const all = typed();
    all.set(name, (all.get(name) ?? ["", ""]).with(place, text));
    const rows = [...all].filter(([, texts]) => texts.some(Boolean)).map((row) => row.flat());
    drawn = held.text = rows.length ? JSON.stringify(rows) : "";
    result.runSoon();
  }

  function drawEditor(rows, money, hasCaps) {
    const state = JSON.stringify([rows, money.priceUnit, hasCaps]);
    if (state === suggested.state && held.text === drawn) return;
    [suggested, drawn] = [Object.assign(rows, { state }), held.text];
    const input = (place, placeholder) => (row) =>
      el("input", {
        name: `/${TERMS[place].member}/${rows.indexOf(row)}`,
        value: typed().get(row.name)?.[place],
        placeholder: placeholder(row),
        autocomplete: "off",
        "aria-label": `Your ${TERMS[place].label} for ${row.name}`,
        oninput: ({ target }) => keep(row.name, place, target.value),
      });
    editor.show(
      [
        { label: "Retailer", cell: (row) => row.name },
        {
          label: "Your price",
          unit: money.priceUnit,
          cell: input(0, ({ price }) => (price === null ? "none" : posted(price))),
        },
        hasCaps && {
          label: "Your cap",
          unit: "together, at most what is free",
          cell: input(1, ({ cap }) => percent(cap)),
        },
      ],
      rows,
    );
  }

  function termsOf(rows, place) {
    const [{ member, spec }, all] = [TERMS[place], typed()];
    return rows.map((row, index) => {
      const text = all.get(row.name)?.[place].trim();
      if (!text) return place ? row.cap : row.price;
      if (NO_OFFER.test(text)) return place ? 0 : null;
      const { value, fault } = readNumber(text, spec);
      if (fault) throw invalid([{ pointer: `/${member}/${index}`, detail: fault }]);
      return value;
    });
  }

  async function load(signal) {
    basis.element.hidden = Boolean(offers.lacks());
    const hasCaps = !basis.element.hidden && basis.text === "offers";
    const question = hasCaps ? offers.question() : { scenario: form.read() };
    const best = await (hasCaps
      ? offers.ask(question, signal)
      : recall({ path: "equilibrium", json: question.scenario }, signal));
    signal.throwIfAborted();
    const money = moneyIn(question.scenario, best);
    const rows = best.retailers.map(({ name, posted_price: price, max_fraction: cap }) => ({
      name,
      price,
      cap,
    }));
    drawEditor(rows, money, hasCaps);
    const json = {
      ...question,
      prices: termsOf(rows, 0),
      ...(hasCaps && { max_fractions: termsOf(rows, 1) }),
    };
    const answer = await call({ path: "quote", json }, signal);
    return { json, money, answer, best: best.profit.net_profit };
  }

  function show({ json, money, answer, best }) {
    const { profit, leased_fraction: leased } = answer;
    const [earned, unit] = money.tile(profit?.net_profit);
    const [hasCaps, goods] = ["max_fractions" in json, goodsOf(json.scenario)];
    request = { path: "quote", json };
    const shutOut = answer.retailers.filter(
      (row, index) => json.prices[index] !== null && row.max_fraction === 0,
    );
    const advice = shutOut.slice(0, 3).map(({ name }) => ({
      about: name,
      message: " has a price but a cap of 0%. Give it a cap too.",
    }));
    fill(
      warnings,
      notices([...advice, ...answer.warnings.filter((warning) => !isAboutScenario(warning))]),
    );
    fill(
      tiles,
      tile(`Your ${hasCaps ? "expected " : ""}${money.profit}`, earned, [
        unit,
        money.caveat && `, ${money.caveat}`,
      ]),
      tile(
        hasCaps ? "Against the best offers" : "Against the best prices",
        change(profit && profit.net_profit * money.scale, best * money.scale),
        `which give ${money.write(best)}`,
      ),
      hasCaps &&
        tile(
          "Your range",
          `${money.write(profit.net_p5)} to ${money.write(profit.net_p95)}`,
          "nine times in ten",
        ),
      tile(answer.oversubscribed ? "Demand" : "Leased", percent(leased), `of the ${goods}`),
    );
    answers.show(
      [
        { label: "Retailer", cell: (row) => row.name },
        { label: "Price, as read", cell: (row) => row.asked },
        hasCaps && { label: "Cap", cell: (row) => percent(row.max_fraction) },
        { label: hasCaps ? "Expected to take" : "Takes", cell: (row) => percent(row.fraction) },
        {
          label: hasCaps ? "Expected bill" : "Bill",
          unit: money.unit,
          cell: (row) => money.write(row.rent),
        },
      ],
      answer.retailers.map((row, index) => ({
        ...row,
        asked: json.prices[index] === null ? NONE : plain(json.prices[index]),
      })),
    );
  }

  function mark(errors) {
    const error = errors.find(({ pointer }) => /^\/(prices|max_fractions)/.test(pointer));
    fill(choices);
    for (const input of editor.table.querySelectorAll("input")) {
      input.ariaInvalid = input.name === error?.pointer ? "true" : null;
      const { spec } = TERMS.find(({ member }) => input.name.includes(member));
      if (input.ariaInvalid)
        fill(choices, choiceButtons(input, readNumber(input.value, spec).choices ?? []));
    }
    if (!error) return errors.length ? form.markWith(offers.fields, errors) : undefined;
    const [, member, index] = error.pointer.split("/");
    const label = member === "prices" ? "Price" : "Cap";
    return `${index ? `${label} for “${suggested[index].name}”` : `${label}s`}: ${error.detail}`;
  }

  const downloads = el(
    "div.actions",
    [csvButton, curlButton].map((make) => make("your prices", () => request)),
  );
  const result = new Result({ load, show, mark }, tiles, warnings, answers.element, downloads);
  const clear = button("Clear my prices", () => {
    held.text = "";
    optionsChanged();
    result.run();
  });
  const body = el(
    "div.pair.own-prices",
    { hidden: true },
    el("div.stack", basis.element, editor.element, choices, el("div.actions", clear)),
    result.element,
  );
  const start = button("Enter prices", () => {
    expand();
    basis.control.focus();
  });

  function expand() {
    [body.hidden, start.hidden] = [false, true];
    result.open();
  }

  basis.control.oninput = () => result.run();
  const about = el(
    "p.lead",
    "Round the prices, or change them, and see what the retailers would take. An empty box keeps the figure shown in it.",
  );
  return {
    element: card("Try your own prices", start, about, body),
    follow: () => result.follow(),
    open: () => (held.text || !body.hidden) && expand(),
  };
}
