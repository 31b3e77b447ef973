// The scenario's form, which holds the one copy of the scenario. It fires "change", with a sentence
// as its `detail` if that cost the user something; "arrange" when the stored uploads have changed
// too; "relist" with a new list of retailers, before it counts; and "move", likewise, when the
// caches go to or from hubs.

import { invalid } from "../lib/api.js";
import { el } from "../lib/dom.js";
import { Fields } from "../lib/fields.js";
import { schema } from "../lib/schema.js";
import { LENGTHS, SWITCHES } from "./arrangement.js";
import { applying, isLeftOut } from "./conditions.js";
import { groupsOf } from "./groups.js";
import { markGuesses } from "./guess-marks.js";
import { followCosts, followSiteList } from "./leftovers.js";
import { LIBRARIES, catalogues, layouts, lengthsIn, offerStored, reportFacts } from "./library.js";
import { Origins } from "./origins.js";
import { OWN_ZIPF, REPORT } from "./own-terms.js";
import { nested } from "./paths.js";
import { CHOSEN, dropChosenSites, fitChosenSites } from "./places.js";
import { EXAMPLE_ROWS, RetailerEditor } from "./retailers.js";
import { GROUPS, SPECS } from "./specs.js";

const IN_SCENARIO = new RegExp(`^/(scenario|${Object.keys(schema.sections).join("|")})/`);
const PAPERS_MONEY = ["economics.backhaul_cost", "economics.requests_per_user"];

const fromScenario = (errors) =>
  errors.map((e) => ({ ...e, pointer: e.pointer.replace(/^\/scenario/, "") }));

export class ScenarioForm extends EventTarget {
  fields = new Fields([...SWITCHES, ...SPECS]);
  editor = new RetailerEditor(this, () => this.#changed());
  /** The name of the file behind each upload's id, remembered in case the upload goes. */
  fileNames = new Map();
  origins = new Origins(this);
  #is = (name) => this.text(name);
  #groups = groupsOf(this);
  /** As of the last change; null when a whole scenario takes the place of another. */
  #before = null;

  /** What marks the place of each element that is lent. */
  #homes = new Map();

  #onInput = ({ target }) => {
    const isField = target === this.fields.get(target.name)?.control;
    this.origins.typed(target, isField);
    this.#changed(isField ? this.#imply(target.name) : undefined);
  };

