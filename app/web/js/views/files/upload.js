// Sends a file, asks the user whatever the service cannot tell from it, and offers what else it saw.

import { call } from "../../lib/api.js";
import { button, el, fill, newId, prose } from "../../lib/dom.js";
import { Field, Fields, form } from "../../lib/fields.js";
import { counted } from "../../lib/format.js";
import {
  choiceOf,
  isEitherOr,
  labelOf,
  optionSpecs,
  optionWords,
  optionsInName,
  storedName,
} from "./upload-options.js";

const MOST_BYTES = 256 * 2 ** 20;

function chooser(name, label, none, choices) {
  const field = new Field({ name, label, options: {} });
  field.offer([["", none], ...choices]);
  return field;
}

const chooserOf =
  (none) =>
  ([name, values]) =>
    chooser(
      name,
      labelOf(name),
      none,
      values.map((value) => [value, choiceOf(name, value)]),
    );

const byKind = (offered) =>
  Object.groupBy(Object.entries(offered), (pair) => (isEitherOr(pair) ? "eitherOrs" : "lists"));

export class Uploader {
  /** The upload, gone from the service, that the next file stands in for. */
  replacing;
  #file;
  #sent = {};
  #controller;
  #status = el("div.stack", { role: "status" });
  #refine = el("div.stack");
  #again = el("button", { disabled: true }, "Read the file again");

