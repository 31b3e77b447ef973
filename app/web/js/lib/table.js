// Tables. A long one is shown a page at a time, so its length costs nothing.

import { button, el, fill, symbol } from "./dom.js";
import { whole } from "./format.js";

export class Pager {
  page = 0;

  constructor(subject, size, onTurn) {
    const turn = (label, step) => {
      const go = () => {
        this.page += step;
        onTurn();
      };
      return button(label, go, { "aria-label": `${label}: ${subject}` });
    };
    this.size = size;
    [this.back, this.place, this.next] = [turn("Previous", -1), el("span"), turn("Next", 1)];
    this.element = el("div.pager", { hidden: true }, this.back, this.place, this.next);
  }

  /** The current page of `rows`; `first` is then the index of its first row. */
  slice(rows) {
    const lastPage = Math.max(Math.ceil(rows.length / this.size) - 1, 0);
    this.page = Math.min(this.page, lastPage);
    this.first = this.page * this.size;
    const shown = rows.slice(this.first, this.first + this.size);
    const last = this.first + shown.length;
    this.place.textContent = `${whole(this.first + 1)}–${whole(last)} of ${whole(rows.length)}`;
    this.back.disabled = this.page === 0;
    this.next.disabled = this.page === lastPage;
    this.element.hidden = lastPage === 0;
    return shown;
  }
}

/** A search box for a table. `among(rows, textOf)` gives the rows that it finds. */
export function finder(label, oninput) {
  const element = el("input.filter", {
    type: "search",
    placeholder: label,
    "aria-label": label,
    oninput,
  });
  function among(rows, textOf) {
    const wanted = element.hidden ? "" : element.value.trim().toLowerCase();
    return wanted ? rows.filter((row) => textOf(row).toLowerCase().includes(wanted)) : rows;
  }
  return { element, among };
}

export const heading = ({ label, symbol: text, unit }) => [
  label,
  symbol(text),
  unit && el("small", unit),
];

/** A column is {label, symbol, unit, words, cell(row)}; the first heads its row. False is skipped. */
export class Table {
  constructor(subject, pageSize = 20) {
    this.table = el("table");
    this.pager = new Pager(subject, pageSize, () => this.#draw());
    const frame = { tabindex: 0, role: "group", "aria-label": `Table: ${subject}` };
    this.element = el("div", el("div.scroller", frame, this.table), this.pager.element);
  }

  show(columns, rows) {
    Object.assign(this, { columns: columns.filter(Boolean), rows });
    this.#draw();
  }

  /** Turn to the page that holds this row, at the next `show`. */
  turnTo(index) {
    this.pager.page = Math.floor(Math.max(index, 0) / this.pager.size);
  }

  #draw() {
    const kind = (column) => (column.words ? "words" : null);
    const head = (column) => el("th", { scope: "col", class: kind(column) }, heading(column));
    const line = (row) =>
      this.columns.map((column, index) =>
        index
          ? el("td", { class: kind(column) }, column.cell(row))
          : el("th", { scope: "row" }, column.cell(row)),
      );
    const { key } = this.table.querySelector(":focus")?.dataset ?? {};
    fill(
      this.table,
      el("thead", el("tr", this.columns.map(head))),
      el(
        "tbody",
        this.pager.slice(this.rows).map((row) => el("tr", line(row))),
      ),
    );
    if (key !== undefined) this.focus(key);
  }

  /** Focus the control with this `data-key`. It keeps the focus when the table is drawn again. */
  focus(key) {
    const controls = [...this.table.querySelectorAll("[data-key]")];
    controls.find(({ dataset }) => dataset.key === key)?.focus({ preventScroll: true });
  }
}
