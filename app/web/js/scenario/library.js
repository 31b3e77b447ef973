// The site lists, viewing reports and demand maps that the service has stored.

import { call, forgetAnswers } from "../lib/api.js";
import { amount, counted } from "../lib/format.js";

/** The id of the site list and of the viewing report of the API's examples, which are in no list. */
export const BUILT_IN = "example";

class Library extends EventTarget {
  records = [];
  problem = null;
  /** Whether `records` is the service's list as of the last request. */
  isFresh = false;
  #latest;

  /** `field` is the scenario's field that takes an id, and `size` describes a record. */
  constructor(path, noun, field, size) {
    super();
    Object.assign(this, { path, noun, field, size });
  }

  find(id) {
    return this.records.find((record) => record.id === id);
  }

  /** As `find`, without waiting for the list. */
  async fetch(id, signal) {
    return id === BUILT_IN ? undefined : (this.find(id) ?? call({ path: this.pathOf(id) }, signal));
  }

  nameOf(record) {
    return record.name || record.id;
  }

  pathOf(id) {
    return `${this.path}/${encodeURIComponent(id)}`;
  }

  /** Pricing needs no store, so a failure is kept in `problem` and not thrown. */
  async refresh() {
    this.#latest?.abort();
    const { signal } = (this.#latest = new AbortController());
    this.isFresh = false;
    try {
      const records = [];
      let cursor;
      do {
        const page = await call({ path: this.path, query: cursor && { cursor } }, signal);
        records.push(...page.items);
        cursor = page.next_cursor;
      } while (cursor);
      if (this.records.some(({ id }) => !records.some((kept) => kept.id === id))) forgetAnswers();
      [this.records, this.problem, this.isFresh] = [records, null, true];
    } catch (problem) {
      if (signal.aborted) return;
      this.problem = problem;
    }
    this.dispatchEvent(new Event("change"));
  }
}

/** The days of a viewing report, if it has dates. */
export const spanOf = ({ first_day: first, last_day: last }) => first && `${first} to ${last}`;

export const layouts = new Library("layouts", "site list", "network.layout_id", ({ sites }) =>
  counted(sites, "site"),
);
export const catalogues = new Library("catalogues", "viewing report", "catalogue.id", (record) =>
  [counted(record.videos, "video"), spanOf(record)].filter(Boolean).join(", "),
);
export const demandMaps = new Library(
  "demand-maps",
  "demand map",
  "network.demand_map_id",
  ({ total }) => `total ${amount(total)}`,
);
export const LIBRARIES = [layouts, catalogues, demandMaps];

export const refreshLibraries = () => Promise.all(LIBRARIES.map((library) => library.refresh()));

/** What a stored viewing report knows of its videos' length: "sizes", "durations" or "". */
export function lengthsIn(id, record = catalogues.find(id)) {
  return record?.total_size_gb ? "sizes" : record?.total_duration_hours ? "durations" : "";
}

/** Whether a viewing report has dates. One that is not listed may have. */
export const hasDates = (id, record = catalogues.find(id)) => Boolean(record ? record.history : id);

/** What the conditions of a catalogue's fields may ask of its viewing report, by name. */
export const reportFacts = (id) => ({
  report: lengthsIn(id),
  dates: hasDates(id),
  unlisted: Boolean(id) && !catalogues.find(id),
});

/** Offer a library's records in a field. An id that is not stored stays chosen, for the service
 * to refuse: Poisson sites or a Zipf law never stand in. `sources` names the files behind ids. */
export function offerStored(field, library, sources, chosen = field.text) {
  const choices = Object.entries(field.spec.options);
  for (const record of library.records) {
    choices.push([record.id, `${library.nameOf(record)} (${library.size(record)})`]);
  }
  if (!choices.some(([id]) => id === chosen)) {
    choices.push([chosen, sources.get(chosen) ?? `Upload ${chosen}`]);
  }
  field.offer(choices);
}
