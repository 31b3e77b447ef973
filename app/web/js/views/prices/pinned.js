// A scenario that is kept aside, and compared with the current one.

import { Problem, orRefusal, recall } from "../../lib/api.js";
import { button, card, el, fill, notices, optionsChanged } from "../../lib/dom.js";
import { Fields } from "../../lib/fields.js";
import { NONE, change } from "../../lib/format.js";
import { Table } from "../../lib/table.js";
import { factsOf } from "../../scenario/facts.js";
import { ScenarioForm } from "../../scenario/form.js";
import { entriesOf, parsed, restore } from "../../scenario/link.js";
import { accountsIn, measuresOf } from "../measures.js";
import { moneyIn } from "../money.js";
import { cellOf } from "./comparisons.js";

/** The pinned scenario is held as the text of a link, so that it travels in links itself. */
export function pinnedCard(form, reload) {
  const fields = new Fields([{ name: "pinned", label: "Pinned scenario", text: true }]);
  const held = fields.get("pinned");
  const tables = ["changed inputs", "pinned totals", "pinned retailers"].map(
    (name) => new Table(name, 10),
  );
  const [inputs, totals, retailers] = tables;
  const [lead, body] = [
    el("div.stack"),
    el(
      "div.stack",
      tables.map(({ element }) => element),
    ),
  ];
  let aside;

  function pin(text) {
    held.text = text;
    optionsChanged();
    reload();
  }

  const pinNow = () => pin(String(new URLSearchParams(entriesOf(form).entries)));
  const comparison = card(
    "Against the pinned scenario",
    [
      button("Go back to it", () => restore(form, parsed(held.text))),
      button("Pin this one instead", pinNow, { class: "export" }),
      button("Unpin", () => pin("")),
    ],
    lead,
    body,
  );
  const offer = el(
    "p.pin",
    button("Pin this scenario", pinNow, { class: "export" }),
    el("span.hint", "Then change anything, and see both side by side."),
  );

  async function load(signal) {
    if (!held.text) return null;
    restore((aside ??= new ScenarioForm()), parsed(held.text));
    try {
      const scenario = aside.read();
      const answer = await orRefusal(recall({ path: "equilibrium", json: scenario }, signal));
      return answer instanceof Problem ? answer : { scenario, answer, facts: factsOf(aside) };
    } catch (problem) {
      if (problem.errors?.length) return problem;
      throw problem;
    }
  }

  function show({ before, answer, money }) {
    const hadFocus = element.contains(document.activeElement);
    [offer.hidden, comparison.hidden, body.hidden] = [Boolean(before), !before, true];
    if (hadFocus) (before ? comparison : offer).querySelector("button").focus();
    if (!before) return;
    if (before instanceof Problem)
      return fill(lead, notices([{ message: `It cannot be priced. ${before.message}` }]));
    const changed = changedFacts(before.facts, factsOf(form));
    fill(
      lead,
      !changed.length && el("p.lead", "Nothing differs yet. Change the scenario to compare."),
    );
    body.hidden = !changed.length;
    inputs.show(
      [
        { label: "What differs", cell: ({ label }) => label },
        { label: "Pinned", words: true, cell: ({ old }) => old },
        { label: "Now", words: true, cell: ({ now }) => el("strong", now) },
      ],
      changed,
    );
    const then = moneyIn(before.scenario, before.answer);
    const either = {
      hasCosts: then.hasCosts || money.hasCosts,
      hasFill: then.hasFill || money.hasFill,
    };
    const measures = measuresOf({ ...either, caveat: either.hasCosts ? "" : money.caveat });
    // With costs on one side only, the other's profit is not a net one.
    const isUneven = (row) =>
      then.hasCosts !== money.hasCosts && [measures.profit, measures.equipment_cost].includes(row);
    const isComparable = (row) => !isUneven(row) && (!row.isMoney || then.unit === money.unit);
    const cell =
      (summary, { caveat }, tag) =>
      (row) =>
        isUneven(row) && caveat && row !== measures.profit
          ? "not given"
          : [isUneven(row) && caveat && el("small.change", caveat), el(tag, cellOf(summary)(row))];
    totals.show(
      [
        { label: "Result", cell: ({ label, note }) => [label, note && el("small", note)] },
        { label: "Pinned", unit: then.unit, cell: cell(before.answer, then, "span") },
        { label: "Now", unit: money.unit, cell: cell(answer, money, "strong") },
        {
          label: "Change",
          cell: (row) => (isComparable(row) ? change(row.of(answer), row.of(before.answer)) : NONE),
        },
      ],
      [...accountsIn(measures), measures.participants, measures.hits],
    );
    const [old, now] = [before.answer, answer].map(
      (each) => new Map(each.retailers.map((row) => [row.name, row])),
    );
    retailers.show(
      [
        { label: "Retailer", cell: (name) => name },
        {
          label: "Pinned price",
          unit: then.priceUnit,
          cell: (name) => then.writePrice(old.get(name)?.posted_price),
        },
        {
          label: "Price now",
          unit: money.priceUnit,
          cell: (name) => money.writePrice(now.get(name)?.posted_price),
        },
        { label: "Pinned bill", unit: then.unit, cell: (name) => then.write(old.get(name)?.rent) },
        { label: "Bill now", unit: money.unit, cell: (name) => money.write(now.get(name)?.rent) },
      ],
      [...new Set([...now.keys(), ...old.keys()])].filter(
        (name) => now.get(name)?.participates || old.get(name)?.participates,
      ),
    );
  }

  const element = el("div", offer, comparison);
  return { element, fields, load, show };
}

function changedFacts(before, after) {
  const keyed = (facts) => new Map(facts.map((fact) => [`${fact.group}/${fact.label}`, fact]));
  const [old, now] = [keyed(before), keyed(after)];
  return [...new Map([...now, ...old])].flatMap(([key, { label }]) => {
    const [was, is] = [old, now].map((facts) => facts.get(key)?.words || NONE);
    if (was !== is) return [{ label, old: was, now: is }];
    const isSame = old.get(key)?.members === now.get(key)?.members;
    return isSame ? [] : [{ label, old: was, now: `${is}, but other ones` }];
  });
}