  /** `onRead(answer, name)` may be async. A `named` upload is stored. */
  constructor({ path, subject, formats, named, onRead }) {
    Object.assign(this, { path, named, onRead, fields: new Fields(optionSpecs(path)) });
    const id = newId();
    const onchange = () => {
      this.take(this.input.files[0]);
      this.input.value = "";
    };
    this.input = el("input.unseen", {
      id,
      type: "file",
      onchange,
      oncancel: () => (this.replacing = undefined),
    });
    const hover = (isOver) => () => zone.classList.toggle("over", isOver);
    const ondrop = (event) => {
      hover(false)();
      this.take(event.dataTransfer.files[0]);
    };
    const zone = el(
      "label.drop",
      { for: id, ondragover: hover(true), ondragleave: hover(false), ondrop },
      this.input,
      el("strong", `Drop ${subject} here, or choose a file`),
      el("small", formats),
    );
    this.element = el("div.stack", zone, this.#status, this.#refine);
    this.options = el(
      "details.more",
      el("summary", "Columns, filters and other options"),
      form(() => this.#send(), this.fields.elements, el("div.run", this.#again)),
    );
  }

  take(file) {
    if (!file) return;
    const isNew = file.name !== this.#file?.name;
    this.#file = file;
    // Options that were meant for another file would misread this one.
    for (const field of isNew || this.replacing ? this.fields.all : []) {
      if (field.value === this.#sent[field.spec.name]) field.text = "";
    }
    this.#again.disabled = false;
    this.#send(optionsInName(this.replacing?.name, file));
  }

  /** Take back the news that a file was read, once the scenario has moved on. */
  forget() {
    this.#status.querySelector(".done")?.remove();
  }

  /** The options as [name, value] pairs, with one for each condition. */
  #query() {
    const { where = "", ...options } = this.fields.read();
    const conditions = where
      .split("\n")
      .map((line) => line.trim())
      .filter(Boolean);
    return [...conditions.map((line) => ["where", line]), ...Object.entries(options)];
  }

  /** A further condition narrows the rows; any other option replaces the one before. */
  async #send(further = []) {
    for (const [name, value] of further) {
      const field = this.fields.get(name);
      if (field) field.text = name === "where" ? `${field.text}\n${value}`.trim() : value;
    }
    this.#controller?.abort();
    const { signal } = (this.#controller = new AbortController());
    const [file, options] = [this.#file, this.#query()];
    const name = storedName(file, options);
    this.#sent = this.fields.read();
    this.fields.mark([]);
    if (this.element.contains(document.activeElement)) this.input.focus();
    fill(this.#refine, this.#chips(options));
    if (file.size > MOST_BYTES) return this.#refuse({ message: "It is larger than 256 MiB." });
    fill(this.#status, el("p.notice", `Reading ${file.name}…`));
    try {
      const query = this.named ? [...options, ["name", name], ["reuse", true]] : options;
      const answer = await call({ path: this.path, query, file }, signal);
      await this.onRead(answer, name);
      if (signal.aborted) return;
      this.replacing = undefined;
      fill(this.#status, el("p.notice.done", `Read ${file.name} into the scenario.`));
      this.#suggest(answer);
    } catch (problem) {
      if (!signal.aborted) this.#refuse(problem);
    }
  }

  /** The options in force, each of which can be taken back. */
  #chips(options) {
    const chip = (option) => {
      const drop = () => {
        const kept = options.filter((other) => other !== option);
        this.fields.changes = {};
        this.#send(kept);
      };
      return button(`${optionWords(option)} ×`, drop, {
        class: "chip",
        "aria-label": `Read again without ${optionWords(option)}`,
      });
    };
    return (
      options.length > 0 && el("div.actions.chips", el("span.hint", "Read with"), options.map(chip))
    );
  }

  #refuse({ message, errors = [], candidates }) {
    if (candidates) return this.#ask(message, candidates);
    this.fields.mark(errors);
    fill(
      this.#status,
      el("p.notice.error", el("strong", `${this.#file.name} was not read. `), prose(message, true)),
    );
  }

  /** Each of the `eitherOrs` is a pair of buttons, which send the lists' choices too. */
  #choiceForm(choosers, eitherOrs, action) {
    const chosen = () =>
      choosers.filter(({ text }) => text).map(({ spec, text }) => [spec.name, text]);
    const submit = () => chosen().length && this.#send(chosen());
    const pair = ([name, values]) =>
      el(
        "div.actions.either-or",
        { role: "group", "aria-label": labelOf(name) },
        el("span", labelOf(name)),
        values.map((value) =>
          button(choiceOf(name, value), () => this.#send([...chosen(), [name, value]])),
        ),
      );
    return form(
      submit,
      eitherOrs.map(pair),
      choosers.map(({ element }) => element),
      choosers.length > 0 && el("div.run", action),
    );
  }

  /** A list to choose from for each option in doubt. Nothing is chosen for the user. */
  #ask(message, candidates) {
    const { lists = [], eitherOrs = [] } = byKind(candidates);
    const questions = lists.map(chooserOf("Choose…"));
    // Some doubts can be settled by any one of several options.
    if (questions.length === 1) questions[0].control.required = true;
    fill(
      this.#status,
      el(
        "div.notice.question",
        el("p", el("strong", `${this.#file.name} needs a choice. `), prose(message, true)),
        this.#choiceForm(questions, eitherOrs, el("button.primary", "Continue")),
      ),
    );
    this.#status.querySelector("select, button").focus();
  }

  /** The filters and the further columns that the service saw in a file that it did read. */
  #suggest({ filters = [], suggestions = {} }) {
    const { lists = [], eitherOrs = [] } = byKind(suggestions);
    const choosers = [
      ...filters.map(({ column, values }) =>
        chooser(
          "where",
          column,
          "All rows",
          values.map(({ value, rows, where }) => [where, `${value} (${counted(rows, "row")})`]),
        ),
      ),
      ...lists.filter(([, values]) => values.length).map(chooserOf("As it is")),
    ];
    if (!choosers.length && !eitherOrs.length) return;
    this.#refine.append(
      el(
        "div.notice.suggestion",
        el(
          "p",
          el("strong", "This file has more to choose from. "),
          filters.length > 0 && "Keep only your own rows, if it lists others' too.",
        ),
        this.#choiceForm(choosers, eitherOrs, el("button.primary", "Read it with these choices")),
      ),
    );
  }
}
