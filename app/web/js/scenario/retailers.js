// The editor of named retailers. A row is [name, share] as typed, and perhaps its own terms.

import { invalid } from "../lib/api.js";
import { button, el, fill, newId, prose } from "../lib/dom.js";
import { Fields, choiceButtons, reveal } from "../lib/fields.js";
import { counted, plain } from "../lib/format.js";
import { readNumber } from "../lib/numbers.js";
import { schema, specOf, textFor } from "../lib/schema.js";
import { Pager } from "../lib/table.js";
import { applying } from "./conditions.js";
import { catalogues, lengthsIn, offerStored } from "./library.js";
import { OWN_TERMS, REPORT, inherited, readTerms, termAt, textsOf } from "./own-terms.js";
import { OWN } from "./specs.js";

const MEMBERS = ["name", "share"];
export const SHARE = specOf("share", schema.scenario[`${OWN}share`], {
  optional: false,
  example: "35 or 1.2 million",
});

export const EXAMPLE_ROWS = [
  ["Retailer A", "50"],
  ["Retailer B", "30"],
  ["Retailer C", "20"],
];

export const hasNoShare = ([, share]) => readNumber(share, SHARE).value === 0;

export class RetailerEditor {
  /** The warnings with which the list was read: {name, warnings}, or null. */
  doubts = null;
  #rows = [];
  #list = el("div.editor-rows");
  #note = el("p.understood");
  #fault = el("p.fault", { id: newId() });
  #choices = el("div.actions.choices");
  #pager = new Pager("named retailers", 10, () => this.#draw());
  #unfold = button("", () => this.#fold(!this.#isFolded), { class: "link" });
  #isFolded = true;
  /** The rows that came without a share. One that is typed down to 0 stays where it is. */
  #idle = new Set();
  #add = button("Add a retailer", () => this.#append());
  // One set of fields serves whichever row is open.
  #terms = new Fields(OWN_TERMS);
  #panel = el(
    "div.own-terms",
    { oninput: (event) => this.#keepTerms(event) },
    this.#terms.elements,
  );
  #open;

  constructor(form, onChange) {
    Object.assign(this, { form, onChange });
    this.element = el(
      "div.editor",
      el("div.editor-row.hint", el("span", "Name"), el("span", "Share")),
      this.#list,
      this.#note,
      this.#fault,
      this.#choices,
      this.#pager.element,
      this.#unfold,
      el(
        "p.hint",
        "Shares can be on any scale. Under ⋯ a retailer can have its own catalogue, placement and surcharge.",
      ),
      this.#add,
    );
  }

  get rows() {
    return this.#rows;
  }

