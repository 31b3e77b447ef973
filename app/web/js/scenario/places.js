// Where the caches are: at every site, at chosen sites of a site list, or at hubs.

import { button } from "../lib/dom.js";
import { counted, whole } from "../lib/format.js";
import { layouts } from "./library.js";

export const CHOSEN = "cache.sites";

/** Give the field of the chosen sites its count, and the way back to every site. */
export function fitChosenSites(form) {
  const field = form.fields.get(CHOSEN);
  field.summarise = (labels) => {
    const all = layouts.find(form.text(layouts.field))?.sites_in_area;
    return all
      ? `${whole(labels.length)} of ${counted(all, "site")}`
      : counted(labels.length, "site");
  };
  const back = () => {
    form.update({ places: "every" });
    form.fields.get("places").focus();
  };
  field.element.append(button("Use every site", back, { class: "link" }));
}

/** Another list may use the same labels for other sites, so a choice ends with its list. Returns
 * what to tell the user, if one was in use. */
export function dropChosenSites(form) {
  const labels = form.value(CHOSEN);
  form.fields.get(CHOSEN).text = "";
  if (!labels) return undefined;
  form.fields.get("places").text = "every";
  return `The choice of ${counted(labels.length, "site")} belonged to the site list before, so every site now has a cache. “Where to build” can choose again.`;
}
