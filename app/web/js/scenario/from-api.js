// A scenario of the API, from a file or a preset, as the texts of the form.

import { Problem } from "../lib/api.js";
import { textFor } from "../lib/fields.js";
import { OWN_TERMS, OWN_ZIPF, REPORT } from "./own-terms.js";
import { GROUPS } from "./parameters.js";
import { flattened } from "./paths.js";

const SPECS = Object.values(GROUPS).flat();
const API_CACHE_SIZE = 500;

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
  if (!values["cache.size_gb"]) values["cache.size"] ??= API_CACHE_SIZE;
  const texts = asTexts(values, SPECS);
  for (const { name, unitOf } of SPECS) if (name in texts) Object.assign(texts, unitOf);
  const isUrban = (texts["network.propagation"] ?? "power_law") !== "power_law";
  const hasBandwidth = isUrban || "network.bandwidth_mhz" in texts;
  texts.noise = hasBandwidth && !("network.noise_power_w" in texts) ? "bandwidth" : "power";
  texts.shares = named ? "list" : "zipf";
  return { texts, rows: named ? named.map(rowOf) : undefined };
}
