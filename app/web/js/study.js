// The study as one file: the scenario, its uploads, and what was decided in the offers' views.

import { call, download } from "./lib/api.js";
import { announce, toast } from "./lib/dom.js";
import { save } from "./lib/export.js";
import { formTexts } from "./scenario/from-api.js";
import { refreshLibraries } from "./scenario/library.js";
import { marksOf } from "./scenario/origins.js";
import { keptText } from "./views/offers/kept-sites.js";
import { fromNotes } from "./views/offers/notes.js";

const FILE_GONE = "A file is no longer stored, so the study only names it. Add it and save again.";
const ONLY_TRIED = "The study is saved without the prices that you have only tried.";

export async function saveStudy(form, { offers, sites, sheet }) {
  try {
    const { sources } = form;
    const json = {
      scenario: { ...form.read(), ...(Object.keys(sources).length > 0 && { sources }) },
      decisions: {
        ...offers.decisions(),
        keep: sites.keep(),
        guesses: form.guesses(),
        ...sheet.texts(),
      },
    };
    const { file, warnings } = await download({ path: "studies/save", json }, "application/json");
    save(file, "cellmarket-study.json");
    const gaps = [
      warnings.includes("file_not_saved") && FILE_GONE,
      offers.hasTried() && ONLY_TRIED,
    ];
    announce(gaps.filter(Boolean).map((message) => ({ message })));
  } catch (problem) {
    const errors = (problem.errors ?? []).map(({ pointer, detail }) => ({
      pointer: pointer.replace(/^\/decisions/, ""),
      detail,
    }));
    toast("Nothing was saved.", sheet.mark(errors) ?? form.mark(errors) ?? problem.message);
  }
}

/** The service checks the file and stores its uploads. What the file lacks goes to its default. */
export async function openStudy(form, { offers, sites, sheet }, file) {
  try {
    toast(`Opening ${file.name}…`);
    const { scenario, decisions, warnings } = await call({ path: "studies/open", file });
    const { keep = {}, title, notes = [], guesses, ...others } = decisions;
    const { demand_uncertainty, correlation, agreed, ...unknown } = others;
    const { texts, rows } = formTexts(scenario);
    const { doubts, typed } = fromNotes(notes, Boolean(rows));
    for (const [id, name] of Object.entries(scenario.sources ?? {})) form.fileNames.set(id, name);
    await refreshLibraries();
    offers.restore({ demand_uncertainty, correlation, agreed });
    sheet.fields.changes = { title, notes: typed };
    sites.fields.changes = { keep: keptText(keep, rows?.map(([name]) => name) ?? []) };
    form.restore(texts, rows, doubts, marksOf(scenario, guesses));
    const lost = Object.keys(unknown).map((name) => ({
      message: `The page has no place for \`${name}\`.`,
    }));
    announce([...warnings, ...lost]);
    toast(`Opened ${file.name}.`);
  } catch (problem) {
    toast(`${file.name} was not opened.`, problem.message);
  }
}
