// The uploaded sites, over one retailer's chance of a hit or over the demand.

import { invalid, recall } from "../../lib/api.js";
import { el, fill, tile } from "../../lib/dom.js";
import { curlButton } from "../../lib/export.js";
import { Fields } from "../../lib/fields.js";
import { amount, percent, whole } from "../../lib/format.js";
import { layouts } from "../../scenario/library.js";
import { cachesOf, rentalQuery } from "../../scenario/rental.js";
import { analysis, lackAtHubs, lackOfSites } from "../analysis.js";
import { goodsOf } from "../money.js";
import { askSites } from "../offers/site-lists.js";
import { viewNotices } from "../warnings.js";
import { RENTAL_SPECS, chosenRental, offerRetailers } from "./rentals.js";
import { SiteMap } from "./site-map.js";

const SPECS = [
  ...RENTAL_SPECS,
  {
    name: "layer",
    label: "Colours show",
    options: { hits: "Its chance of a hit", demand: "Where the users are" },
  },
  {
    name: "marks",
    label: "Sites show",
    options: {
      plain: "Only where they are",
      own: "Which are on its list",
      all: "Every retailer's list",
    },
  },
  {
    name: "resolution",
    label: "Detail",
    value: "128",
    options: { 64: "Coarse", 128: "Medium", 256: "Fine" },
  },
];

const ABOUT = {
  hits: "The colour is the chance that a request is served from the retailer's caches, if its sites are picked at random. It can be lowest beside a site: that site drowns out the others, so a hit needs it to hold the video.",
  ownCell:
    "The colour is the chance that a request is served from the retailer's caches. A user's own site serves whatever it holds, and another site only within the handover margin.",
  demand: "The colour is the number of users in each place, against the mean of the service area.",
};

const areaOf = ({ x_km: xs, y_km: ys }) =>
  xs.reduce((sum, x, at) => sum + (xs.at(at - 1) * ys[at] - x * ys.at(at - 1)) / 2, 0);

export function mapView(form, { deal }, openData) {
  const fields = new Fields(SPECS);
  const [warnings, tiles, about] = [el("div.stack"), el("dl.tiles"), el("p.lead.after")];
  const figure = new SiteMap("Coverage map", about);
  let request;

  async function load(signal, tell) {
    const { resolution, layer, marks } = fields.read();
    const rental = await chosenRental(form, fields, signal);
    const {
      layout_id: id,
      user_density: _,
      subscribers: __,
      ...query
    } = rentalQuery(cachesOf(rental.scenario, rental.own), rental.fraction);
    const asked = { path: `${layouts.pathOf(id)}/coverage-map`, query: { ...query, resolution } };
    const map = await recall(asked, signal);
    if (layer === "demand" && !map.grid.demand) {
      const detail =
        "Users are spread evenly here. Add a demand map, or a site list with traffic, in step 1.";
      throw invalid([{ pointer: "/layer", detail }]);
    }
    const assignment =
      marks && marks !== "plain" ? (await askSites(form, deal, signal, tell)).answer : undefined;
    return {
      ...rental,
      asked,
      map,
      layer,
      assignment,
      only: marks === "own" && rental.name,
    };
  }

  function show({ scenario, name, fraction, asked, map, ...drawn }) {
    const [inside, area] = [map.sites.in_area.filter(Boolean).length, areaOf(map.area)];
    const outside = map.sites.in_area.length - inside;
    request = asked;
    fill(warnings, viewNotices(map.warnings));
    fill(
      tiles,
      tile("Served from caches", percent(map.hit_probability), "of its requests, over the area"),
      tile(
        name ? `${name} rents` : "It rents",
        percent(fraction),
        fraction ? `of the ${goodsOf(scenario)}` : "it is priced out",
      ),
      tile("Sites in the area", whole(inside), [
        scenario.cache.sites && `${whole(scenario.cache.sites.length)} of them with a cache, `,
        outside ? `and ${whole(outside)} outside it` : "none outside it",
      ]),
      tile("Service area", amount(area), `km², with ${amount(inside / area, 3)} sites per km²`),
    );
    const isOwnCell = drawn.layer === "hits" && "handover_margin_db" in scenario.network;
    fill(about, ABOUT[isOwnCell ? "ownCell" : drawn.layer]);
    const subject = drawn.layer === "demand" ? "Demand" : "Coverage";
    figure.rename(
      `${subject} map of ${form.fileNames.get(map.layout_id) ?? "the sites"}${name && drawn.layer === "hits" ? ` for ${name}` : ""}`,
    );
    figure.show(map, { ...drawn, equipped: scenario.cache.sites });
  }

  function arrange() {
    offerRetailers(form, fields);
    fields.get("marks").element.hidden = form.text("lease") === "storage";
  }

  figure.element.querySelector(".actions").append(curlButton("coverage map", () => request));
  const lacks = () =>
    lackAtHubs(form, "a map of hits does not apply") ?? lackOfSites(form, openData, "map");
  const view = analysis(
    form,
    { heading: "Map the sites", fields, arrange, lacks, load, show },
    warnings,
    tiles,
    figure.element,
  );
  deal.watch(view.follow);
  return { ...view, title: "Map" };
}
