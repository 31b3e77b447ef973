// The editor of named retailers. Its rows are [name, share], both as typed.

import { invalid } from "../lib/api.js";
import { button, el, fill, newId } from "../lib/dom.js";
import { reveal } from "../lib/fields.js";
import { NOT_A_NUMBER, parseNumber } from "../lib/format.js";
import { Pager } from "../lib/table.js";

const MEMBERS = ["name", "share"];

export const EXAMPLE_ROWS = [
  ["Retailer A", "50"],
  ["Retailer B", "30"],
  ["Retailer C", "20"],
];

export class RetailerEditor {
  #rows = [];
  #list = el("div.editor-rows");
  #fault = el("p.fault", { id: newId() });
  #pager = new Pager("named retailers", 10, () => this.#draw());
  #add = button("Add a retailer", () => this.#append());

  constructor(onChange) {
    this.onChange = onChange;
    this.element = el(
      "div.editor",
      el("div.editor-row.hint", el("span", "Name"), el("span", "Share")),
      this.#list,
      this.#fault,
      this.#pager.element,
      el("p.hint", "Shares can be on any scale, such as percent or subscribers."),
      this.#add,
    );
  }

  get rows() {
    return this.#rows;
  }

  set rows(rows) {
    this.#rows = rows.map(([name, share]) => [String(name), String(share)]);
    this.#pager.page = 0;
    this.#draw();
  }

  /** The API's list. Throws a Problem at the first name or share that is missing. */
  read() {
    const list = this.#rows.map(([name, share]) => ({ name, share: parseNumber(share) }));
    const fault = (at, detail) => invalid([{ pointer: `/retailers${at}`, detail }]);
    if (!list.length) throw fault("", "Add at least one retailer.");
    list.forEach(({ name, share }, index) => {
      if (!name.trim()) throw fault(`/${index}/name`, "Enter a name.");
      if (Number.isNaN(share)) throw fault(`/${index}/share`, NOT_A_NUMBER);
    });
    return list;
  }

  /** Mark the list's first fault at its row, and return it in words. */
  mark(errors) {
    const error = !this.element.hidden && errors.find((e) => e.pointer.startsWith("/retailers"));
    const [, , index, member] = error ? error.pointer.split("/") : [];
    this.faulty = member && `${index}/${member}`;
    const words =
      error && `${member ? `Retailer ${Number(index) + 1}` : "Retailers"}: ${error.detail}`;
    fill(this.#fault, words);
    this.#markInputs();
    if (error) reveal(this.element);
    return words || undefined;
  }

  #markInputs() {
    for (const input of this.#list.querySelectorAll("input")) {
      const isFaulty = input.name === this.faulty;
      input.ariaInvalid = isFaulty ? "true" : null;
      input.setAttribute("aria-describedby", isFaulty ? this.#fault.id : "");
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

  #remove(index) {
    this.#rows.splice(index, 1);
    this.#draw();
    this.#add.focus();
    this.onChange();
  }

  #draw() {
    const lines = this.#pager.slice(this.#rows).map((row, offset) => {
      const index = this.#pager.first + offset;
      const input = (member, place) =>
        el("input", {
          name: `${index}/${member}`,
          value: row[place],
          autocomplete: "off",
          "aria-label": `Retailer ${index + 1}: ${member}`,
          oninput: ({ target }) => (row[place] = target.value),
        });
      const label = { "aria-label": `Remove retailer ${index + 1}` };
      return el(
        "div.editor-row",
        MEMBERS.map(input),
        button("×", () => this.#remove(index), label),
      );
    });
    fill(this.#list, lines);
    this.#markInputs();
  }
}
