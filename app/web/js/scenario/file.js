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
    const scenario = JSON.parse(await file.text());
    const { texts, rows } = formTexts(scenario);
    for (const [id, name] of Object.entries(scenario.sources ?? {})) form.sources.set(id, name);
    await refreshLibraries();
    form.restore(texts, rows);
    toast(`Opened ${file.name}.`);
  } catch (problem) {
    toast(`${file.name} was not opened. ${problem.message}`);
  }
}
