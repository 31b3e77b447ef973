// Whether to build caches, where, and how large.

import { recall } from "../../lib/api.js";
import { COLOURS, Figure, GREY, axis, dots, line } from "../../lib/chart.js";
import { badge, card, el, fill, notices } from "../../lib/dom.js";
import { csvButton, curlButton, fileButton, moreExports } from "../../lib/export.js";
import { amount, counted, whole } from "../../lib/format.js";
import { Table, finder } from "../../lib/table.js";
import { SiteMap, groundOf } from "../analyses/site-map.js";
import { analysis } from "../analysis.js";
import { gigabytes, moneyIn } from "../money.js";
import { viewNotices } from "../warnings.js";
import { lackForRollout } from "./needs.js";
import { NAMES, diskSize, optionCards } from "./options.js";
import { rolloutQuestion } from "./question.js";

const NOT_HELD = {
  message:
    "The agreed terms are not held in this comparison. If you adopt an option, the same prices and caps will apply to its disks and places.",
};

function curveChart({ curve, options, approximate }, money) {
  const point = ({ caches, size_gb: size, net_profit: net }) => ({
    x: caches,
    y: net,
    title: `${counted(caches, "site")}${size ? `, ${diskSize(size)} each` : ""}`,
  });
  const all = curve.at(-1).caches;
  const nothing = [0, all].map((x) => ({ x, y: 0 }));
  const { best_sites: best } = options;
  return {
    x: axis("Sites with a cache, the best first", { min: 0, max: all }),
    y: axis(`Net profit, ${money.unit}`, { grace: "5%" }),
    datasets: [
      line(`Net profit${approximate ? " at a margin of 0" : ""}`, curve.map(point), COLOURS[0], {
        borderWidth: 3,
      }),
      // An approximate choice is priced by another rule than the curve, so it does not lie on it.
      !approximate &&
        best.caches > 0 &&
        dots(NAMES.best_sites, [point({ ...best, ...best.totals })], COLOURS[1], {
          pointRadius: 6,
          clip: false,
          order: -1,
        }),
      line(NAMES.none, nothing, GREY, { borderDash: [6, 4], borderWidth: 1.5 }),
    ].filter(Boolean),
  };
}

export function rolloutView(form, { deal }, go, openData) {
  const { fields, controls, arrange, read, doubts, adopt } = rolloutQuestion(form);
  const [options, warnings] = [el("div.side-by-side"), el("div.stack")];
  const caution = el("div.stack");
  const figure = new Figure(
    "Net profit against the sites equipped",
    el("p.lead.after", "Each number of sites has the disk size that suits it best."),
  );
  const map = new SiteMap("The chosen sites");
  const [table, lead] = [new Table("ranked sites", 10), el("p.lead")];
  const filter = finder("Find a site", drawSites);
  let shown;

  const absent = {
    best_sites: {
      text: "With a site list, caches can go only where they pay.",
      label: "Upload a site list",
      action: () => openData("layouts"),
    },
    hubs: {
      text: "A few large caches where the backhaul comes together.",
      label: "Compare hubs",
      action: () => fields.get("hubs.count").focus(),
    },
  };

  async function load(signal) {
    const request = { path: "rollout", json: read() };
    const { scenario } = request.json;
    const doubted = [...doubts(), ...(deal.hasAgreed() ? [NOT_HELD] : [])];
    const answer = await recall(request, signal);
    const ground = answer.sites.length > 0 && (await groundOf(scenario, signal));
    const money = moneyIn(scenario, answer.options.every_site);
    return { request, answer, doubted, ground, money };
  }

  function drawSites() {
    const { answer, money } = shown;
    table.show(
      [
        { label: "Site", cell: (site) => site.label },
        { label: "Traffic", unit: "per month", cell: (site) => gigabytes(site.traffic_gb) },
        { label: "Net profit", unit: money.unit, cell: (site) => amount(site.net_profit, 3) },
        {
          label: "Cache",
          words: true,
          cell: (site) => (site.equipped ? badge("Yes", "in") : badge("No")),
        },
      ],
      filter.among(answer.sites, (site) => site.label),
    );
  }

  function show(latest) {
    const { answer, doubted, ground, money } = (shown = latest);
    const take = (scenario) => {
      adopt(scenario);
      go("offers");
    };
    fill(options, optionCards(answer, money, absent, take));
    fill(caution, notices(doubted)).hidden = !doubted.length;
    fill(warnings, viewNotices(answer.warnings));
    figure.element.hidden = map.element.hidden = sitesCard.hidden = !ground;
    if (!ground) return;
    const equipped = answer.sites.filter((site) => site.equipped).map((site) => site.label);
    figure.draw(curveChart(answer, money));
    map.show(ground, { layer: ground.grid.demand && "demand", equipped });
    fill(
      lead,
      `${whole(equipped.length)} of ${counted(answer.sites.length, "site")} would have a cache. Each figure is what a cache there nets, or would net${answer.approximate ? ", at a handover margin of 0" : ""}.`,
    );
    drawSites();
  }

  const request = () => shown.request;
  const downloads = [
    filter.element,
    csvButton("rollout", request),
    moreExports(
      "rollout",
      fileButton("geojson", "rollout", request),
      curlButton("rollout", request),
    ),
  ];
  const sitesCard = card("Sites, the best first", downloads, lead, table.element);
  const view = analysis(
    form,
    {
      heading: "Should you build, and where?",
      about:
        "The options are compared under an exact forecast with prices set anew, so their figures differ from the headline. Each has the disk size that nets most. Adopt one to make offers for it.",
      fields,
      controls,
      arrange,
      lacks: () => lackForRollout(form),
      load,
      show,
    },
    caution,
    options,
    warnings,
    figure.element,
    map.element,
    sitesCard,
  );
  deal.watch(view.follow);
  return view;
}
