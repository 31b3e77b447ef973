// The address holds the open view, the scenario and the views' options. Each view that is opened
// is an entry of the browser's history.

import { announce } from "./lib/dom.js";
import { refreshLibraries } from "./scenario/library.js";
import { entriesOf, parsed, restore, sorted } from "./scenario/link.js";

// Safari refuses more than 100 changes of address in 30 seconds.
const PAUSE_MS = 350;
// Views that old links name, and those that took their place.
const SUCCESSORS = new Map([
  ["storage", "rollout"],
  ["sites", "offers"],
]);

export class Address {
  #view;
  #timer;
  /** The entries that one link led to share this. Between them Back changes only the view, since
   * an older entry lacks what was typed since. */
  #visit;

  /** `parts` have the `fields` that links keep. `show(view)` opens a view by its name, which
   * `isView` knows, and `start()` fills the form for a blank address. */
  constructor(form, parts, { show, isView, start }) {
    Object.assign(this, { form, parts, show, isView, start });
    addEventListener("popstate", () => this.read());
  }

  /** Returns whether everything fitted. */
  write(method = "replaceState") {
    clearTimeout(this.#timer);
    const { entries, complete } = entriesOf(this.form);
    const fragment = new URLSearchParams({ view: this.#view, ...entries });
    for (const [part, { fields }] of Object.entries(this.parts)) {
      for (const [name, text] of Object.entries(fields?.changes ?? {}))
        fragment.set(`${part}.${name}`, text);
    }
    history[method]({ visit: this.#visit }, "", `#${fragment}`);
    return complete;
  }

  writeSoon() {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.write(), PAUSE_MS);
  }

  go(view) {
    const isNew = view !== this.#view;
    this.#view = view;
    this.show(view);
    this.write(isNew ? "pushState" : "replaceState");
  }

  read() {
    const { view, ...entries } = parsed(location.hash.slice(1));
    const isBlank = !location.hash.slice(1);
    const { visit = Math.random() } = history.state ?? {};
    if (visit !== this.#visit) this.#open(entries, isBlank);
    this.#visit = visit;
    this.#view = isBlank ? "data" : this.isView(view) ? view : (SUCCESSORS.get(view) ?? "prices");
    this.show(this.#view);
    this.write();
  }

  #open(entries, isBlank) {
    const losses = [];
    for (const [part, { fields }] of Object.entries(this.parts)) {
      if (!fields) continue;
      const [prefix, options] = [`${part}.`, {}];
      for (const name of Object.keys(entries).filter((name) => name.startsWith(prefix))) {
        options[name.slice(prefix.length)] = entries[name];
        delete entries[name];
      }
      const known = sorted(options, fields, prefix);
      fields.changes = known.texts;
      losses.push(...known.losses);
    }
    refreshLibraries();
    if (isBlank) this.start();
    else losses.push(...restore(this.form, entries));
    announce(losses.map((message) => ({ message })));
  }
}
