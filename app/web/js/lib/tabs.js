// The row of tabs, with the arrow keys that the ARIA pattern gives it.

import { button, byId, el } from "./dom.js";

/** `views` is {name: {title, element}}; the first `steps` are numbered. Returns a selector. */
export function tabs(views, steps, onSelect) {
  const names = Object.keys(views);
  const list = byId("tabs");

  function select(chosen) {
    for (const name of names) {
      byId(`tab-${name}`).ariaSelected = String(name === chosen);
      byId(`tab-${name}`).tabIndex = name === chosen ? 0 : -1;
      byId(`view-${name}`).hidden = name !== chosen;
    }
    onSelect(chosen);
  }

  names.forEach((name, index) => {
    const onkeydown = (event) => {
      const target = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 }[event.key];
      if (target === undefined || event.altKey) return;
      event.preventDefault();
      const next = names.at(target % names.length);
      select(next);
      byId(`tab-${next}`).focus();
    };
    const [tab, panel] = [`tab-${name}`, `view-${name}`];
    const asTab = { id: tab, role: "tab", "aria-controls": panel, onkeydown };
    const asPanel = { id: panel, role: "tabpanel", "aria-labelledby": tab, hidden: true };
    if (index < steps) asTab.class = "step";
    if (index === steps) list.append(el("span.gap"));
    list.append(button(views[name].title, () => select(name), asTab));
    list.parentElement.append(el("div", asPanel, views[name].element));
  });
  return select;
}