  constructor() {
    super();
    fitChosenSites(this);
    this.element = el("div", { oninput: this.#onInput }, Object.values(this.#groups.elements));
    for (const library of LIBRARIES) library.addEventListener("change", () => this.#arrange());
  }

  /** The API's scenario. Throws a Problem if a field is unreadable. */
  read() {
    const scenario = this.sections();
    return this.isNamed ? { ...scenario, retailers: this.editor.read() } : scenario;
  }

  /** The scenario without the named retailers, whose list can be long. */
  sections() {
    const values = this.fields.read();
    const require = (name, detail) => {
      const { element, value, pointer } = this.fields.get(name);
      if (!element.hidden && value === undefined) throw invalid([{ pointer, detail }]);
    };
    if (values.users === "subscribers")
      require("network.area_km2", "Enter the area that the subscribers are in.");
    if (this.isAtHubs) require("network.area_km2", "Enter the area that the hubs serve.");
    require(CHOSEN, "Name at least one site, or use every site.");
    const id = this.text(REPORT);
    if (
      values.storage === "gb" &&
      this.sharesCatalogue &&
      (!id || (catalogues.find(id) && !lengthsIn(id)))
    ) {
      for (const name of LENGTHS) require(name, "A cache in GB needs the size of the videos.");
    }
    const sent = SPECS.filter((spec) => spec.defaultOf && !isLeftOut(spec, this.#is));
    const filled = sent.filter(({ name }) => name in values);
    return nested(Object.fromEntries(filled.map(({ name }) => [name, values[name]])));
  }

  /** The paths of the scenario's figures that are still guesses, as POST /report takes them. */
  guesses() {
    return this.origins.paths;
  }

  /** The user vouches for a field's figure. */
  confirm(name) {
    this.origins.settle(name);
    this.#changed();
  }

  /** All that `restore` takes to bring the form back, with the fields that do not apply now. */
  get state() {
    const { rows, doubts } = this.editor;
    return { texts: this.fields.edits, rows, doubts, marks: this.origins.marks };
  }

  group(title) {
    return this.#groups.elements[title];
  }

  /** Move a group or a field to a `slot` elsewhere on the page, or without one back to its place. */
  lend(element, slot) {
    const home = this.#homes.get(element);
    if (Boolean(slot) === Boolean(home)) return;
    if (home) {
      home.replaceWith(element);
      this.#homes.delete(element);
    } else {
      this.#homes.set(element, new Comment());
      element.replaceWith(this.#homes.get(element));
      slot.append(element);
      slot.addEventListener("input", this.#onInput);
    }
  }

  text(name) {
    return this.fields.get(name)?.text ?? reportFacts(this.text(REPORT))[name];
  }

  /** A field's value, if it applies and is readable. */
  value(name) {
    const { element, value } = this.fields.get(name);
    return element.hidden ? undefined : value;
  }

  /** What the service takes for a field that is left empty, if the page can tell. */
  usual(spec) {
    return spec.usual?.(this) ?? spec.defaultOf?.(this.#is);
  }

  get isNamed() {
    return this.text("shares") === "list";
  }

  get isAtHubs() {
    return this.text("places") === "hubs";
  }

  /** A field's unit, in which a cache may be a hub's. */
  unitOf({ name, unit }) {
    return this.isAtHubs && name.startsWith("cache.") ? unit?.replace("site", "hub") : unit;
  }

  /** Whether any retailer uses the scenario's catalogue rather than one of its own. */
  get sharesCatalogue() {
    return !this.isNamed || this.editor.rows.some((row) => !row[2]?.[REPORT]);
  }

  /** The scenario's `costs`, as far as they are readable. */
  get costs() {
    const values = GROUPS.Costs.map(({ name }) => [name, this.value(name)]);
    return nested(Object.fromEntries(values)).costs;
  }

  get currency() {
    return this.text("economics.currency").trim();
  }

  /** The uploads in use, as {library, id, name, record}; `record` is missing if it is not stored. */
  get uploads() {
    const own = this.isNamed ? this.editor.rows.map((row) => row[2]?.[REPORT]) : [];
    return LIBRARIES.flatMap((library) => {
      const { element, text } = this.fields.get(library.field);
      const ids = new Set([!element.hidden && text, ...(library === catalogues ? own : [])]);
      return [...ids]
        .filter((id) => id && id !== OWN_ZIPF)
        .map((id) => ({ library, id, name: this.fileNames.get(id), record: library.find(id) }));
    });
  }

  /** {id: the file's name} of those whose names are known. */
  get sources() {
    const named = this.uploads.filter(({ name }) => name);
    return Object.fromEntries(named.map(({ id, name }) => [id, name]));
  }

  /** Mark the faults that lie in the scenario, and return the first in words. */
  mark(errors) {
    const own = fromScenario(errors);
    const [atField, atRow] = [this.fields.mark(own), this.editor.mark(own)];
    return atField ?? atRow;
  }

  /** A button to a fault that may be out of sight, among a retailer's own terms. */
  wayTo(errors) {
    return this.editor.wayTo(fromScenario(errors));
  }

  /** For a view with `fields` of its own. It leaves the scenario's marks unless it has new ones. */
  markWith(fields, errors) {
    const atOwnField = fields.mark(errors);
    const isInScenario = errors.some(({ pointer }) => IN_SCENARIO.test(pointer));
    return atOwnField ?? (isInScenario ? this.mark(errors) : undefined);
  }

  /** Set some fields by name, and perhaps the named retailers and the doubts about them. */
  update(texts, rows, doubts = null) {
    this.#set(texts, rows, doubts);
    for (const name of Object.keys(texts)) this.origins.settle(name);
    this.#changed();
  }

  /** As `update`, with everything else as in the example. `marks` are those of `Origins`. */
  restore(texts, rows = EXAMPLE_ROWS, doubts = null, marks = {}) {
    this.fields.changes = {};
    this.#before = null;
    this.#set(texts, rows, doubts);
    this.origins.marks = marks;
    this.#changed();
  }

  #set(texts, rows, doubts) {
    if (rows) Object.assign(this.editor, { rows, doubts: doubts || null });
    for (const [name, text] of Object.entries(texts)) this.fields.get(name).text = text;
  }

  /** Use an upload as if it had been chosen in its field; "" for none. */
  use(library, id) {
    this.fields.get(library.field).text = id;
    this.#changed(this.#imply(library.field));
  }

  /** Put a new copy of an upload, or nothing, in its place wherever it is used. */
  replace(library, old, id) {
    const rows = library === catalogues ? this.editor.rows : [];
    for (const row of rows) if (row[2]?.[REPORT] === old) this.editor.attach(row, id);
    if (this.text(library.field) !== old) return;
    if (library === layouts && id) this.update({ [library.field]: id });
    else this.use(library, id);
  }

  /** What one choice means for other fields. Returns a sentence if the user must know of it. */
  #imply(name) {
    const set = (other, text) => (this.fields.get(other).text = text);
    // One size for all would hide the sizes in the report.
    if (name === REPORT && this.text("report")) LENGTHS.forEach((other) => set(other, ""));
    // The paper's figures per video are in no currency, so they must not stand in for real ones.
    if (name === "money" && this.text(name) === "video" && this.currency) {
      for (const other of PAPERS_MONEY)
        if (this.text(other) === this.fields.get(other).initial) set(other, "");
    }
    if (name === "network.propagation" && this.text("network.noise_power_w") === "0") {
      const bandwidth = this.usual(this.fields.get("network.bandwidth_mhz").spec);
      set("noise", bandwidth ? "bandwidth" : "power");
    }
    return name === layouts.field ? dropChosenSites(this) : undefined;
  }

  #changed(implied) {
    const now = { isAtHubs: this.isAtHubs, list: this.text(layouts.field) };
    const before = this.#before ?? now;
    this.#before = now;
    const sentences = [
      implied,
      before.list !== now.list && followSiteList(before.list, now.list),
      before.isAtHubs !== now.isAtHubs && followCosts(this),
    ];
    const detail = sentences.filter(Boolean).join(" ");
    this.#arrange();
    this.dispatchEvent(new CustomEvent("change", { detail }));
  }

  #arrange() {
    const shown = applying([...SWITCHES, ...SPECS], this.#is);
    for (const field of this.fields.all) {
      field.element.hidden = !shown.includes(field.spec);
      field.showUnit(this.currency, this.unitOf(field.spec));
      if (field.spec.optional) field.suggest(this.usual(field.spec));
    }
    for (const { id, record } of this.uploads)
      if (record?.name) this.fileNames.set(id, record.name);
    for (const library of LIBRARIES)
      offerStored(this.fields.get(library.field), library, this.fileNames);
    const placeholder = this.text("report") ? "From the report" : "Unknown";
    for (const name of LENGTHS) this.fields.get(name).control.placeholder = placeholder;
    this.editor.element.hidden = !this.isNamed;
    this.editor.arrange();
    const { guesses } = this.origins;
    markGuesses(this, guesses);
    this.#groups.arrange(guesses);
    this.dispatchEvent(new Event("arrange"));
  }
}
