// Joins the scenario's form, the views and the address.

import { byId, fill, notices, toast } from "./lib/dom.js";
import { copy } from "./lib/export.js";
import { tabs } from "./lib/tabs.js";
import { saveScenario } from "./scenario/file.js";
import { ScenarioForm } from "./scenario/form.js";
import { catalogues, layouts } from "./scenario/library.js";
import { fragmentOf, restore } from "./scenario/link.js";
import { dataView } from "./views/data.js";
import { mapView } from "./views/map.js";
import { pricesView } from "./views/prices.js";
import { simulationView } from "./views/simulation.js";
import { storageView } from "./views/storage.js";
import { sweepView } from "./views/sweep.js";

// Safari refuses more than 100 changes of address in 30 seconds.
const ADDRESS_PAUSE_MS = 350;

const form = new ScenarioForm(openData);
// A view is {title, element}, with `open()` for coming into view and `follow()` for a new scenario.
const views = {
  prices: pricesView(form),
  sweep: sweepView(form),
  storage: storageView(form),
  map: mapView(form, openData),
  simulation: simulationView(form),
  data: dataView(form),
};
let current;
let addressTimer;

const select = tabs(views, (name) => {
  current = name;
  views[name].open?.();
  writeAddress();
});

function openData(subject) {
  select("data");
  views.data.focus(subject);
}

function writeAddress() {
  clearTimeout(addressTimer);
  const { fragment, complete } = fragmentOf(form, current);
  history.replaceState(null, "", fragment);
  return complete;
}

function readAddress() {
  const { view, losses } = restore(form, location.hash);
  fill(byId("link-notice"), notices(losses.map((message) => ({ message }))));
  select(Object.hasOwn(views, view) ? view : "prices");
}

form.addEventListener("change", () => {
  fill(byId("link-notice"));
  for (const view of Object.values(views)) view.follow?.();
  clearTimeout(addressTimer);
  addressTimer = setTimeout(writeAddress, ADDRESS_PAUSE_MS);
});

byId("copy-link").onclick = () => {
  if (writeAddress()) copy(location.href, "Link copied.");
  else toast("This list of retailers is too long for a link. Use “Save scenario”.");
};
byId("save-scenario").onclick = () => saveScenario(form);
byId("skip").onclick = () => byId(`tab-${current}`).focus();

// A file dropped beside its target would otherwise replace the page.
for (const kind of ["dragover", "drop"]) {
  addEventListener(
    kind,
    (event) => event.dataTransfer.types.includes("Files") && event.preventDefault(),
  );
}

byId("scenario").append(form.element);
byId("scenario").open = matchMedia("(width > 900px)").matches;
addEventListener("hashchange", readAddress);
readAddress();
layouts.refresh();
catalogues.refresh();
