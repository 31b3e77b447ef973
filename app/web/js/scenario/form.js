// The scenario's form, which holds the one copy of the scenario. It fires "change".

import { button, el } from "../lib/dom.js";
import { Fields } from "../lib/fields.js";
import { openScenario } from "./file.js";
import { catalogues, layouts } from "./library.js";
import { GROUPS } from "./parameters.js";
import { EXAMPLE_ROWS, RetailerEditor } from "./retailers.js";

const OPEN_GROUPS = ["Pricing", "Retailers"];
const IN_SCENARIO = /^\/(scenario|network|catalogue|cache|retailers|economics)\//;
const LIBRARIES = [layouts, catalogues];

export class ScenarioForm extends EventTarget {
  fields = new Fields(Object.values(GROUPS).flat());
  editor = new RetailerEditor(() => this.#changed());
  #sliders = new Map();

  /** `openData(subject)` takes the user to where files are added. */
  constructor(openData) {
    super();
    const link = (label, subject) => button(label, () => openData(subject), { class: "link" });
    const under = (name, content) => this.fields.get(name).element.append(content);
    under("shares", link("Paste or upload retailers", "retailers"));
    under(layouts.field, link("Upload a site list", "layouts"));
    under(catalogues.field, link("Upload a viewing report", "catalogues"));
    const groups = Object.entries(GROUPS).map(([title, specs]) =>
      el(
        "details.group",
        { open: OPEN_GROUPS.includes(title) },
        el("summary", title),
        specs.map(({ name }) => this.fields.get(name).element),
        title === "Retailers" && this.editor.element,
      ),
    );
    const reset = button("Reset to the example", () => {
      if (this.editor.element.hidden || confirm("Discard the named retailers too?"))
        this.restore({});
    });
    const onchange = () => {
      openScenario(this, chooser.files[0]);
      chooser.value = "";
    };
    const chooser = el("input", { type: "file", accept: ".json", hidden: true, onchange });
    const open = button("Open a saved scenario", () => chooser.click());
    this.element = el(
      "div",
      el("div", { oninput: () => this.#changed() }, groups),
      el("div.actions.whole-form", open, reset, chooser),
    );
    this.fields.all.filter(({ spec }) => spec.slider).forEach((field) => this.#addSlider(field));
    for (const library of LIBRARIES) {
      library.addEventListener("change", () => this.#arrange());
    }
  }

  /** The API's scenario. Throws a Problem if a field is unreadable. */
  read() {
    const scenario = { ...this.sections(), scheme: this.text("scheme") };
    return this.editor.element.hidden ? scenario : { ...scenario, retailers: this.editor.read() };
  }

  /** The scenario's sections without the named retailers, whose list can be long. */
  sections() {
    const scenario = {};
    for (const [name, value] of Object.entries(this.fields.read())) {
      const [section, member] = name.split(".");
      if (member) (scenario[section] ??= {})[member] = value;
    }
    return scenario;
  }

  text(name) {
    return this.fields.get(name).text;
  }

  /** Mark the faults that lie in the scenario, and return the first in words. */
  mark(errors) {
    const own = errors.map((e) => ({ ...e, pointer: e.pointer.replace(/^\/scenario/, "") }));
    const [atField, atRow] = [this.fields.mark(own), this.editor.mark(own)];
    return atField ?? atRow;
  }

  /** For a view with `fields` of its own. It leaves the scenario's marks unless it has new ones. */
  markWith(fields, errors) {
    const atOwnField = fields.mark(errors);
    const isInScenario = errors.some(({ pointer }) => IN_SCENARIO.test(pointer));
    return atOwnField ?? (isInScenario ? this.mark(errors) : undefined);
  }

  /** Set some fields by name, and perhaps the named retailers. */
  update(texts, rows) {
    if (rows) this.editor.rows = rows;
    for (const [name, text] of Object.entries(texts)) {
      const library = LIBRARIES.find(({ field }) => field === name);
      if (library) this.#offer(library, text);
      const field = this.fields.get(name);
      field.text = text;
      // A closed group must not hide a value that the user did not type.
      if (field.text !== field.initial) field.element.closest("details").open = true;
    }
    this.#changed();
  }

  /** As `update`, with everything else as in the example. */
  restore(texts, rows = EXAMPLE_ROWS) {
    const initial = this.fields.all.map((field) => [field.spec.name, field.initial]);
    this.update({ ...Object.fromEntries(initial), ...texts }, rows);
  }

  #changed() {
    this.#arrange();
    this.dispatchEvent(new Event("change"));
  }

  #arrange() {
    for (const library of LIBRARIES) this.#offer(library, this.text(library.field));
    for (const { spec, element } of this.fields.all) {
      element.hidden = Object.entries(spec.when ?? {}).some(([by, is]) => this.text(by) !== is);
    }
    this.editor.element.hidden = this.text("shares") !== "list";
    const stored = catalogues.records.find(({ id }) => id === this.text(catalogues.field));
    const videos = stored?.videos ?? this.fields.get("catalogue.videos").value;
    if (videos >= 1) this.#sliders.get(this.fields.get("cache.size")).max = videos;
    for (const [field, slider] of this.#sliders) {
      if (!Number.isNaN(field.value)) slider.value = field.value;
    }
  }

  /** An id that is not stored stays chosen, for the service to refuse: Poisson never stands in. */
  #offer(library, chosen) {
    const field = this.fields.get(library.field);
    const choices = Object.entries(field.spec.options);
    for (const record of library.records) {
      choices.push([record.id, `${library.nameOf(record)} (${library.size(record)})`]);
    }
    if (!choices.some(([id]) => id === chosen)) choices.push([chosen, `Upload ${chosen}`]);
    field.offer(choices);
  }

  #addSlider(field) {
    const { label, range, slider: step, name } = field.spec;
    const slider = el("input", {
      type: "range",
      min: name === "cache.size" ? 1 : range[0],
      max: range[1],
      step,
      "aria-label": `Slider for ${label.toLowerCase()}`,
      oninput: () => (field.text = slider.value),
    });
    field.fault.before(slider);
    this.#sliders.set(field, slider);
  }
}
