// Undo, for every change to the scenario and to the decisions.

import { toast } from "./lib/dom.js";

const MOST_STEPS = 100;
// Text has the browser's own undo, and a dialog hides what would change.
const HAS_ITS_OWN =
  "dialog, textarea, input:not([type=checkbox], [type=radio], [type=range], [type=file])";

/** The decisions are the `fields` of `parts`. */
export function undoing(form, parts, button) {
  const earlier = [];
  let [latest, typedIn, timer] = [];

  const snapshot = () =>
    JSON.stringify({ scenario: form.state, decisions: parts.map(({ fields }) => fields.edits) });

  /** What is typed into one `control` without leaving it is one step. */
  function record(control) {
    clearTimeout(timer);
    const now = snapshot();
    if (now === latest) return;
    if (latest && (!control || control !== typedIn)) earlier.push(latest);
    if (earlier.length > MOST_STEPS) earlier.shift();
    [latest, typedIn] = [now, control];
    button.ariaDisabled = String(!earlier.length);
  }

  function undo() {
    record();
    if (!earlier.length) return;
    const { scenario, decisions } = JSON.parse(earlier.pop());
    parts.forEach(({ fields }, place) => (fields.changes = decisions[place]));
    form.restore(scenario.texts, scenario.rows, scenario.doubts, scenario.marks);
    [latest, typedIn] = [snapshot(), undefined];
    button.ariaDisabled = String(!earlier.length);
    toast("The last change is undone.");
  }

  // One action can make several changes, so it is recorded once it is over.
  function recordSoon({ target }) {
    clearTimeout(timer);
    const isTyping = target.matches?.("textarea, input") && target === document.activeElement;
    timer = setTimeout(() => record(isTyping ? target : undefined));
  }

  button.onclick = undo;
  form.addEventListener("change", recordSoon);
  document.addEventListener("input", recordSoon);
  document.addEventListener("focusout", () => (typedIn = undefined));
  document.addEventListener("keydown", (event) => {
    const isUndo = (event.ctrlKey || event.metaKey) && event.key.toLowerCase() === "z";
    if (!isUndo || event.shiftKey || event.altKey || event.target.closest(HAS_ITS_OWN)) return;
    event.preventDefault();
    undo();
  });
}
