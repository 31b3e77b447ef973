// Sends a file, and asks the user whatever the service cannot tell from it.

import { call } from "../lib/api.js";
import { el, fill, newId, prose } from "../lib/dom.js";
import { Field, Fields, form } from "../lib/fields.js";

const NAME_LENGTH = 200;
const MOST_BYTES = 256 * 2 ** 20;
const AUTOMATIC = { "": "Automatic" };

const words = (name, label, more) => ({
  name,
  label,
  text: true,
  placeholder: "Automatic",
  ...more,
});

const OPTIONS = [
  words("lat", "Latitude column"),
  words("lon", "Longitude column"),
  words("title", "Column of names"),
  words("count", "Column of counts"),
  words("where", "Keep only these rows", {
    lines: 2,
    placeholder: "Column=value",
    hint: "One condition on each line.",
  }),
  words("bbox", "Service area, in degrees", { placeholder: "west,south,east,north" }),
  words("crs", "Coordinate system", { hint: "Such as EPSG:2154, or local for metres." }),
  {
    name: "order",
    label: "Order within one field",
    options: { ...AUTOMATIC, lat_lon: "Latitude first", lon_lat: "Longitude first" },
  },
  {
    name: "repeats",
    label: "Rows with the same title",
    options: { ...AUTOMATIC, sum: "Add them up", max: "Take the largest", keep: "Keep them apart" },
  },
  words("sheet", "Sheet of a workbook"),
  words("member", "File inside a zip"),
  {
    name: "decimal",
    label: "Decimal mark",
    options: { ...AUTOMATIC, point: "Point (1.5)", comma: "Comma (1,5)" },
  },
  words("encoding", "Text encoding"),
];
const FOR_ANY_FILE = ["where", "sheet", "member", "decimal", "encoding"];

export class Uploader {
  #file;
  #sent = {};
  #controller;
  #status = el("div.stack", { role: "status" });
  #again = el("button", { disabled: true }, "Read the file again");

  /** `options` names this route's own options. `onRead(answer)` may be async. */
  constructor({ path, subject, options, named, onRead }) {
    Object.assign(this, { path, named, onRead });
    const offered = OPTIONS.filter(({ name }) => [...options, ...FOR_ANY_FILE].includes(name));
    // The service's messages call the options by name, so each label shows it.
    this.fields = new Fields(offered.map((spec) => ({ ...spec, symbol: `(${spec.name})` })));
    const id = newId();
    const onchange = () => {
      this.take(this.input.files[0]);
      this.input.value = "";
    };
    this.input = el("input.unseen", { id, type: "file", onchange });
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
      el("small", "CSV, Excel or JSON, also in a zip or gzip"),
    );
    const settings = form(() => this.#send(), this.fields.elements, el("div.run", this.#again));
    this.element = el(
      "div.stack",
      zone,
      this.#status,
      el("details.more", el("summary", "Columns, filters and other options"), settings),
    );
  }

  take(file) {
    if (!file) return;
    // Options that were meant for another file would misread this one.
    for (const field of file.name === this.#file?.name ? [] : this.fields.all) {
      if (field.value === this.#sent[field.spec.name]) field.text = "";
    }
    this.#file = file;
    this.#again.disabled = false;
    this.#send();
  }

  /** Take back the news that a file was read, once the scenario has moved on. */
  forget() {
    this.#status.querySelector(".done")?.remove();
  }

  async #send() {
    this.#controller?.abort();
    const { signal } = (this.#controller = new AbortController());
    const file = this.#file;
    const { where = "", ...options } = (this.#sent = this.fields.read());
    const conditions = where
      .split("\n")
      .map((line) => line.trim())
      .filter(Boolean);
    if (this.named) options.name = [file.name, ...conditions].join(", ").slice(0, NAME_LENGTH);
    const query = [...Object.entries(options), ...conditions.map((line) => ["where", line])];
    this.fields.mark([]);
    if (file.size > MOST_BYTES) return this.#refuse({ message: "It is larger than 256 MiB." });
    fill(this.#status, el("p.notice", `Reading ${file.name}…`));
    try {
      await this.onRead(await call({ path: this.path, query, file }, signal));
      if (signal.aborted) return;
      fill(this.#status, el("p.notice.done", `Read ${file.name} into the scenario.`));
    } catch (problem) {
      if (!signal.aborted) this.#refuse(problem);
    }
  }

  #refuse({ message, errors = [], candidates }) {
    if (candidates) return this.#ask(message, candidates);
    this.fields.mark(errors);
    fill(
      this.#status,
      el("p.notice.error", el("strong", `${this.#file.name} was not read. `), prose(message)),
    );
  }

  /** A list to choose from for each option in doubt. Nothing is chosen for the user. */
  #ask(message, candidates) {
    const questions = Object.entries(candidates).map(([name, values]) => {
      const { label, options } = this.fields.get(name).spec;
      const question = new Field({ name, label, options: {} });
      question.offer([
        ["", "Choose…"],
        ...values.map((value) => [value, options?.[value] ?? value]),
      ]);
      question.control.required = true;
      return question;
    });
    const answer = () => {
      for (const { spec, text } of questions) {
        const field = this.fields.get(spec.name);
        // A condition narrows the rows further; any other answer replaces the option.
        field.text = spec.name === "where" ? `${field.text}\n${text}`.trim() : text;
      }
      this.input.focus();
      this.#send();
    };
    const choices = form(
      answer,
      questions.map(({ element }) => element),
      el("div.run", el("button.primary", "Continue")),
    );
    fill(
      this.#status,
      el(
        "div.notice.question",
        el("p", el("strong", `${this.#file.name} needs a choice. `), prose(message)),
        choices,
      ),
    );
    questions[0].control.focus();
  }
}
