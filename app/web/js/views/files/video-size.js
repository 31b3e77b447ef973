// Asks for a video's size on the card of a viewing report that has neither sizes nor run times.

import { el } from "../../lib/dom.js";
import { Field } from "../../lib/fields.js";
import { LENGTHS } from "../../scenario/arrangement.js";
import { catalogues, lengthsIn } from "../../scenario/library.js";
import { OWN_TERMS, REPORT } from "../../scenario/own-terms.js";

const [SIZE, RUN_TIME] = LENGTHS;

/** `rowOf()` is the retailer whose report the card shows, if it is not the shared one. */
export function videoSize(form, rowOf) {
  const shared = el("div.options");
  // A retailer's terms are texts in its row, which this only shows and writes.
  const its = new Field(OWN_TERMS.find(({ name }) => name === SIZE));
  its.control.addEventListener("input", () =>
    form.editor.setTerms(rowOf(), { ...rowOf()[2], [SIZE]: its.text }),
  );
  const element = el(
    "div.notice.question.stack",
    el(
      "p",
      el("strong", "How large is a video? "),
      "This report has no sizes or run times, and the size decides how many videos a cache holds.",
    ),
    shared,
    el("div.options", its.element),
  );
  let isInView = false;

  function draw() {
    const own = rowOf()?.[2];
    const id = rowOf() ? own?.[REPORT] : form.text(REPORT);
    const isInGb = form.text("storage") === "gb" || form.text("money") === "gb";
    element.hidden = !isInGb || !catalogues.find(id) || Boolean(lengthsIn(id) || own?.[RUN_TIME]);
    [shared.hidden, its.element.parentElement.hidden] = [Boolean(rowOf()), !rowOf()];
    if (its.text !== (own?.[SIZE] ?? "")) its.text = own?.[SIZE] ?? "";
    const asks = isInView && !element.hidden && !shared.hidden;
    for (const name of LENGTHS) form.lend(form.fields.get(name).element, asks && shared);
  }

  form.addEventListener("arrange", draw);
  return {
    element,
    draw,
    show(isShown) {
      isInView = isShown;
      draw();
    },
  };
}
