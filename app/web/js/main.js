// Joins the scenario's form, the views, the address and undo.

import { Address } from "./address.js";
import { announce, byId, fill, toast } from "./lib/dom.js";
import { copy } from "./lib/export.js";
import { navigation } from "./navigation.js";
import { ScenarioForm } from "./scenario/form.js";
import { missingFiles, scenarioPanel } from "./scenario/panel.js";
import { startFrom } from "./scenario/presets.js";
import { openStudy, saveStudy } from "./study.js";
import { undoing } from "./undo.js";
import { contentsView } from "./views/analyses/contents.js";
import { mapView } from "./views/analyses/map.js";
import { radioView } from "./views/analyses/radio.js";
import { sensitivityView } from "./views/analyses/sensitivity.js";
import { simulationView } from "./views/analyses/simulation.js";
import { sweepView } from "./views/analyses/sweep.js";
import { dataView } from "./views/files/data.js";
import { offersView } from "./views/offers/offers.js";
import { sheetView } from "./views/offers/sheet.js";
import { pricesView } from "./views/prices/prices.js";
import { rolloutView } from "./views/rollout/rollout.js";

const form = new ScenarioForm();
const offers = offersView(form, go);
const { sites } = offers;
const sheet = sheetView(form, offers);
const rollout = rolloutView(form, offers, go, openData);
const decisions = { rollout, offers, sites, sheet };
// A view is {element}, with `open()` for coming into view, `follow()` for a new scenario, and
// `fields` for the options that links keep. Those after the four steps have a `title`.
const views = {
  data: dataView(form, openPaper),
  rollout,
  offers,
  sheet,
  prices: pricesView(form, go),
  sensitivity: sensitivityView(form, offers, openSweep),
  sweep: sweepView(form, offers),
  map: mapView(form, offers, openData),
  radio: radioView(form),
  videos: contentsView(form),
  simulation: simulationView(form),
};
const parts = { ...decisions, ...views };
const select = navigation(views, go);
const address = new Address(form, parts, {
  isView: (name) => Object.hasOwn(views, name),
  start: () => startFrom(form),
  show(name) {
    select(name);
    views.data.show(name === "data");
    views[name].open?.();
  },
});

function go(name) {
  address.go(name);
  byId(`tab-${name}`).focus();
}

function openData(subject) {
  address.go("data");
  views.data.focus(subject);
}

/** Terms and sites that were settled for another market would not leave it the paper's. */
function openPaper(start) {
  for (const { fields } of Object.values(decisions)) fields.changes = {};
  start();
  go("prices");
  toast("This is the paper's market, without your facts and files. Undo brings them back.");
}

function openSweep(parameter) {
  views.sweep.fields.changes = { parameter };
  views.sweep.follow();
  go("sweep");
}

form.addEventListener("change", ({ detail: message }) => {
  announce(message ? [{ message }] : []);
  for (const view of Object.values(parts)) view.follow?.();
  address.writeSoon();
});
document.addEventListener("input", () => address.writeSoon());

byId("copy-link").onclick = () => {
  if (address.write()) copy(location.href, "Link copied.");
  else toast("The list of retailers or of sites is too long for a link. Use “Save study”.");
};
byId("save-study").onclick = () => saveStudy(form, decisions);
byId("open-study").onclick = () => byId("study-file").click();
byId("study-file").onchange = ({ target }) => {
  openStudy(form, decisions, target.files[0]);
  target.value = "";
};
byId("skip").onclick = () => byId("views").focus();

// A file dropped beside its target would otherwise replace the page.
for (const kind of ["dragover", "drop"]) {
  addEventListener(
    kind,
    (event) => event.dataTransfer.types.includes("Files") && event.preventDefault(),
  );
}

fill(byId("outcome"), offers.headline);
scenarioPanel(form, openData);
byId("notice").after(
  missingFiles(form, (upload) => {
    address.go("data");
    views.data.replace(upload);
  }),
);
undoing(form, Object.values(decisions), byId("undo"));
address.read();
