// The state of the deal: how uncertain demand is, what is agreed, and which sites are already let.
// Every view of the offers asks its question here, and they share one request.

import { recall } from "../../lib/api.js";
import { optionsChanged } from "../../lib/dom.js";
import { Fields } from "../../lib/fields.js";
import { questionSpec, textFor } from "../../lib/schema.js";
import { retailerNames } from "../analysis.js";
import { agreedText, goodsWords, readAgreed } from "./agreed.js";
import { readKept } from "./kept-sites.js";

const UNUSED =
  "The sites that are already let count only with a site list and `lease=sites`, and not with hubs.";
export const DEMAND = Object.entries({
  demand_uncertainty: "One standard deviation. Give one for all, or one for each retailer.",
  correlation: "1: their demands miss the forecast together. 0: each on its own.",
}).map(([name, hint]) => questionSpec(name, { hint }));
// These have no control on the page. They are fields so that links hold them.
const HELD = [
  { name: "agreed", label: "Agreed terms", text: true },
  { name: "agreed_for", label: "What the terms were agreed for", text: true },
  { name: "own", label: "Prices that were only tried", text: true },
];
const KEEP = questionSpec("keep", {
  value: "",
  lines: 2,
  placeholder: "Site, Retailer",
  hint: "One to a line. The retailer “none” keeps a site unleased. The offers leave room for these sites.",
});

const underWay = new Map();

/** POST /offers. Those who ask the same share a request, which ends when the last one leaves. */
export async function askOffers(json, signal) {
  signal.throwIfAborted();
  const key = JSON.stringify(json);
  if (!underWay.has(key)) {
    const controller = new AbortController();
    const answer = recall({ path: "offers", json }, controller.signal);
    underWay.set(key, { controller, answer, waiting: 0 });
  }
  const shared = underWay.get(key);
  function leave() {
    signal.removeEventListener("abort", leave);
    if (--shared.waiting) return;
    underWay.delete(key);
    shared.controller.abort();
  }
  shared.waiting += 1;
  signal.addEventListener("abort", leave);
  try {
    return await shared.answer;
  } finally {
    if (!signal.aborted) leave();
  }
}

export function dealOf(form) {
  const [fields, siteFields] = [new Fields([...DEMAND, ...HELD]), new Fields([KEEP])];
  const [held, agreedFor] = [fields.get("agreed"), fields.get("agreed_for")];
  const watchers = [];
  const tell = () => watchers.forEach((watcher) => watcher());
  for (const { control } of [...fields.all, ...siteFields.all])
    control.addEventListener("input", tell);

  // An uncertainty for each retailer follows its name. A new name is a gap that has to be filled.
  form.addEventListener("relist", ({ detail: rows }) => {
    const [field, before] = [fields.get("demand_uncertainty"), retailerNames(form, Infinity)];
    const { value: each = [], spec } = field;
    const its = ([name]) => textFor(each[before.indexOf(name)] ?? `${name}?`, spec);
    if (each.length > 1 && each.length === before.length) field.text = rows.map(its).join("; ");
  });

  const agreed = () => readAgreed(held.text);
  const keep = () => readKept(siteFields.get("keep").text, retailerNames(form, 1000));
  const listsSites = () =>
    Boolean(form.text("network.layout_id")) && form.text("lease") === "sites" && !form.isAtHubs;

  function decisions() {
    const { demand_uncertainty: each, correlation } = fields.read();
    return {
      demand_uncertainty: each.length > 1 ? each : each[0],
      correlation,
      agreed: Object.fromEntries(agreed()),
    };
  }

  /** What POST /offers takes beside the scenario. */
  function terms() {
    const { agreed, ...demand } = decisions();
    const settled = Object.entries({ keep: listsSites() ? keep() : {}, agreed });
    return {
      ...demand,
      ...Object.fromEntries(settled.filter(([, each]) => Object.keys(each).length)),
    };
  }

  /** Note what the terms are for. A scenario that cannot be read leaves that unknown. */
  function noteGoods() {
    try {
      agreedFor.text = [...agreed().values()].some(Boolean) ? goodsWords(form.read()) : "";
    } catch {
      agreedFor.text = "";
    }
  }

  function changed() {
    optionsChanged();
    tell();
  }

  /** Put these terms in the place of all. */
  function settle(all) {
    held.text = agreedText(all);
    if (!agreedFor.text || ![...all.values()].some(Boolean)) noteGoods();
    changed();
  }

  function restore({ agreed = {}, ...demand }) {
    fields.changes = { ...demand, agreed: agreedText(Object.entries(agreed)) };
    // By then the scenario that comes with them is in the form.
    queueMicrotask(() => {
      noteGoods();
      changed();
    });
  }

  return {
    fields,
    siteFields,
    agreed,
    keep,
    listsSites,
    decisions,
    terms,
    settle,
    restore,
    changed,
    hasAgreed: () => Boolean(held.text),
    /** The body of POST /offers. */
    question: () => ({ scenario: form.read(), ...terms() }),
    /** Call this whenever the deal changes. Changes of the scenario are the form's to tell. */
    watch: (watcher) => watchers.push(watcher),
    /** {was, is}, if the terms were agreed for other caches than the scenario's. */
    moved(scenario) {
      const [was, is] = [agreedFor.text, goodsWords(scenario)];
      return was && was !== is ? { was, is } : null;
    },
    acceptMove() {
      noteGoods();
      changed();
    },
    unused: () => (!listsSites() && siteFields.get("keep").value ? [{ message: UNUSED }] : []),
    /** Mark the faults that lie in the deal, and return the first in words. */
    mark: (errors) => [fields.mark(errors), siteFields.mark(errors)].find(Boolean),
    lacks: () =>
      form.text("scheme") === "global" && {
        heading: "Offers need another scheme",
        text: "Offers aim at the operator's own profit, so the scheme that is best for the whole market has none.",
        label: "Use a price for each retailer",
        action: () => form.update({ scheme: "non_uniform" }),
      },
  };
}

const TOO_MANY = /^(\/scenario)?\/retailers$/;

/**
 * {json, answer} of the offers. Where there can be none, under the scheme for the whole market or
 * for very many retailers, it is the equilibrium's, and `isExact`.
 */
export async function askHeadline(form, deal, signal) {
  const scenario = form.read();
  try {
    if (!deal.lacks()) {
      const json = deal.question();
      return { json, answer: await askOffers(json, signal) };
    }
  } catch (problem) {
    if (!problem.errors?.some(({ pointer }) => TOO_MANY.test(pointer))) throw problem;
  }
  const answer = await recall({ path: "equilibrium", json: scenario }, signal);
  return { json: { scenario }, answer, isExact: true };
}
