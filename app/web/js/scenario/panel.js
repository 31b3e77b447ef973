// The side panel: presets, the form, and the ways to files.

import { button, el, fill } from "../lib/dom.js";
import { BUILT_IN, LIBRARIES } from "./library.js";
import { presetChooser } from "./presets.js";

/** `openData(subject)` takes the user to where files are added; `openStudy` takes a file. */
export function scenarioPanel(form, openData, openStudy) {
  const link = (name, label, subject) =>
    form.fields.get(name).element.append(button(label, () => openData(subject), { class: "link" }));
  link("shares", "Paste or upload retailers", "retailers");
  for (const { field, noun, path } of LIBRARIES) link(field, `Upload a ${noun}`, path);
  const reset = button("Reset to the example", () => {
    if (!form.isNamed || confirm("Discard the named retailers too?")) form.restore({});
  });
  const onchange = () => {
    openStudy(chooser.files[0]);
    chooser.value = "";
  };
  const chooser = el("input", { type: "file", accept: ".json", hidden: true, onchange });
  const open = button("Open a study", () => chooser.click());
  return el(
    "div",
    presetChooser(form),
    form.element,
    el("div.actions.whole-form", open, reset, chooser),
  );
}

/** Asks for each file that the scenario uses and the service does not have. */
export function missingFiles(form, chooseFile) {
  const element = el("div", { role: "alert" });
  let shown;
  const ask = (upload) => {
    const { library, name } = upload;
    const file = name ? `the ${library.noun} “${name}”` : `a ${library.noun}`;
    return el(
      "p.notice.question.with-action",
      el(
        "span",
        el("strong", "A file is needed. "),
        `This scenario uses ${file}, which is not stored here. The rest of it is open.`,
      ),
      button("Choose the file", () => chooseFile(upload), {
        class: "primary",
        "aria-label": `Choose the file: ${name ?? library.noun}`,
      }),
    );
  };
  form.addEventListener("arrange", () => {
    const missing = form.uploads.filter(
      ({ library, record, id }) => library.isFresh && !record && id !== BUILT_IN,
    );
    const ids = String(missing.map(({ id }) => id));
    if (ids !== shown) fill(element, missing.map(ask));
    shown = ids;
  });
  return element;
}
