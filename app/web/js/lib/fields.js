// Labelled form fields, their values, and the faults marked on them.

import { invalid } from "./api.js";
import { button, el, fill, newId, prose, symbol } from "./dom.js";
import { inCurrency, withUnit } from "./format.js";
import { textOf } from "./numbers.js";
import { readText, textFor } from "./schema.js";

/**
 * A spec has `name`, `label`, and optionally `symbol`, `unit` (¤ stands for the currency), `hint`,
 * `value`, `placeholder`, `pointer` (where the API reports its faults; by default from the name)
 * and one of `options` ({value: label}), `text` (of several `lines`, perhaps) and `list` (of
 * numbers; with `text`, of labels). Otherwise it is one number, read as numbers.js says. An
 * `optional` one may be empty. One that is `ofFile` is an upload's option.
 */
export class Field {
  /** A function that puts a long value in a few words, if the field's owner has one. */
  summarise;

  constructor(spec) {
    const id = newId();
    this.spec = spec;
    this.pointer = spec.pointer ?? `/${spec.name.replaceAll(".", "/")}`;
    this.control = el(spec.options ? "select" : spec.lines ? "textarea" : "input", {
      id,
      name: spec.name,
      rows: spec.lines,
      placeholder: spec.placeholder,
      autocomplete: "off",
      spellcheck: "false",
      "aria-describedby": `${id}-unit ${id}-note ${id}-fault ${id}-hint`,
      oninput: () => this.#explain(),
    });
    this.unit = el("span.unit", { id: `${id}-unit` });
    this.note = el("p.understood", { id: `${id}-note` });
    this.hint = el("p.hint", { id: `${id}-hint` }, spec.hint);
    this.fault = el("p.fault", { id: `${id}-fault` });
    this.choices = el("div.actions.choices");
    this.element = el(
      "div.field",
      el("label", { for: id }, spec.label, symbol(spec.symbol)),
      el("div.control", this.control, this.unit),
      this.note,
      this.fault,
      this.choices,
      this.hint,
    );
    if (spec.options) this.offer(Object.entries(spec.options));
    this.text = this.initial;
    this.showUnit();
  }

  get initial() {
    return textFor(this.spec.value ?? Object.keys(this.spec.options ?? {})[0] ?? "", this.spec);
  }

  get text() {
    return this.control.value;
  }

  /** Takes a number too. A choice that is not on offer is kept, for the service to refuse. */
  set text(value) {
    const text = textFor(value, this.spec);
    this.control.value = text;
    if (this.control.selectedIndex < 0) {
      this.control.append(el("option", { value: text }, text));
      [this.control.value, this.offered] = [text, null];
    }
    this.#explain();
  }

  get reading() {
    return readText(this.text, this.spec);
  }

  /** The value to send; undefined if the field is empty or unreadable. */
  get value() {
    return this.reading.value;
  }

  /** The value as it was understood, with its unit. */
  get words() {
    const { options, text, percent } = this.spec;
    if (options) return this.control.selectedOptions[0]?.textContent ?? "";
    if (this.summarise && this.value) return this.summarise(this.value);
    if (text || this.value === undefined) return this.text.trim();
    return withUnit(this.value, { percent, unit: this.unit.textContent });
  }

  showUnit(currency, unit = this.spec.unit) {
    fill(this.unit, inCurrency(unit ?? "", currency) || null);
    this.#explain();
  }

  /** Show in an empty field the value that then holds, unless it has words of its own for that. */
  suggest(usual = "") {
    this.control.placeholder = this.spec.placeholder ?? textFor(usual, this.spec);
  }

  /** Replace a select's [value, label] choices, keeping its value if that is still among them. */
  offer(choices) {
    if (JSON.stringify(choices) === this.offered) return;
    this.offered = JSON.stringify(choices);
    const before = this.text;
    fill(
      this.control,
      choices.map(([value, label]) => el("option", { value }, label)),
    );
    if (choices.some(([value]) => value === before)) this.text = before;
  }

