// The offer sheet: what to bring to the meeting, as a workbook and on paper.

import { button, card, el, factList, fill, notices, prose } from "../../lib/dom.js";
import { fileButton } from "../../lib/export.js";
import { Fields } from "../../lib/fields.js";
import { amount, counted, inLabelOrder, percent, whole } from "../../lib/format.js";
import { questionSpec } from "../../lib/schema.js";
import { Table } from "../../lib/table.js";
import { factsOf } from "../../scenario/facts.js";
import { SiteMap, groundOf } from "../analyses/site-map.js";
import { analysis } from "../analysis.js";
import { doubtsOf, isAmong } from "../warnings.js";
import { moneyIn } from "../money.js";
import { linesOf, notesOf } from "./notes.js";
import { offerColumns, offerTiles } from "./offers.js";

const TITLE = "Offers for cache space";
const MOST_LABELS = 1500;
const SPECS = [
  questionSpec("title", { placeholder: TITLE }),
  { name: "notes", label: "Notes", text: true, lines: 2, hint: "Listed with the warnings." },
];

function siteLists({ sites, retailers }) {
  const lists = Map.groupBy(sites, (site) => site.retailer);
  return retailers
    .filter(({ name }) => lists.has(name))
    .map(({ name, sites: count, hit_probability: hits }) => {
      const labels = lists
        .get(name)
        .map((site) => (site.in_area ? site.label : `${site.label} (outside the area)`))
        .sort(inLabelOrder);
      const rest = labels.length - MOST_LABELS;
      return el(
        "div.site-list",
        el(
          "h3",
          name,
          el("small", ` ${counted(count, "site")}, serving ${percent(hits)} of its requests`),
        ),
        el(
          "ul",
          labels.slice(0, MOST_LABELS).map((label) => el("li", label)),
        ),
        rest > 0 && el("p.hint", `The workbook has the other ${whole(rest)}.`),
      );
    });
}

function assumptions(facts) {
  return [...Map.groupBy(facts, ({ group }) => group)].map(([group, members]) =>
    el("div.assumed", el("h3", group), factList(members.map(({ label, words }) => [label, words]))),
  );
}

export function sheetView(form, offers, sites) {
  const fields = new Fields(SPECS);
  const [heading, date, tiles] = [el("h2"), el("p.hint"), el("dl.tiles.sum")];
  const [table, terms] = [new Table("offer sheet", 1000), el("p.lead.after")];
  const map = new SiteMap("The sites of each retailer");
  const [lists, assumed, warnings] = [el("div.stack"), el("div.stack"), el("div.stack")];
  const listsCard = card("Site lists, at the caps", null, lists);
  const warningsCard = card("Warnings", null, warnings);
  let shown;

  async function load(signal, tell) {
    const json = offers.question();
    const answer = await offers.ask(json, signal);
    const assignment = sites.lacks() ? undefined : (await sites.ask(signal, tell, "offers")).answer;
    const isMapped = assignment || json.scenario.cache.sites;
    return {
      json,
      answer,
      assignment,
      ground: isMapped && (await groundOf(json.scenario, signal)),
    };
  }

  const texts = (warnings = []) => ({
    title: fields.get("title").value,
    notes: notesOf(form.isNamed ? form.editor.doubts : null, fields.get("notes").text, warnings),
  });
  const title = () => texts().title ?? TITLE;
  const mark = (errors) => fields.mark(errors) ?? (errors.length ? sites.mark(errors) : undefined);

  function show(latest) {
    const { json, answer, assignment, ground } = (shown = latest);
    const money = moneyIn(json.scenario, answer);
    const area = answer.totals && `${amount(answer.totals.area_km2)} km²`;
    fill(heading, title());
    fill(
      date,
      [new Date().toLocaleDateString("en-GB", { dateStyle: "long" }), area]
        .filter(Boolean)
        .join(" · "),
    );
    fill(tiles, offerTiles(money, answer));
    const offered = answer.retailers.filter((row) => row.price !== null);
    const left = answer.retailers.length - offered.length;
    table.show(offerColumns(json.scenario, money, answer.retailers), offered);
    fill(
      terms,
      `Each retailer may take up to its cap at its price. The operator's ${money.profit} is the rent plus the backhaul cost that caching avoids, ${money.caveat || "less the cost of the caches and of filling them"}. `,
      left > 0 && `${counted(left, "retailer")} ${left === 1 ? "gets" : "get"} no offer.`,
    );
    [map.element.hidden, listsCard.hidden] = [!ground, !assignment];
    map.rename(assignment ? "The sites of each retailer" : "The sites with a cache");
    const equipped = json.scenario.cache.sites;
    if (ground) map.show(ground, { layer: ground.grid.demand && "demand", assignment, equipped });
    if (assignment) fill(lists, siteLists(assignment));
    const demand = ["demand_uncertainty", "correlation"].map((name) => offers.fields.get(name));
    fill(
      assumed,
      assumptions([
        ...factsOf(form),
        ...demand.map(({ spec, words }) => ({ group: "Demand", label: spec.label, words })),
      ]),
    );
    const replies = [...answer.warnings, ...(assignment?.warnings ?? sites.unused())];
    const read = doubtsOf(form).flatMap(({ name, warnings }) =>
      warnings
        .filter((warning) => !isAmong(replies, warning))
        .map(({ message }) => ({ about: `${name}: `, message })),
    );
    fill(
      warnings,
      notices([...new Map(replies.map((each) => [each.message, each])).values()]),
      notices(read, true),
      linesOf(fields.get("notes").text).map((note) =>
        el("p.notice", el("strong", "Note. "), prose(note, true)),
      ),
    );
    warningsCard.hidden = !warnings.children.length;
  }

  const workbook = fileButton("xlsx", "offer sheet", () => ({
    path: "report",
    json: { ...shown.json, ...texts(sites.unused()), title: title() },
  }));
  workbook.classList.add("primary");
  const view = analysis(
    form,
    {
      heading: "Offer sheet",
      about:
        "The offers, site lists, totals, assumptions and warnings in one place. It follows the options of the Offers and Site lists views.",
      fields,
      lacks: offers.lacks,
      load,
      show,
      mark,
    },
    el(
      "header.sheet-head",
      el("div", heading, date),
      el(
        "div.actions",
        workbook,
        button("Print", () => print(), { class: "export" }),
      ),
    ),
    tiles,
    card("Offers", null, table.element, terms),
    map.element,
    warningsCard,
    listsCard,
    card("Assumptions", null, assumed),
  );
  return { ...view, title: "Offer sheet", texts, mark };
}
