// A scenario of the API, from a study or a preset, as the texts of the form.

import { Problem } from "../lib/api.js";
import { textFor } from "../lib/schema.js";
import { OWN_TERMS, OWN_ZIPF, REPORT } from "./own-terms.js";
import { flattened } from "./paths.js";
import { SPECS } from "./specs.js";

/** Nothing is dropped in silence: a value without a field refuses the scenario. */
function asTexts(values, specs) {
  const texts = Object.entries(values).map(([name, value]) => {
    const spec = specs.find((spec) => spec.name === name);
    if (spec) return [name, textFor(value, spec)];
    const detail = Array.isArray(value)
      ? `The page takes \`${name}\` only from a viewing report.`
      : `The page has no field for \`${name}\`.`;
    throw new Problem({ detail });
  });
  return Object.fromEntries(texts);
}

function rowOf({ name, share, ...terms }) {
  const own = asTexts(flattened(terms), OWN_TERMS);
  if (terms.catalogue) own[REPORT] ??= OWN_ZIPF;
  return [name, share, own];
}

/** {texts, rows}; what the scenario leaves out is as the API would take it. */
export function formTexts({ sources: _, ...scenario }) {
  const named = Array.isArray(scenario.retailers) && scenario.retailers;
  const {
    "network.sinr_threshold": ratio,
    "network.tx_power_dbm": dbm,
    ...values
  } = flattened({ ...scenario, retailers: named ? null : scenario.retailers });
  if (ratio) values["network.sinr_threshold_db"] = 10 * Math.log10(ratio);
  if (dbm !== undefined) values["network.tx_power_w"] = `${textFor(dbm)} dBm`;
  const texts = asTexts(values, SPECS);
  const specOf = (name) => SPECS.find((spec) => spec.name === name);
  const is = (name) => texts[name] ?? specOf(name).value;
  for (const { name, unitOf } of SPECS) if (name in texts) Object.assign(texts, unitOf);
  for (const spec of SPECS.filter((spec) => spec.defaultOf && !spec.optional)) {
    const usual = spec.defaultOf(is);
    if (usual !== undefined && usual !== spec.value) texts[spec.name] ??= textFor(usual, spec);
  }
  const bandwidth = texts["network.bandwidth_mhz"] ?? specOf("network.bandwidth_mhz").defaultOf(is);
  texts.noise = bandwidth && !("network.noise_power_w" in values) ? "bandwidth" : "power";
  texts.places = scenario.cache?.hubs ? "hubs" : scenario.cache?.sites ? "chosen" : "every";
  texts.shares = named ? "list" : "zipf";
  return { texts, rows: named ? named.map(rowOf) : undefined };
}
