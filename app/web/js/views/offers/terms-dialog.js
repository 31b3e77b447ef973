// The dialog in which one retailer's terms are agreed, declined or reopened.

import { button, el, fill, newId, prose } from "../../lib/dom.js";
import { Fields, choiceButtons } from "../../lib/fields.js";
import { textOf } from "../../lib/numbers.js";
import { tariffOf, placeOf } from "../money.js";
import { capWords, hasCap, priceWords, readCap, readPrice, termsWords } from "./agreed.js";
import { askOffers } from "./deal.js";
import { capOf, capText, floorText, hasOffer } from "./figures.js";

const SPECS = [
  { name: "price", label: "Agreed price", text: true, hint: "A price, or a change such as -20%." },
  { name: "cap", label: "Agreed cap", text: true, placeholder: "The best for this price" },
];

function capTyped({ max_fraction: share, max_sites: sites, max_storage_gb: gb }, place) {
  if (gb !== undefined) return `${textOf(gb / 1000)} TB`;
  if (sites !== undefined) return `${sites} ${place}s`;
  return share === undefined ? "" : textOf(share, { percent: true });
}

/** `edit(row, scenario, money)` opens it for a row of the offers; `onClose` gets its name. */
export function termsDialog(deal, onClose) {
  const fields = new Fields(SPECS);
  const [price, cap] = fields.all;
  const [title, now] = [el("h2", { id: newId() }), el("p.lead")];
  const refusal = el("p.fault", { role: "alert" });
  let [editing, trial] = [null, null];

  /** The terms as typed, or null. Each field says what was understood, or if `isFinal` why not. */
  function read(isFinal) {
    const { offered, unit, scenario } = editing;
    const [place, { currency }] = [placeOf(scenario), scenario.economics];
    const readings = [
      [
        price,
        readPrice(price.text, offered, tariffOf(scenario)),
        (its) => priceWords(its, currency, place),
      ],
      [cap, readCap(cap.text, unit), (its) => capWords(its, place)],
    ];
    for (const [field, { terms, fault, choices = [] }, words] of readings) {
      field.mark(isFinal ? fault : undefined);
      fill(field.note, terms && `Read as ${words(terms)}`);
      fill(field.choices, choiceButtons(field.control, choices));
    }
    const [faulty] = readings.find(([, { fault }]) => fault) ?? [];
    if (isFinal) faulty?.control.focus();
    return faulty ? null : Object.assign({}, ...readings.map(([, { terms }]) => terms));
  }

  /** Terms that the service refuses stay here, to be mended. Without `terms`, it is open again. */
  async function settle(terms) {
    const all = deal.agreed();
    if (terms === undefined) all.delete(editing.name);
    else all.set(editing.name, terms);
    trial?.abort();
    const { signal } = (trial = new AbortController());
    agree.textContent = "Checking…";
    try {
      if (terms) await askOffers({ ...deal.question(), agreed: Object.fromEntries(all) }, signal);
    } catch (problem) {
      const error = problem.errors?.find(({ pointer }) => /^\/(agreed|keep)/.test(pointer));
      if (error && !signal.aborted) return void fill(refusal, prose(error.detail));
    } finally {
      agree.textContent = "Agree";
    }
    if (signal.aborted) return;
    element.close();
    deal.settle(all);
  }

  const agree = el("button.primary", "Agree");
  const decline = button("It declined", () => settle(null));
  const reopen = button("Reopen", () => settle(undefined));
  const onsubmit = (event) => {
    event.preventDefault();
    const terms = read(true);
    if (terms) settle(terms);
  };
  const oninput = (event) => {
    // Nothing has changed until it is agreed.
    event.stopPropagation();
    trial?.abort();
    fill(refusal);
    read(false);
  };
  function onclose() {
    trial?.abort();
    onClose(editing.name);
  }
  const element = el(
    "dialog",
    { "aria-labelledby": title.id, onclose },
    el(
      "form",
      { onsubmit, oninput },
      [title, now, fields.elements, refusal],
      el(
        "div.actions",
        agree,
        decline,
        reopen,
        button("Cancel", () => element.close()),
      ),
    ),
  );

  function edit(row, scenario, money) {
    const terms = deal.agreed().get(row.name);
    const offered = hasOffer(row) ? money.quoted(row.posted_price) : null;
    const { value, unit } = capOf(row, scenario, money);
    editing = { name: row.name, offered, unit, scenario };
    fill(title, `Terms for ${row.name}`);
    const onTheTable = terms
      ? `Agreed: ${termsWords(terms, money.currency, money.place)}.`
      : `Offered: ${money.writePrice(row.posted_price)} ${money.priceUnit}, at most ${capText(row, scenario, money)}.`;
    fill(
      now,
      offered === null ? `It has ${terms === null ? "declined" : "no offer"}.` : onTheTable,
      row.floor_price != null && ` Our floor price with this cap is ${floorText(row, money)}.`,
    );
    price.showUnit(undefined, money.priceUnit);
    price.text = offered === null ? "" : textOf(offered);
    const suggested = `${textOf(value)}${unit === "%" ? "" : " "}${unit}`;
    if (terms) cap.text = hasCap(terms) ? capTyped(terms, money.place) : "";
    else cap.text = offered === null ? "" : suggested;
    const others = [
      unit !== "%" && scenario.lease === "sites" && `120 ${unit}`,
      scenario.cache.size_gb && money.isWhole && "40 TB",
    ];
    fill(
      cap.hint,
      `Such as ${[...others.filter(Boolean), "25%"].join(" or ")}. Left empty, it is chosen anew whenever the scenario changes.`,
    );
    [reopen.hidden, decline.hidden] = [terms === undefined, terms === null];
    fill(refusal);
    read(false);
    element.showModal();
    price.control.select();
  }

  return { element, edit };
}
