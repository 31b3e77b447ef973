// What a change to the scenario leaves behind: another place's costs, or a site list's values.
// Each function returns what to tell the user, if anything.

import { layouts } from "./library.js";

// By the option that names each one's column.
const SITE_VALUES = {
  backhaul_cost: "backhaul costs",
  traffic: "traffic",
  height: "heights",
  power: "powers",
  azimuth: "azimuths",
};

/** The caches have moved to or from hubs. Whoever knows their costs there hears "move", puts them
 * in the form, and cancels the event. */
export function followCosts(form) {
  const [now, before] = form.isAtHubs ? ["hub", "site"] : ["site", "hub"];
  if (!form.dispatchEvent(new Event("move", { cancelable: true })))
    return `The costs are now those that “Where to build” had for a ${now}. It keeps a ${before}'s for the comparison.`;
  if (form.isAtHubs || !Object.values(form.costs ?? {}).some(Boolean)) return undefined;
  return "The caches were at hubs, and their costs now apply to the cache at each site. If they are a hub's, enter a site's under Costs.";
}

/** One site list has taken the place of another. Nothing is known of one that is not stored. */
export function followSiteList(oldId, newId) {
  const [old, now] = [oldId, newId].map((id) => layouts.find(id)?.columns);
  if (!old || !now) return undefined;
  const lost = Object.keys(SITE_VALUES).filter((name) => name in old && !(name in now));
  if (!lost.length) return undefined;
  const values = new Intl.ListFormat("en-GB").format(lost.map((name) => SITE_VALUES[name]));
  return `The site list before had ${values}, which the new one lacks. Such a column is read only if you name it in the upload's options.`;
}
