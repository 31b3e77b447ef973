// The panel with the whole form, which opens on demand, and the call for files that are missing.

import { button, byId, el, fill } from "../lib/dom.js";
import { BUILT_IN, LIBRARIES } from "./library.js";

/** The paper's symbols show for the paper's market, until the user says otherwise. */
function symbolsChoice(form) {
  let isChosen = false;
  const box = el("input", { type: "checkbox", id: "symbols", onchange: () => (isChosen = true) });
  form.addEventListener("change", () => isChosen || (box.checked = form.origins.isPapers));
  return el("label.symbols", box, "Show the paper's symbols");
}

/** `openData(subject)` takes the user to where files are added. */
export function scenarioPanel(form, openData) {
  const [panel, opener] = [byId("scenario"), byId("open-scenario")];
  const show = (isOpen) => {
    panel.hidden = !isOpen;
    opener.ariaExpanded = String(isOpen);
  };
  opener.onclick = () => {
    show(panel.hidden);
    if (panel.hidden) return;
    panel.focus({ preventScroll: true });
    byId("close-scenario").scrollIntoView({ block: "nearest" });
  };
  byId("close-scenario").onclick = () => {
    show(false);
    opener.focus();
  };
  panel.addEventListener("reveal", () => show(true));
  // The panel, and whatever is scrolled to, stay clear of the headline.
  const bar = opener.closest("section");
  const keepClear = () =>
    document.documentElement.style.setProperty("--bar", `${bar.offsetHeight}px`);
  new ResizeObserver(keepClear).observe(bar);

  const link = (name, label, subject) =>
    form.fields.get(name).element.append(button(label, () => openData(subject), { class: "link" }));
  link("shares", "Paste or upload retailers", "retailers");
  for (const { field, noun, path } of LIBRARIES) link(field, `Upload a ${noun}`, path);
  panel.append(form.element, symbolsChoice(form));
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
