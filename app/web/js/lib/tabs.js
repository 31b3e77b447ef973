// A row of tabs, with the arrow keys that the ARIA pattern gives it.

import { button, byId, el } from "./dom.js";

/** `titles` is {name: title}. Returns a function that shows a name, which may be another row's. */
export function tabs(list, titles, onChoose) {
  const names = Object.keys(titles);
  names.forEach((name, index) => {
    const onkeydown = (event) => {
      const target = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 }[event.key];
      if (target === undefined || event.altKey) return;
      event.preventDefault();
      onChoose(names.at(target % names.length));
    };
    const asTab = { id: `tab-${name}`, role: "tab", "aria-controls": `view-${name}`, onkeydown };
    list.append(button(titles[name], () => onChoose(name), { ...asTab, tabindex: index && -1 }));
  });

  return (chosen) => {
    for (const name of names) {
      byId(`tab-${name}`).ariaSelected = String(name === chosen);
      byId(`view-${name}`).hidden = name !== chosen;
      if (names.includes(chosen)) byId(`tab-${name}`).tabIndex = name === chosen ? 0 : -1;
    }
  };
}

export const tabPanel = (name, ...content) =>
  el(
    "div",
    { id: `view-${name}`, role: "tabpanel", "aria-labelledby": `tab-${name}`, hidden: true },
    content,
  );
