// What most views are: a card of options over one result, which is asked for only while in view.

import { button, card, el, fill } from "../lib/dom.js";
import { form as optionsForm } from "../lib/fields.js";
import { Result } from "../lib/result.js";

/**
 * `load`, `show` and `mark` are a Result's. `arrange()` fits the options to the scenario.
 * `controls` are the options' elements, if not just the fields'. They follow the result if it `leads`.
 * `lacks()` may return a lack, which is shown in place of the view.
 */
export function analysis(
  form,
  { heading, about, fields, arrange, lacks, controls, leads, ...hooks },
  ...content
) {
  const mark = (errors) => form.markWith(fields, errors);
  const result = new Result({ mark, wayTo: (errors) => form.wayTo(errors), ...hooks }, content);
  const options = optionsForm(() => result.run(), controls ?? fields.elements);
  const settings = card(heading, null, about && el("p.lead", about), options);
  const main = el("div.stack", leads ? [result.element, settings] : [settings, result.element]);
  const invitation = el("div");
  settings.classList.add("settings");

  function follow() {
    for (const field of fields.all) field.showUnit(form.currency);
    arrange?.();
    const lack = lacks?.();
    const wasLacking = main.hidden;
    main.hidden = Boolean(lack);
    fill(invitation, lack && lackCard(lack));
    result.follow();
    if (wasLacking && result.isInView) result.open();
  }

  options.addEventListener("input", follow);
  const open = () => main.hidden || result.open();
  return { element: el("div", invitation, main), fields, options, result, follow, open };
}

/** A lack is {heading, text}, with a `label` and an `action` or a list of `needs` that each have
 * those and a `text`. */
export function lackCard({ heading, text, label, action, needs }) {
  const remedy = (need) => el("li", el("span", need.text), button(need.label, need.action));
  return card(
    heading,
    null,
    el("p.lead", text),
    needs ? el("ul.needs", needs.map(remedy)) : button(label, action, { class: "primary" }),
  );
}

/** What a view of the sites' caches lacks, if the caches are at hubs. */
export function lackAtHubs(form, consequence) {
  if (!form.isAtHubs) return null;
  return {
    heading: "This does not apply to hubs",
    text: `Every request passes its hub's cache, whatever the sites and the radio do, so ${consequence}.`,
    label: "Put the caches at the sites",
    action: () => form.update({ places: "every" }),
  };
}

/** What a view that draws real sites lacks, if the scenario has none. */
export function lackOfSites(form, openData, purpose) {
  if (form.text("network.layout_id")) return null;
  return {
    heading: "See your own sites",
    text: `This scenario places its sites at random, so there is nothing to ${purpose}. Upload a site list, or choose a stored one under Network.`,
    label: "Upload a site list",
    action: () => openData("layouts"),
  };
}

/** The names of the first retailers, for choosing one. */
export function retailerNames(form, most = 200) {
  if (form.isNamed) return form.editor.rows.slice(0, most).map(([name]) => name);
  const length = Math.min(form.fields.get("retailers.count").value ?? 1, most);
  return Array.from({ length }, (_, index) => `Retailer ${index + 1}`);
}
