// Joins the scenario's form, the views and the address.

import { announce, byId, toast } from "./lib/dom.js";
import { copy } from "./lib/export.js";
import { tabs } from "./lib/tabs.js";
import { ScenarioForm } from "./scenario/form.js";
import { refreshLibraries } from "./scenario/library.js";
import { entriesOf, parsed, restore, sorted } from "./scenario/link.js";
import { missingFiles, scenarioPanel } from "./scenario/panel.js";
import { openStudy, saveStudy } from "./study.js";
import { contentsView } from "./views/analyses/contents.js";
import { mapView } from "./views/analyses/map.js";
import { radioView } from "./views/analyses/radio.js";
import { sensitivityView } from "./views/analyses/sensitivity.js";
import { simulationView } from "./views/analyses/simulation.js";
import { sweepView } from "./views/analyses/sweep.js";
import { dataView } from "./views/files/data.js";
import { offersView } from "./views/offers/offers.js";
import { sheetView } from "./views/offers/sheet.js";
import { siteListsView } from "./views/offers/site-lists.js";
import { pricesView } from "./views/prices/prices.js";
import { rolloutView } from "./views/rollout/rollout.js";

// Safari refuses more than 100 changes of address in 30 seconds.
const ADDRESS_PAUSE_MS = 350;
// Views that old links name, and those that took their place.
const SUCCESSORS = new Map([["storage", "rollout"]]);

const form = new ScenarioForm();
const offers = offersView(form, () => sites);
const sites = siteListsView(form, offers, openData);
// A view is {title, element}, with `open()` for coming into view, `follow()` for a new scenario,
// and `fields` for the options that links keep.
const steps = {
  data: dataView(form),
  prices: pricesView(form, go),
  offers,
  sites,
  sheet: sheetView(form, offers, sites),
};
const views = {
  ...steps,
  rollout: rolloutView(form, go, openData),
  map: mapView(form, sites, openData),
  radio: radioView(form),
  sensitivity: sensitivityView(form, openSweep),
  sweep: sweepView(form),
  videos: contentsView(form),
  simulation: simulationView(form),
};
let current;
let addressTimer;

const select = tabs(views, Object.keys(steps).length, (name) => {
  current = name;
  views[name].open?.();
  writeAddress();
});

function go(name) {
  select(name);
  byId(`tab-${name}`).focus();
}

function openData(subject) {
  select("data");
  views.data.focus(subject);
}

function openSweep(parameter) {
  views.sweep.fields.changes = { parameter };
  views.sweep.follow();
  go("sweep");
}

function writeAddress() {
  clearTimeout(addressTimer);
  const { entries, complete } = entriesOf(form);
  const fragment = new URLSearchParams({ view: current, ...entries });
  for (const [view, { fields }] of Object.entries(views)) {
    for (const [name, text] of Object.entries(fields?.changes ?? {}))
      fragment.set(`${view}.${name}`, text);
  }
  history.replaceState(null, "", `#${fragment}`);
  return complete;
}

function writeAddressSoon() {
  clearTimeout(addressTimer);
  addressTimer = setTimeout(writeAddress, ADDRESS_PAUSE_MS);
}

function readAddress() {
  const { view: opened, ...entries } = parsed(location.hash.slice(1));
  const losses = [];
  for (const [view, { fields }] of Object.entries(views)) {
    if (!fields) continue;
    const [prefix, options] = [`${view}.`, {}];
    for (const name of Object.keys(entries).filter((name) => name.startsWith(prefix))) {
      options[name.slice(prefix.length)] = entries[name];
      delete entries[name];
    }
    const known = sorted(options, fields, prefix);
    fields.changes = known.texts;
    losses.push(...known.losses);
  }
  refreshLibraries();
  losses.push(...restore(form, entries));
  announce(losses.map((message) => ({ message })));
  select(Object.hasOwn(views, opened) ? opened : (SUCCESSORS.get(opened) ?? "prices"));
}

form.addEventListener("change", ({ detail: message }) => {
  announce(message ? [{ message }] : []);
  for (const view of Object.values(views)) view.follow?.();
  writeAddressSoon();
});
document.addEventListener("input", writeAddressSoon);
// The site lists build on the offers, the offers on the kept sites, and the map and sheet on both.
offers.options.addEventListener("input", sites.follow);
sites.fields.get("keep").control.addEventListener("input", offers.follow);
for (const { options } of [offers, sites]) {
  options.addEventListener("input", () =>
    [views.map, views.sheet].forEach((view) => view.follow()),
  );
}

byId("copy-link").onclick = () => {
  if (writeAddress()) copy(location.href, "Link copied.");
  else toast("The list of retailers or of sites is too long for a link. Use “Save study”.");
};
byId("save-study").onclick = () => saveStudy(form, steps);
byId("skip").onclick = () => byId(`tab-${current}`).focus();

// A file dropped beside its target would otherwise replace the page.
for (const kind of ["dragover", "drop"]) {
  addEventListener(
    kind,
    (event) => event.dataTransfer.types.includes("Files") && event.preventDefault(),
  );
}

byId("scenario").append(scenarioPanel(form, openData, (file) => openStudy(form, steps, file)));
byId("scenario").open = matchMedia("(width > 900px)").matches;
byId("notice").after(
  missingFiles(form, (upload) => {
    select("data");
    views.data.replace(upload);
  }),
);
addEventListener("hashchange", readAddress);
readAddress();
