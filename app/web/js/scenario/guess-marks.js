// The mark on a field whose figure is a guess, with the button that confirms it.

import { button, el, newId } from "../lib/dom.js";

const marks = new WeakMap();

function markFor(form, field) {
  const { control, element, spec } = field;
  const confirm = () => {
    control.focus();
    form.confirm(spec.name);
  };
  const word = el("span", { id: newId() });
  const label = { class: "link", "aria-label": `That is right: ${spec.label}` };
  const mark = el("p.guess", word, button("That is right", confirm, label));
  control.setAttribute(
    "aria-describedby",
    `${word.id} ${control.getAttribute("aria-describedby")}`,
  );
  element.querySelector(".control").after(mark);
  marks.set(field, mark);
  return mark;
}

export function markGuesses(form, guesses) {
  for (const field of form.fields.all) {
    const isGuess = guesses.includes(field);
    const mark = marks.get(field) ?? (isGuess && markFor(form, field));
    if (!mark) continue;
    mark.hidden = !isGuess;
    // A description is read out even while it is hidden.
    mark.firstChild.textContent = isGuess ? "A guess." : "";
  }
}
