// The site lists and viewing reports that the service has stored.

import { call } from "../lib/api.js";
import { counted } from "../lib/format.js";

class Library extends EventTarget {
  records = [];
  problem = null;
  #latest;

  /** `field` is the scenario's field that takes an id, and `size` describes a record. */
  constructor(path, field, size) {
    super();
    Object.assign(this, { path, field, size });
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
    try {
      const records = [];
      let cursor;
      do {
        const page = await call({ path: this.path, query: cursor && { cursor } }, signal);
        records.push(...page.items);
        cursor = page.next_cursor;
      } while (cursor);
      [this.records, this.problem] = [records, null];
    } catch (problem) {
      if (signal.aborted) return;
      this.problem = problem;
    }
    this.dispatchEvent(new Event("change"));
  }
}

export const layouts = new Library("layouts", "network.layout_id", ({ sites }) =>
  counted(sites, "site"),
);
export const catalogues = new Library("catalogues", "catalogue.id", ({ videos }) =>
  counted(videos, "video"),
);

/** The records of the uploads that a scenario names: {layout, catalogue}, each perhaps missing. */
export async function uploadsOf(scenario, signal) {
  const record = (library, id) => id && call({ path: library.pathOf(id) }, signal);
  const [layout, catalogue] = await Promise.all([
    record(layouts, scenario.network.layout_id),
    record(catalogues, scenario.catalogue.id),
  ]);
  return { layout, catalogue };
}
