// Labelled form fields, their values, and the faults marked on them.

import { invalid } from "./api.js";
import { el, fill, newId, prose, symbol } from "./dom.js";
import { NOT_A_NUMBER, parseNumber } from "./format.js";

/**
 * A spec has `name`, `label`, and optionally `symbol`, `unit`, `hint`, `value`, `placeholder`,
 * `pointer` (where the API reports its faults; by default from the name) and one of `options`
 * ({value: label}), `text` (of several `lines`, perhaps) and `list` (of numbers). Otherwise it is
 * one number. An `optional` number or list may be left empty.
 */
export class Field {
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
      "aria-describedby": `${id}-unit ${id}-fault ${id}-hint`,
    });
    this.unit = el("span.unit", { id: `${id}-unit` }, spec.unit);
    this.hint = el("p.hint", { id: `${id}-hint` }, spec.hint);
    this.fault = el("p.fault", { id: `${id}-fault` });
    this.element = el(
      "div.field",
      el("label", { for: id }, spec.label, symbol(spec.symbol)),
      el("div.control", this.control, this.unit),
      this.fault,
      this.hint,
    );
    if (spec.options) this.offer(Object.entries(spec.options));
    this.text = this.initial;
  }

  get initial() {
    return String(this.spec.value ?? Object.keys(this.spec.options ?? {})[0] ?? "");
  }

  get text() {
    return this.control.value;
  }

  set text(text) {
    this.control.value = text;
  }

  /** The value to send: undefined if left empty, NaN (also inside a list) if unreadable. */
  get value() {
    const { options, text, list, optional } = this.spec;
    if (options) return this.text || undefined;
    if (text) return this.text.trim() || undefined;
    if (optional && !this.text.trim()) return undefined;
    if (!list) return parseNumber(this.text);
    return this.text
      .trim()
      .split(/[,;]?\s+/)
      .map(parseNumber);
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

  mark(detail) {
    fill(this.fault, detail && prose(detail));
    this.control.ariaInvalid = detail ? "true" : null;
  }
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

  get(name) {
    return this.all.find((field) => field.spec.name === name);
  }

  /** {name: value} of the fields that are filled in. Throws a Problem if any is unreadable. */
  read() {
    const faults = this.shown
      .filter((field) => [field.value].flat().some(Number.isNaN))
      .map(({ pointer, spec }) => ({
        pointer,
        detail: spec.list ? "Enter numbers with spaces between them." : NOT_A_NUMBER,
      }));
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
      field.mark(error?.detail);
      if (!error) continue;
      reveal(field.element);
      marked.push(`${field.spec.label}: ${error.detail}`);
    }
    return marked[0];
  }
}

export function reveal(element) {
  const group = element.closest("details");
  if (!group) return;
  group.open = true;
  reveal(group.parentElement);
}

export function form(onSubmit, ...content) {
  const onsubmit = (event) => {
    event.preventDefault();
    onSubmit();
  };
  return el("form.options", { onsubmit }, content);
}
