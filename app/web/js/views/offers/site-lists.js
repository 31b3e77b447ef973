// Which sites go to which retailer.

import { recall } from "../../lib/api.js";
import { badge, card, el, fill, tile } from "../../lib/dom.js";
import { csvButton, curlButton, fileButton } from "../../lib/export.js";
import { Fields } from "../../lib/fields.js";
import { amount, inLabelOrder, percent, posted, upperFirst, whole } from "../../lib/format.js";
import { questionSpec } from "../../lib/schema.js";
import { Table, finder } from "../../lib/table.js";
import { SiteMap, groundOf } from "../analyses/site-map.js";
import { analysis, lackAtHubs, lackOfSites, retailerNames } from "../analysis.js";
import { earningsTiles } from "../earnings.js";
import { moneyIn } from "../money.js";
import { viewNotices } from "../warnings.js";
import { readKept } from "./kept-sites.js";

const UNUSED =
  "The sites that are already let count only with a site list and `lease=sites`, and not with hubs.";
const SPECS = [
  {
    name: "basis",
    label: "Each retailer gets",
    options: { offers: "The cap of its offer", prices: "Its share in the Prices view" },
  },
  questionSpec("keep", {
    value: "",
    lines: 2,
    placeholder: "Site, Retailer",
    hint: "One to a line. The retailer “none” keeps a site unleased. The offers leave room for these sites.",
  }),
];

export function siteListsView(form, offers, openData) {
  const fields = new Fields(SPECS);
  const [warnings, tiles, lead] = [el("div.stack"), el("dl.tiles"), el("p.lead.after")];
  const earnings = el("dl.tiles.sum");
  const [retailers, sites] = [new Table("sites by retailer"), new Table("sites", 15)];
  const map = new SiteMap("The sites of each retailer");
  const filter = finder("Find a site or retailer", drawSites);
  let shown;
  let listed;

  const keep = () => readKept(fields.get("keep").text, retailerNames(form, 1000));

  /** {json, answer} of POST /assignments, at the caps of the offers unless `basis` says otherwise. */
  async function ask(signal, tell, basis = offers.lacks() ? "prices" : fields.get("basis").text) {
    const json = { scenario: form.read(), keep: keep() };
    if (basis === "offers") {
      const { retailers: rows } = await offers.ask(offers.question(), signal);
      json.fractions = rows.map((row) => row.max_fraction);
      json.prices = rows.map((row) => row.posted_price);
    } else {
      const { retailers: rows } = await recall(
        { path: "equilibrium", json: json.scenario },
        signal,
      );
      json.prices = rows.map((row) => row.posted_price);
    }
    tell("Sharing out the sites…");
    return { json, answer: await recall({ path: "assignments", json }, signal) };
  }

  async function load(signal, tell) {
    const assigned = await ask(signal, tell);
    return { ...assigned, ground: await groundOf(assigned.json.scenario, signal) };
  }

  function drawSites() {
    const columns = [
      { label: "Site", cell: (site) => site.label },
      {
        label: "Retailer",
        words: true,
        cell: (site) => [
          site.retailer ?? "Unleased",
          site.kept && badge("Kept"),
          !site.in_area && badge("Outside the area, not billed"),
        ],
      },
      { label: "Longitude", cell: (site) => site.lon.toFixed(5) },
      { label: "Latitude", cell: (site) => site.lat.toFixed(5) },
    ];
    sites.show(
      columns,
      filter.among(listed, (site) => `${site.label}\n${site.retailer ?? "unleased"}`),
    );
  }

  function show(latest) {
    const { json, answer, ground } = (shown = latest);
    const [{ totals }, equipped] = [answer, json.scenario.cache.sites];
    const money = moneyIn(json.scenario, answer);
    fill(warnings, viewNotices(answer.warnings));
    const perKm2 = Object.entries(totals).map(([name, sum]) => [name, sum / money.scale]);
    fill(
      earnings,
      earningsTiles(money, Object.fromEntries(perKm2), totals, [
        `${upperFirst(money.profit)} on these lists`,
        "Rent for these sites",
        "Backhaul cost avoided",
      ]),
    );
    fill(
      tiles,
      tile(
        "Served from caches",
        percent(answer.hit_probability),
        `against ${percent(answer.random_hit_probability)} on sites picked at random`,
      ),
      tile(
        "Sites leased",
        `${whole(totals.leased_sites)} of ${whole(totals.sites)}`,
        equipped ? "that have a cache" : "in the service area",
      ),
    );
    retailers.show(
      [
        { label: "Retailer", cell: (row) => row.name },
        { label: "Sites", cell: (row) => el("strong", whole(row.sites)) },
        answer.retailers.some((row) => row.sites_outside_area) && {
          label: "Outside the area",
          unit: "not billed",
          cell: (row) => whole(row.sites_outside_area),
        },
        { label: "Price", unit: money.priceUnit, cell: (row) => posted(row.price) },
        {
          label: "Monthly bill",
          unit: money.unit,
          cell: (row) => el("strong", amount(row.monthly_bill, 3)),
        },
        {
          label: "Cache hits",
          unit: "on these sites",
          cell: (row) => percent(row.hit_probability),
        },
        {
          label: "Cache hits",
          unit: "on random sites",
          cell: (row) => percent(row.random_hit_probability),
        },
      ],
      answer.retailers.filter((row) => row.sites || row.sites_outside_area || row.fraction),
    );
    fill(
      lead,
      "The figures hold if each retailer takes its whole list. ",
      answer.search.proven_best
        ? "Every possible list was tried."
        : `The lists come from a search, not a proof: no lists of these sizes could serve more than ${percent(answer.hit_probability_bound)}.`,
    );
    map.show(ground, { layer: ground.grid.demand && "demand", assignment: answer, equipped });
    const chosen = equipped && new Set(equipped);
    listed = answer.sites
      .filter(({ label }) => chosen?.has(label) ?? true)
      .sort((a, b) => inLabelOrder(a.label, b.label));
    drawSites();
  }

  const arrange = () => (fields.get("basis").element.hidden = Boolean(offers.lacks()));

  function lacks() {
    const sliced = {
      heading: "Every retailer is on every site",
      text: "In this scenario retailers lease a slice of every cache, so there are no sites to share out.",
      label: "Lease whole sites instead",
      action: () => form.update({ lease: "sites" }),
    };
    return (
      lackAtHubs(form, "there are no sites to share out") ??
      lackOfSites(form, openData, "share out") ??
      (form.text("lease") === "storage" ? sliced : null)
    );
  }

  const unused = () => (lacks() && fields.get("keep").value ? [{ message: UNUSED }] : []);
  const mark = (errors) =>
    form.markWith(fields, errors) ?? (errors.length ? offers.fields.mark(errors) : undefined);
  const request = () => ({ path: "assignments", json: shown.json });
  const downloads = [
    csvButton("site lists", request),
    fileButton("geojson", "site lists", request),
    curlButton("site lists", request),
  ];
  const view = analysis(
    form,
    {
      heading: "Site lists",
      about:
        "A contract names its sites, and a well-spread list serves more requests than a random one.",
      fields,
      load,
      show,
      mark,
      arrange,
      lacks,
    },
    earnings,
    tiles,
    warnings,
    card("Sites for each retailer", downloads, retailers.element, lead),
    map.element,
    card("Every site", filter.element, sites.element),
  );
  return { ...view, title: "Site lists", ask, keep, unused, mark, lacks };
}
