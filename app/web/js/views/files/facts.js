// The few facts that decide the answer. They are the form's own groups, lent while this is in view.

import { button, card, el, fill } from "../../lib/dom.js";
import { DECIDING } from "../../scenario/arrangement.js";
import { guessCount } from "../../scenario/origins.js";
import { presetChooser } from "../../scenario/presets.js";

export function factsCard(form, onPaper) {
  const [slot, rest, count] = [el("div.deciding"), el("p.rest"), el("span")];
  const others = () => form.origins.guesses.filter(({ element }) => !slot.contains(element));
  const toRest = () => (others()[0] ?? form.fields.get("lease")).focus();
  rest.append(count, button("Show the rest", toRest, { class: "link" }));

  function tell() {
    const { length } = others();
    const more = `The rest of the scenario has ${guessCount(length)}. `;
    fill(count, length > 0 && more);
  }

  form.addEventListener("arrange", tell);
  return {
    element: card(
      "Your facts",
      null,
      el(
        "p.lead",
        "These few figures decide the answer. Each one marked as a guess is made up: type your own, or confirm it.",
      ),
      presetChooser(form, onPaper),
      slot,
      rest,
    ),
    show(isInView) {
      for (const title of DECIDING) {
        form.lend(form.group(title), isInView && slot);
        if (isInView) form.group(title).open = true;
      }
      tell();
    },
  };
}
