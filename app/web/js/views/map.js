// The uploaded sites, over the chance of a cache hit from place to place.

import { call, invalid } from "../lib/api.js";
import { Figure } from "../lib/chart.js";
import { button, card, el, fill, notices, tile } from "../lib/dom.js";
import { curlButton } from "../lib/export.js";
import { Fields, form as optionsForm } from "../lib/fields.js";
import { amount, percent, whole } from "../lib/format.js";
import { Result } from "../lib/result.js";
import { layouts } from "../scenario/library.js";
import { rentalQuery } from "../scenario/rental.js";
import { hitAt, mapChart } from "./map-chart.js";

export function mapView(form, openData) {
  const fields = new Fields([
    {
      name: "fraction",
      label: "The retailer rents",
      symbol: "τ",
      unit: "% of the sites",
      value: 25,
    },
    {
      name: "resolution",
      label: "Detail",
      value: 128,
      options: { 64: "Coarse", 128: "Medium", 256: "Fine" },
    },
  ]);
  const [warnings, tiles] = [el("div.stack"), el("dl.tiles")];
  const readout = el("span.readout");
  const about = el(
    "p.lead.after",
    "The colour is the chance that a request is served from the retailer's caches. It can be lowest beside a site: that site drowns out the others, so a hit needs it to hold the video.",
  );
  const figure = new Figure("Coverage map", about);
  let shown;

  async function load(signal) {
    const { fraction, resolution } = fields.read();
    if (fraction < 0 || fraction > 100) {
      throw invalid([{ pointer: "/fraction", detail: "Enter a percentage from 0 to 100." }]);
    }
    const {
      layout_id: id,
      user_density: _,
      ...query
    } = rentalQuery(form.sections(), fraction / 100);
    const path = layouts.pathOf(id);
    const request = { path: `${path}/coverage-map`, query: { ...query, resolution } };
    const [map, layout] = await Promise.all([call(request, signal), call({ path }, signal)]);
    return { request, map, layout };
  }

  function show(latest) {
    const { map, layout } = (shown = latest);
    const outside = layout.sites - layout.sites_in_area;
    fill(warnings, notices(map.warnings));
    fill(
      tiles,
      tile("Served from caches", percent(map.hit_probability), "of its requests, over the area"),
      tile(
        "Sites in the area",
        whole(layout.sites_in_area),
        outside ? `and ${whole(outside)} outside it` : "none outside it",
      ),
      tile("Service area", amount(layout.area_km2), "km²"),
      tile("Site density", amount(layout.site_density), "sites per km²"),
    );
    figure.rename(`Coverage map of ${layouts.nameOf(layout)}`);
    figure.draw(mapChart(map));
    describe();
  }

  function describe(event) {
    const hit = event && hitAt(shown.map, figure.valuesAt(event));
    fill(readout, hit != null && `${percent(hit)} here`);
  }

  figure.frame.classList.add("map");
  figure.frame.append(readout);
  figure.canvas.onpointermove = figure.canvas.onpointerdown = describe;
  figure.element.querySelector(".actions").append(curlButton("coverage map", () => shown.request));
  const mark = (errors) => form.markWith(fields, errors);
  const result = new Result({ load, show, mark }, warnings, tiles, figure.element);
  const options = optionsForm(() => result.run(), fields.elements);
  options.addEventListener("input", () => result.follow());

  const mapped = el("div.stack", card("One retailer's coverage", null, options), result.element);
  const invitation = card(
    "See your own sites",
    null,
    el(
      "p.lead",
      "This scenario places its sites at random, so there is nothing to map. Upload a site list, or choose a stored one under Network.",
    ),
    button("Upload a site list", () => openData("layouts"), { class: "primary" }),
  );

  function follow() {
    invitation.hidden = Boolean(form.text(layouts.field));
    mapped.hidden = !invitation.hidden;
    result.follow();
  }

  const open = () => mapped.hidden || result.open();
  return { title: "Map", element: el("div", invitation, mapped), follow, open };
}
