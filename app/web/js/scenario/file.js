// The scenario as a JSON file, the same one that the API and the command line take.

import { call } from "../lib/api.js";
import { toast } from "../lib/dom.js";
import { save } from "../lib/export.js";
import { formTexts } from "./from-api.js";
import { refreshLibraries } from "./library.js";

const AT_AN_UPLOAD = /\/(layout_id|demand_map_id|catalogue\/id)$/;

/** {id: the file's name} of the uploads in use. */
export const sourcesOf = (form) =>
  Object.fromEntries(form.uploads.filter(({ name }) => name).map(({ id, name }) => [id, name]));

export function saveScenario(form) {
  try {
    const sources = sourcesOf(form);
    const scenario = Object.keys(sources).length ? { ...form.read(), sources } : form.read();
    const text = JSON.stringify(scenario, null, 2);
    save(new Blob([text], { type: "application/json" }), "cellmarket-scenario.json");
  } catch (problem) {
    toast(`Nothing was saved. ${form.mark(problem.errors)}`);
  }
}

/** UTF-8, or UTF-16 with its mark. Any other encoding would garble the names. */
async function textIn(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.slice(0, 2)] ?? "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error("Its encoding is not UTF-8. Save it as UTF-8 and open it again.");
  }
}

/** The service checks the file. An upload that is gone is no reason to refuse the rest. */
export async function openScenario(form, file) {
  try {
    await call({ path: "equilibrium", file }).catch((problem) => {
      if (
        !problem.errors.length ||
        !problem.errors.every(({ pointer }) => AT_AN_UPLOAD.test(pointer))
      )
        throw problem;
    });
    const scenario = JSON.parse(await textIn(file));
    const { texts, rows } = formTexts(scenario);
    for (const [id, name] of Object.entries(scenario.sources ?? {})) form.sources.set(id, name);
    await refreshLibraries();
    form.restore(texts, rows);
    toast(`Opened ${file.name}.`);
  } catch (problem) {
    toast(`${file.name} was not opened. ${problem.message}`);
  }
}
