// The rollout's own fields, its request, and how an option becomes the scenario.
//
// A scenario has one set of costs, and a rollout may compare two: a site's and a hub's. Either is
// the scenario's, or is typed here.

import { invalid } from "../../lib/api.js";
import { el } from "../../lib/dom.js";
import { Fields } from "../../lib/fields.js";
import { questionSpec, schema, specOf } from "../../lib/schema.js";
import { hasPurchase } from "../../scenario/arrangement.js";
import { formTexts } from "../../scenario/from-api.js";
import { nested } from "../../scenario/paths.js";
import { GROUPS } from "../../scenario/specs.js";
import { areKnown } from "../money.js";

const HUBS = ["hubs.count", "hubs.saving_share"];
const COSTS = GROUPS.Costs.map(({ name }) => name);
const CHOSEN_ANEW = /^(places|cache\.(size_gb|sites|hubs\..*))$/;
const PLACES = { sites: "/scenario", hubs: "/hubs" };
const COSTS_OF_HUBS = {
  message:
    "The scenario has its caches at hubs, and its costs were used for a cache at a site too. If they are a hub's, set “A site's cache costs” to “Its own costs”, and enter them.",
};

const placeOf = (isAtHubs) => (isAtHubs ? "hubs" : "sites");
const sizes = (name, own) => ({ ...questionSpec("disk_sizes_gb"), name, ...own });
const costSpecs = (place, label, hint) => [
  {
    name: `${place}.pays`,
    label,
    hint,
    options: { shared: "As in the scenario", own: "Its own costs" },
  },
  ...GROUPS.Costs.map((spec) => ({
    ...spec,
    name: `${place}.${spec.name}`,
    pointer: `${PLACES[place]}/${spec.name.replace(".", "/")}`,
    placeholder: spec.placeholder ?? String(spec.defaultOf() ?? 0),
    hint: null,
  })),
];
const SPECS = [
  sizes("disk_sizes_gb", { placeholder: "500 to 32,000, doubling", hint: "Such as 500 GB; 2 TB." }),
  ...HUBS.map((name) => specOf(name, schema.scenario[`cache.${name}`])),
  sizes("hubs.disk_sizes_gb", { label: "Disk sizes for a hub", placeholder: "As for a site" }),
  ...costSpecs("hubs", "A hub's cache costs", "A hub serves many sites, so it usually costs more."),
  ...costSpecs("sites", "A site's cache costs"),
];

export function rolloutQuestion(form) {
  const fields = new Fields(SPECS);
  const is = (name) => fields.get(name).text;
  const isOwn = (place) => is(`${place}.pays`) === "own";
  const hasCosts = (place) => COSTS.some((name) => is(`${place}.${name}`));
  const part = (test) => fields.all.filter(({ spec }) => test(spec.name)).map((f) => f.element);
  const paysFor = (place) => (name) => new RegExp(`^${place}\\.(pays|costs)`).test(name);
  const controls = [
    part((name) => !Object.keys(PLACES).some((place) => paysFor(place)(name))),
    ["hubs", "sites"].map((place) => el("div.options.row", part(paysFor(place)))),
  ];

  function copyCosts(place) {
    for (const name of COSTS) fields.get(`${place}.${name}`).text = form.text(name);
  }

  for (const place of Object.keys(PLACES)) {
    fields.get(`${place}.pays`).control.addEventListener("input", () => {
      if (!hasCosts(place)) copyCosts(place);
    });
  }

  function arrange() {
    const hasHubs = form.isAtHubs || Boolean(is("hubs.count").trim());
    const show = (name, isShown) => (fields.get(name).element.hidden = !isShown);
    for (const name of HUBS) {
      const otherwise = name === HUBS[0] ? "No hubs" : "";
      fields.get(name).suggest(form.value(`cache.${name}`) ?? otherwise);
    }
    for (const name of ["hubs.saving_share", "hubs.disk_sizes_gb"]) show(name, hasHubs);
    const asks = { hubs: hasHubs, sites: form.isAtHubs || isOwn("sites") };
    for (const [place, isAsked] of Object.entries(asks)) {
      show(`${place}.pays`, isAsked);
      for (const name of COSTS) show(`${place}.${name}`, isAsked && isOwn(place));
      if (!hasPurchase(is, `${place}.costs.`)) show(`${place}.costs.lifetime_months`, false);
    }
  }

  /** The body of POST /rollout. It leaves out what is chosen anew, so adopting does not change it. */
  function read() {
    const { cache, ...scenario } = form.read();
    const { size_gb: _, sites: __, hubs: present, ...filling } = cache;
    const { sites = {}, hubs: typed, ...question } = nested(fields.read());
    const { pays: ___, ...hubs } = { ...present, ...typed };
    const refusal = (pointer, detail) => invalid([{ pointer, detail }]);
    for (const [place, { costs }] of Object.entries({ sites, hubs })) {
      if (isOwn(place) && !fields.get(`${place}.pays`).element.hidden && !areKnown(costs))
        throw refusal(`${PLACES[place]}/costs/per_cache`, "Enter at least one cost, even as 0.");
    }
    if ("count" in hubs && !("saving_share" in hubs))
      throw refusal(
        "/hubs/saving_share",
        "Enter the share that a hit at a hub saves, such as 50%.",
      );
    return {
      scenario: { ...scenario, cache: filling, costs: sites.costs ?? scenario.costs },
      ...question,
      ...("count" in hubs && { hubs: { ...hubs, costs: hubs.costs ?? scenario.costs } }),
    };
  }

  /** What the answer to `read()` cannot warn of, since its scenario has no hubs. */
  const doubts = () => (form.isAtHubs && !isOwn("sites") ? [COSTS_OF_HUBS] : []);

  /** Give the scenario a place's own costs, if it has any. Those that it gives up are kept here. */
  function takeCosts(place) {
    if (!isOwn(place) || !hasCosts(place)) return false;
    const other = place === "hubs" ? "sites" : "hubs";
    if (!isOwn(other)) copyCosts(other);
    for (const name of COSTS) form.fields.get(name).text = is(`${place}.${name}`);
    fields.get(`${other}.pays`).text = "own";
    fields.get(`${place}.pays`).text = "shared";
    return true;
  }

  /** Hubs that only the scenario described stay in the comparison. */
  function keepHubs() {
    for (const name of HUBS) fields.get(name).text ||= form.text(`cache.${name}`);
  }

  form.addEventListener("move", (event) => {
    if (!takeCosts(placeOf(form.isAtHubs))) return;
    if (!form.isAtHubs) keepHubs();
    event.preventDefault();
  });

  /** Everything else stays as it was typed. */
  function adopt({ cache }) {
    const chosen = Object.entries(formTexts({ cache }).texts);
    const place = placeOf(cache.hubs);
    // Otherwise the costs follow the move.
    if (place === placeOf(form.isAtHubs)) takeCosts(place);
    if (form.isAtHubs) keepHubs();
    form.update(Object.fromEntries(chosen.filter(([name]) => CHOSEN_ANEW.test(name))));
  }

  return { fields, controls, arrange, read, doubts, adopt };
}