  set rows(rows) {
    this.#rows = rows.map(([name, share, own]) => {
      const row = [String(name), String(textFor(share))];
      return own && Object.keys(own).length ? [...row, { ...own }] : row;
    });
    [this.#pager.page, this.#open, this.doubts] = [0, undefined, null];
    this.#idle = new Set(this.#rows.filter(hasNoShare));
    this.#isFolded = true;
    fill(this.#note);
    this.#draw();
  }

  /** The API's list. Throws a Problem at the first thing that is missing or unreadable. */
  read() {
    const fault = (at, detail) => invalid([{ pointer: `/retailers${at}`, detail }]);
    if (!this.#rows.length) throw fault("", "Add at least one retailer.");
    return this.#rows.map(([name, typed, own], index) => {
      const { value: share, fault: detail } = readNumber(typed, SHARE);
      if (!name.trim()) throw fault(`/${index}/name`, "Enter a name.");
      if (detail) throw fault(`/${index}/share`, detail);
      const terms = own && readTerms(own, this.form.text("money"), `/retailers/${index}`);
      return { name, share, ...terms };
    });
  }

  /** Give a row a stored viewing report. Its own sizes then replace one size for all. */
  attach(row, id) {
    const own = { ...row[2], ...(id && inherited(this.form, row[2])), [REPORT]: id };
    if (lengthsIn(id)) delete own["catalogue.video_size_gb"];
    if (!id) delete own[REPORT];
    this.setTerms(row, own);
  }

  setTerms(row, own) {
    row[2] = own;
    this.#draw();
    this.onChange();
  }

  /** Mark the list's first fault at its row, and return it in words. */
  mark(errors) {
    const { error, index, members, isOwn } = this.#firstOf(errors);
    this.faulty = members[0] && `${index}/${members[0]}`;
    if (this.#idle.delete(this.#rows[index])) this.#draw();
    const name = isOwn && this.#rows[index][0].trim();
    const numbered = index ? `Retailer ${Number(index) + 1}` : "Retailers";
    const words = error && `${name ? `In the own terms of “${name}”` : numbered}: ${error.detail}`;
    const inOpenRow = error && this.#rows[index] === this.#open;
    const inTerms = inOpenRow ? [{ ...error, pointer: termAt(members, error.detail) }] : [];
    fill(this.#fault, (!this.#terms.mark(inTerms) && words && prose(words)) || null);
    this.#markInputs();
    if (isOwn && !inOpenRow) this.#choices.append(this.wayTo(errors));
    if (error) reveal(this.element);
    return words || undefined;
  }

  /** A button that opens a retailer's own terms, if the list's first fault lies there. */
  wayTo(errors) {
    const { index, isOwn } = this.#firstOf(errors);
    return isOwn && button("Show the field", () => this.#showTerms(index, errors));
  }

  /** Follow the scenario and the stored reports. */
  arrange() {
    if (!this.#open) return;
    const is = textsOf(this.#open[2] ?? {}, this.form.text("money"));
    const shown = applying(OWN_TERMS, is);
    offerStored(this.#terms.get(REPORT), catalogues, this.form.fileNames);
    for (const field of this.#terms.all) {
      field.element.hidden = !shown.includes(field.spec);
      field.showUnit(this.form.currency);
      if (field.spec.optional) field.suggest(field.spec.defaultOf(is));
    }
  }

  #firstOf(errors) {
    const error = !this.element.hidden && errors.find((e) => e.pointer.startsWith("/retailers"));
    const [, , index, ...members] = error ? error.pointer.split("/") : [];
    const isOwn = members.length > 0 && !MEMBERS.includes(members[0]) && index in this.#rows;
    return { error, index, members, isOwn };
  }

  #keepTerms({ target }) {
    if (target.name === REPORT && lengthsIn(target.value)) {
      this.#terms.get("catalogue.video_size_gb").text = "";
    }
    const taken = target.name === REPORT ? inherited(this.form, this.#open[2]) : {};
    for (const [name, text] of Object.entries(taken)) this.#terms.get(name).text = text;
    // Only the fields that show are kept, and a choice of catalogue changes which those are.
    this.#open[2] = { ...this.#terms.changes, ...taken };
    this.#panel.previousSibling.classList.toggle("own", Object.keys(this.#open[2]).length > 0);
  }

  #markInputs() {
    fill(this.#choices);
    for (const input of this.#list.querySelectorAll(".editor-row input")) {
      const isFaulty = input.name === this.faulty;
      input.ariaInvalid = isFaulty ? "true" : null;
      input.setAttribute("aria-describedby", isFaulty ? this.#fault.id : "");
      if (!isFaulty || !input.name.endsWith("share")) continue;
      fill(this.#choices, choiceButtons(input, readNumber(input.value, SHARE).choices ?? []));
    }
  }

  #append() {
    this.#rows.push([`Retailer ${this.#rows.length + 1}`, "0"]);
    this.#pager.page = Infinity;
    this.#draw();
    const name = this.#list.lastChild.firstChild;
    name.focus();
    name.select();
    this.onChange();
  }

  #fold(isFolded) {
    this.#isFolded = isFolded;
    this.#idle = new Set(this.#rows.filter(hasNoShare));
    this.#draw();
  }

  /** The places of the rows that are not folded away. */
  get #listed() {
    return [...this.#rows.keys()].filter(
      (index) => !this.#isFolded || !this.#idle.has(this.#rows[index]),
    );
  }

  #remove(index) {
    this.#idle.delete(...this.#rows.splice(index, 1));
    this.#draw();
    this.#add.focus();
    this.onChange();
  }

  #toggle(row, offset) {
    this.#open = this.#open === row ? undefined : row;
    this.#draw();
    this.#list.querySelectorAll("[aria-expanded]")[offset].focus();
  }

  #showTerms(index, errors) {
    this.#open = this.#rows[index];
    this.#pager.page = Math.floor(this.#listed.indexOf(Number(index)) / this.#pager.size);
    this.#draw();
    this.mark(errors);
    this.#panel.querySelector("[aria-invalid]")?.focus();
  }

  #type(row, place, text) {
    row[place] = text;
    const { value } = place ? readNumber(text, SHARE) : {};
    const isPlain = value === undefined || String(value) === text.trim();
    fill(this.#note, !isPlain && `${row[0]}: read as ${plain(value)}`);
  }

  #draw() {
    const lines = this.#pager.slice(this.#listed).map((index, offset) => {
      const row = this.#rows[index];
      const input = (member, place) =>
        el("input", {
          name: `${index}/${member}`,
          value: row[place],
          autocomplete: "off",
          "aria-label": `Retailer ${index + 1}: ${member}`,
          oninput: ({ target }) => this.#type(row, place, target.value),
        });
      const isOpen = row === this.#open;
      const line = el(
        Object.keys(row[2] ?? {}).length ? "div.editor-row.own" : "div.editor-row",
        MEMBERS.map(input),
        button("⋯", () => this.#toggle(row, offset), {
          "aria-label": `Own terms of retailer ${index + 1}`,
          "aria-expanded": String(isOpen),
        }),
        button("×", () => this.#remove(index), { "aria-label": `Remove retailer ${index + 1}` }),
      );
      return [line, isOpen && this.#panel];
    });
    fill(this.#list, lines);
    const idle = `${counted(this.#idle.size, "retailer")} with no share`;
    fill(this.#unfold, `${this.#isFolded ? "Show" : "Hide"} ${idle}`).hidden = !this.#idle.size;
    this.#terms.changes = this.#open?.[2] ?? {};
    this.arrange();
    this.#markInputs();
  }
}
