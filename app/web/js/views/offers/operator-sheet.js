// The operator's own offer sheet: every retailer's terms, the totals, and what they rest on.

import { badge, card, el, factList, fill, notices, prose } from "../../lib/dom.js";
import { amount, counted, lowerFirst, percent } from "../../lib/format.js";
import { Table } from "../../lib/table.js";
import { factsOf } from "../../scenario/facts.js";
import { SiteMap } from "../analyses/site-map.js";
import { profitTile } from "../earnings.js";
import { DEMAND } from "./deal.js";
import {
  RANGE_COVERS,
  STATUS,
  columnsExplained,
  dealTiles,
  floorWarnings,
  hasOffer,
  movedWarning,
  offerColumns,
} from "./figures.js";
import { hasHindsight } from "./letter.js";
import { labelList, labelsOf, paperHead, today } from "./paper.js";

const siteLists = (assignment) =>
  assignment.retailers
    .filter(({ sites, sites_outside_area: outside }) => sites || outside)
    .map(({ name, sites, hit_probability: hits }) =>
      labelList(
        labelsOf(assignment, name),
        el(
          "h3",
          name,
          el("small", ` ${counted(sites, "site")}, serving ${percent(hits)} of its requests`),
        ),
      ),
    );

/** The scenario's facts, each with `isGuess`, and the guesses by name. */
function markedFacts(form, guesses) {
  const labels = guesses.map((path) => form.fields.get(path)?.spec.label);
  const facts = factsOf(form).map((fact) => ({
    ...fact,
    isGuess:
      (fact.group === "Retailers" && guesses.includes("retailers")) || labels.includes(fact.label),
  }));
  const named = guesses.map((path, at) => {
    const { unit } = form.fields.get(path)?.spec ?? {};
    if (path === "retailers") return "the retailers' shares";
    const isTwin = labels.indexOf(labels[at]) !== labels.lastIndexOf(labels[at]);
    return `${lowerFirst(labels[at] ?? path)}${isTwin && unit ? ` (${unit.replace("¤ ", "")})` : ""}`;
  });
  return { facts, named };
}

const assumptions = (facts) =>
  [...Map.groupBy(facts, ({ group }) => group)].map(([group, members]) =>
    el(
      "div.assumed",
      el("h3", group),
      factList(
        members.map(({ label, words, isGuess }) => [
          label,
          words && [words, isGuess && badge("Guess", "out")],
        ]),
      ),
    ),
  );

export function operatorSheet(form, deal) {
  const [top, bottom] = [el("div.stack"), el("div.stack")];
  const table = new Table("offer sheet", 1000);
  const map = new SiteMap("The sites of each retailer");

  function show({ json, answer, money, assignment, ground, guesses, doubts }, title, notes) {
    const { scenario } = json;
    const { facts, named } = markedFacts(form, guesses);
    const listed = answer.retailers.filter((row) => hasOffer(row) || row.status !== "open");
    const left = answer.retailers.length - listed.length;
    table.show(
      [
        { label: "Retailer", cell: (row) => row.name },
        { label: "Terms", words: true, cell: (row) => STATUS[row.status] },
        ...offerColumns(scenario, money),
      ],
      listed,
    );
    const move = deal.moved(scenario);
    const replies = [...answer.warnings, ...(assignment?.warnings ?? []), ...doubts];
    const warnings = [
      ...notices([...(move ? [movedWarning(move)] : []), ...floorWarnings(answer, money)]),
      ...notices([...new Map(replies.map((each) => [each.message, each])).values()]),
      ...notes.map((note) => el("p.notice", el("strong", "Note. "), prose(note, true))),
    ];
    fill(
      top,
      paperHead(
        title,
        today(),
        answer.totals && `${amount(answer.totals.area_km2)} km²`,
        "For the operator only",
      ),
      named.length > 0 &&
        el(
          "p.notice.warning",
          el(
            "strong",
            `${counted(named.length, "figure")} ${named.length === 1 ? "is still a guess" : "are still guesses"}: `,
          ),
          `${named.join(", ")}.`,
        ),
      el(
        "dl.tiles.sum",
        profitTile(`Expected ${money.profit}`, money, answer),
        dealTiles(money, answer),
      ),
      el(
        "p.hint",
        RANGE_COVERS,
        listed.some(({ name }) => hasHindsight(scenario, name)) &&
          " Popularity is taken with hindsight. Real caches get fewer hits, so the profit is likely to be lower.",
      ),
      card(
        "Offers",
        null,
        table.element,
        el(
          "p.lead.after",
          columnsExplained(money),
          left > 0 && ` ${counted(left, "retailer")} ${left === 1 ? "gets" : "get"} no offer.`,
        ),
      ),
      warnings.length > 0 && card("Warnings", null, el("div.stack", warnings)),
    );
    map.element.hidden = !ground;
    map.rename(assignment ? "The sites of each retailer" : "The sites with a cache");
    const equipped = scenario.cache.sites;
    if (ground) map.show(ground, { layer: ground.grid.demand && "demand", assignment, equipped });
    const demand = DEMAND.map(({ name, label }) => ({
      group: "Demand",
      label,
      words: deal.fields.get(name).words,
    }));
    fill(
      bottom,
      assignment && card("Site lists, at the caps", null, el("div.stack", siteLists(assignment))),
      card("Assumptions", null, el("div.stack", assumptions([...facts, ...demand]))),
    );
  }

  return { element: el("div.stack.sheet", top, map.element, bottom), show };
}
