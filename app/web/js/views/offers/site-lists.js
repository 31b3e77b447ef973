// Which sites go to which retailer.

import { recall } from "../../lib/api.js";
import { badge, card, el, fill, notices } from "../../lib/dom.js";
import { csvButton, curlButton, fileButton, moreExports } from "../../lib/export.js";
import { inLabelOrder, percent, whole } from "../../lib/format.js";
import { Table, finder } from "../../lib/table.js";
import { SiteMap, groundOf } from "../analyses/site-map.js";
import { analysis } from "../analysis.js";
import { isAboutScenario } from "../warnings.js";
import { askHeadline } from "./deal.js";

/** {json, answer} of POST /assignments, at the caps of the offers if there can be any. */
export async function askSites(form, deal, signal, tell) {
  const { json: asked, answer, isExact } = await askHeadline(form, deal, signal);
  // An agreed cap is rounded down by itself, which the sharing of fractions would not know.
  const isCounted = answer.retailers.some((row) => row.status === "agreed");
  const fractionOf = (row) => (isCounted ? row.max_sites / answer.totals.sites : row.max_fraction);
  const json = {
    scenario: asked.scenario,
    keep: deal.keep(),
    ...(!isExact && { fractions: answer.retailers.map(fractionOf) }),
    prices: answer.retailers.map((row) => row.posted_price),
  };
  tell("Sharing out the sites…");
  return { json, answer: await recall({ path: "assignments", json }, signal) };
}

/** A part of the deal's view. It shows only while whole sites of a site list are leased. */
export function siteListsView(form, deal) {
  const fields = deal.siteFields;
  const [warnings, lead] = [el("div.stack"), el("p.lead.after")];
  const [retailers, sites] = [new Table("sites by retailer"), new Table("sites", 10)];
  const map = new SiteMap("The sites of each retailer");
  const filter = finder("Find a site or retailer", drawSites);
  let shown;
  let listed;

  async function load(signal, tell) {
    const assigned = await askSites(form, deal, signal, tell);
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
    fill(warnings, notices(answer.warnings.filter((each) => !isAboutScenario(each))));
    retailers.show(
      [
        { label: "Retailer", cell: (row) => row.name },
        { label: "Sites", cell: (row) => el("strong", whole(row.sites)) },
        answer.retailers.some((row) => row.sites_outside_area) && {
          label: "Outside the area",
          unit: "not billed",
          cell: (row) => whole(row.sites_outside_area),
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
      `${whole(totals.leased_sites)} of ${whole(totals.sites)} sites${equipped ? " with a cache" : ""} are on a list. The hits hold if each retailer takes its whole list. `,
      answer.search.proven_best
        ? "Every possible list was tried."
        : `The lists come from a search, not a proof: no lists of these sizes could serve more than ${percent(answer.hit_probability_bound)} of all requests, and these serve ${percent(answer.hit_probability)}.`,
    );
    map.show(ground, { layer: ground.grid.demand && "demand", assignment: answer, equipped });
    const chosen = equipped && new Set(equipped);
    listed = answer.sites
      .filter(({ label }) => chosen?.has(label) ?? true)
      .sort((a, b) => inLabelOrder(a.label, b.label));
    drawSites();
  }

  const request = () => ({ path: "assignments", json: shown.json });
  const downloads = [
    csvButton("site lists", request),
    moreExports(
      "site lists",
      fileButton("geojson", "site lists", request),
      curlButton("site lists", request),
    ),
  ];
  const element = el("div");
  const view = analysis(
    form,
    {
      heading: "Site lists",
      about:
        "A contract names its sites, and a well-spread list serves more requests than a random one. Each retailer gets as many as its cap.",
      fields,
      load,
      show,
      mark: (errors) => deal.mark(errors) ?? form.markWith(fields, errors),
    },
    warnings,
    card("Sites for each retailer", downloads, retailers.element, lead),
    map.element,
    card("Every site", filter.element, sites.element),
  );

  function follow() {
    const wasHidden = element.hidden;
    element.hidden = !deal.listsSites();
    view.follow();
    if (wasHidden && view.result.isInView) view.open();
  }

  deal.watch(follow);
  const open = () => element.hidden || view.open();
  return { element: fill(element, view.element), fields, keep: deal.keep, follow, open };
}
