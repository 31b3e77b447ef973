// The service's starting points. Those with costs make a whole business case, so they come first.

import { call } from "../lib/api.js";
import { button, el, fill } from "../lib/dom.js";
import { REFILLS } from "./arrangement.js";
import { formTexts } from "./from-api.js";
import { LIBRARIES } from "./library.js";

/** A preset sets the facts. The files in use, their refills and the user's own named retailers stay. */
function textsWithFiles(form, scenario, presets) {
  const { texts, rows } = formTexts(scenario);
  for (const name of [...LIBRARIES.map(({ field }) => field), ...REFILLS])
    texts[name] = form.text(name);
  if (form.text("report"))
    texts["catalogue.video_size_gb"] = texts["catalogue.video_duration_s"] = "";
  const listOf = (retailers = []) =>
    JSON.stringify(retailers.map((row) => Object.values(row).map(String)));
  const isMadeUp = presets.some(
    (each) => listOf(each.scenario.retailers) === listOf(form.editor.rows),
  );
  return form.isNamed && !isMadeUp
    ? { texts: { ...texts, shares: "list" }, rows: form.editor.rows }
    : { texts, rows };
}

export function presetChooser(form) {
  const choices = el("div", { role: "group", "aria-labelledby": "presets-title" });
  const about = el("p.hint");
  const element = el("div.start", el("h3", { id: "presets-title" }, "Start from"), choices, about);

  function choice({ name, description, scenario }, presets) {
    const choose = () => {
      const { texts, rows } = textsWithFiles(form, scenario, presets);
      form.restore(texts, rows, form.editor.doubts);
      chosen.ariaPressed = "true";
      fill(about, description, scenario.economics && " Its money is made up: type your own below.");
    };
    const chosen = button(name, choose, { title: description, "aria-pressed": "false" });
    return chosen;
  }

  // Once anything is changed, the scenario is the user's own.
  form.addEventListener("change", () => {
    for (const each of choices.querySelectorAll("button")) each.ariaPressed = "false";
    fill(about);
  });
  call({ path: "presets" }).then(
    ({ presets }) => {
      const { leading, others } = Object.groupBy(presets, ({ scenario }) =>
        scenario.costs ? "leading" : "others",
      );
      const buttons = (some = []) => some.map((preset) => choice(preset, presets));
      fill(
        choices,
        el("div.presets.leading", buttons(leading)),
        el("div.presets", buttons(others)),
      );
    },
    () => (element.hidden = true),
  );
  return element;
}
