// What the operator's sheet and a retailer's letter share.

import { el } from "../../lib/dom.js";
import { inLabelOrder, whole } from "../../lib/format.js";

const MOST_LABELS = 1500;

export const today = () => new Date().toLocaleDateString("en-GB", { dateStyle: "long" });

export const paperHead = (title, ...facts) =>
  el("header.sheet-head", el("h2", title), el("p.hint", facts.filter(Boolean).join(" · ")));

/** The labels of a retailer's sites, in a reply of POST /assignments. */
export const labelsOf = ({ sites }, name) =>
  sites
    .filter(({ retailer }) => retailer === name)
    .map((site) => (site.in_area ? site.label : `${site.label} (outside the area, not billed)`));

export function labelList(labels, heading) {
  const rest = labels.length - MOST_LABELS;
  const listed = labels.toSorted(inLabelOrder).slice(0, MOST_LABELS);
  return el(
    "div.site-list",
    heading,
    el(
      "ul",
      listed.map((label) => el("li", label)),
    ),
    rest > 0 && el("p.hint", `The workbook has the other ${whole(rest)}.`),
  );
}

/**
 * Browsers print the page's address, whose fragment holds the whole scenario, and its title. So
 * while printing it has no fragment, and the title that `titleOf()` gives, if any. Returns a
 * function that prints.
 */
export function discreetPrinter(titleOf) {
  let before;
  function conceal() {
    before ??= { href: location.href, title: document.title };
    history.replaceState(history.state, "", location.pathname);
    document.title = titleOf() || before.title;
  }
  addEventListener("beforeprint", conceal);
  addEventListener("afterprint", () => {
    if (!before) return;
    history.replaceState(history.state, "", before.href);
    [document.title, before] = [before.title, null];
  });
  // Chromium takes the address before it sends "beforeprint".
  return () => {
    conceal();
    print();
  };
}
