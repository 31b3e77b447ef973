// The scenario as a JSON file, the same one that the API and the command line take.

import { Problem, call } from "../lib/api.js";
import { toast } from "../lib/dom.js";
import { save } from "../lib/export.js";

export function saveScenario(form) {
  try {
    const text = JSON.stringify(form.read(), null, 2);
    save(new Blob([text], { type: "application/json" }), "cellmarket-scenario.json");
  } catch (problem) {
    toast(`Nothing was saved. ${form.mark(problem.errors)}`);
  }
}

/** The service checks the file and fills in its defaults, which are not all the example's. */
export async function openScenario(form, file) {
  try {
    const { inputs } = await call({ path: "equilibrium", file });
    const { catalogue, economics, retailers } = JSON.parse(await file.text());
    if (catalogue?.views) {
      throw new Problem({ detail: "The page takes view counts only as a viewing report." });
    }
    const { sinr_threshold: ratio, sinr_threshold_db: decibels } = inputs.network;
    inputs.network.sinr_threshold_db = decibels ?? 10 * Math.log10(ratio);
    // Left empty, it goes on following the backhaul cost.
    inputs.economics.surcharge = economics?.surcharge;
    const rows = Array.isArray(retailers) ? retailers.map((r) => [r.name, r.share]) : undefined;
    const texts = { scheme: inputs.scheme, shares: rows ? "list" : "zipf" };
    for (const { spec } of form.fields.all) {
      const [section, member] = spec.name.split(".");
      const value = member && inputs[section]?.[member];
      if (value != null) texts[spec.name] = value;
    }
    form.restore(texts, rows);
    toast(`Opened ${file.name}.`);
  } catch (problem) {
    toast(`${file.name} was not opened. ${problem.message}`);
  }
}