  /** Take the user to the field, wherever it is folded away. */
  focus() {
    reveal(this.element);
    this.control.focus();
  }

  mark(detail) {
    fill(this.fault, detail && prose(detail, this.spec.ofFile));
    this.control.ariaInvalid = detail ? "true" : null;
    const texts = (detail && this.reading.choices) || [];
    if (String(texts) !== this.asked) fill(this.choices, choiceButtons(this.control, texts));
    this.asked = String(texts);
  }

  /** Say what was understood, unless the text says just that. */
  #explain() {
    if (this.summarise) return void fill(this.note, this.words);
    const numbers = [this.value].flat().filter((value) => typeof value === "number");
    const typed = this.text.trim();
    const canonical = numbers.map((value) => textOf(value, this.spec)).join(" ");
    const isPlain = typed === canonical || (!this.spec.percent && /^-?\d+$/.test(typed));
    fill(this.note, numbers.length > 0 && !isPlain && `Read as ${this.words}`);
  }
}

/** Buttons that settle a doubtful number, by typing one of these texts into its input. */
export function choiceButtons(input, texts) {
  const settle = (text) => () => {
    input.value = text;
    input.focus();
    input.dispatchEvent(new Event("input", { bubbles: true }));
  };
  return texts.map((text) => button(text, settle(text), { "aria-label": `I mean ${text}` }));
}

function editsOf(fields) {
  const changed = fields.filter(({ text, initial }) => text !== initial);
  return Object.fromEntries(changed.map(({ spec, text }) => [spec.name, text]));
}

/** Fields by name. A hidden field has no value and takes no faults. */
export class Fields {
  constructor(specs) {
    this.all = specs.map((spec) => new Field(spec));
  }

  get shown() {
    return this.all.filter((field) => !field.element.hidden);
  }

  get elements() {
    return this.all.map((field) => field.element);
  }

  /** {name: text} of the fields that differ from how they began, even if they are hidden. */
  get edits() {
    return editsOf(this.all);
  }

  /** The same of those that show. */
  get changes() {
    return editsOf(this.shown);
  }

  /** Set these fields, and the others to how they began. */
  set changes(texts) {
    for (const field of this.all) field.text = texts[field.spec.name] ?? field.initial;
  }

  get(name) {
    return this.all.find((field) => field.spec.name === name);
  }

  /** {name: value} of the fields that are filled in. Throws a Problem if any is unreadable. */
  read() {
    const faults = this.shown
      .map(({ pointer, reading }) => ({ pointer, detail: reading.fault }))
      .filter(({ detail }) => detail);
    if (faults.length) throw invalid(faults);
    const filled = this.shown.filter((field) => field.value !== undefined);
    return Object.fromEntries(filled.map((field) => [field.spec.name, field.value]));
  }

  /** Mark these faults and no others. Returns the first that has a field, in words. */
  mark(errors) {
    const marked = [];
    for (const field of this.all) {
      const isMine = ({ pointer }) => `${pointer}/`.startsWith(`${field.pointer}/`);
      const error = field.element.hidden ? undefined : errors.find(isMine);
      // The service gives a limit as a share of 1, where the field takes percentages.
      const asTyped = (limit) => textOf(Number(limit), { percent: field.spec.percent });
      const detail = error?.detail.replace(/(?<=^Input should be at \w+ )[\d.]+$/, asTyped);
      field.mark(detail);
      if (!error) continue;
      reveal(field.element);
      marked.push(`${field.spec.label}: ${detail}`);
    }
    return marked[0];
  }
}

/** Unfold what holds an element. A holder that is no `details` hears "reveal". */
export function reveal(element) {
  for (let at = element; (at = at.parentElement?.closest("details"));) at.open = true;
  element.dispatchEvent(new Event("reveal", { bubbles: true }));
}

export function form(onSubmit, ...content) {
  const onsubmit = (event) => {
    event.preventDefault();
    onSubmit();
  };
  return el("form.options", { onsubmit }, content);
}
