// The path of four steps, and the evidence beside it.

import { button, byId, el } from "./lib/dom.js";
import { tabPanel, tabs } from "./lib/tabs.js";

const STEPS = {
  data: "Facts and files",
  rollout: "Where to build",
  offers: "Offers and the deal",
  sheet: "Documents",
};

/** Every view that is no step is evidence. Returns a function that shows a view by its name. */
export function navigation(views, go) {
  const steps = Object.keys(STEPS);
  const evidence = Object.keys(views).filter((name) => !steps.includes(name));
  let [lastStep, lastEvidence] = [steps[0], evidence[0]];

  function onward(name) {
    if (!steps.includes(name)) return button("Back to your step", () => go(lastStep));
    const next = steps[steps.indexOf(name) + 1];
    return next && button(`Next: ${STEPS[next]}`, () => go(next), { class: "primary" });
  }

  for (const [name, { element }] of Object.entries(views))
    byId("views").append(tabPanel(name, element, el("div.onward", onward(name))));
  const titles = Object.fromEntries(evidence.map((name) => [name, views[name].title]));
  const rows = [tabs(byId("steps"), STEPS, go), tabs(byId("evidence"), titles, go)];
  byId("open-evidence").onclick = () => go(byId("evidence").hidden ? lastEvidence : lastStep);

  return (name) => {
    const isStep = steps.includes(name);
    if (isStep) lastStep = name;
    else lastEvidence = name;
    byId("evidence").hidden = isStep;
    byId("open-evidence").ariaExpanded = String(!isStep);
    document.title = `${STEPS[name] ?? titles[name]} · Cellmarket`;
    for (const show of rows) show(name);
  };
}
