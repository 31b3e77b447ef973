// The table of what each retailer pays, rents and earns.

import { button, card, el, fill } from "../lib/dom.js";
import { csvButton, curlButton } from "../lib/export.js";
import { amount, counted, percent, whole } from "../lib/format.js";
import { Table } from "../lib/table.js";
import { MONEY, PRICE } from "../scenario/parameters.js";
import { entryByThreshold, searchEntries } from "./entry.js";
import { priceWriter } from "./price-text.js";

// The search for entry sizes starts by itself once the inputs rest, unless it would be slow.
const SETTLE_MS = 500;
const QUICK_VIDEOS = 50_000;

export function termsCard() {
  const table = new Table("retailers");
  const summary = el("p.lead", { role: "status" });
  const filter = el("input.filter", {
    type: "search",
    placeholder: "Find a retailer",
    "aria-label": "Find a retailer",
    oninput: () => draw(),
  });
  let priced;
  let searched;
  let search;
  let settling;

  function entry(row) {
    if (row.storage_threshold !== null)
      return entryByThreshold(row.storage_threshold, priced.videos);
    if (priced.scenario.cache.size >= priced.videos) return "with the whole catalogue cached";
    return searched?.(row);
  }

  function status(row) {
    if (row.participates) return el("span.badge.in", "Rents");
    if (!row.share) return el("span.badge", "No share");
    return [el("span.badge.out", "Priced out"), " ", el("span.entry", entry(row))];
  }

  function draw() {
    const { retailers, poisson } = priced.answer;
    const wanted = filter.hidden ? "" : filter.value.trim().toLowerCase();
    const writePrice = priceWriter(priced.answer);
    const poissonPrice = (row) => writePrice(poisson.prices[retailers.indexOf(row)]);
    const columns = [
      { label: "Retailer", cell: (row) => row.name },
      {
        label: "Price",
        symbol: "s",
        unit: PRICE,
        cell: (row) => el("strong", writePrice(row.price)),
      },
      {
        label: "Sites rented",
        symbol: "τ",
        unit: "of all sites",
        cell: (row) => percent(row.fraction),
      },
      { label: "Status", words: true, cell: status },
      {
        label: "Market share",
        symbol: "q",
        unit: "of all requests",
        cell: (row) => percent(row.share),
      },
      { label: "Cache hits", unit: "of its requests", cell: (row) => percent(row.hit_probability) },
      { label: "Its profit", unit: MONEY, cell: (row) => amount(row.profit) },
      poisson && { label: "Price on random sites", unit: PRICE, cell: poissonPrice },
    ];
    const matches = ({ name }) => name.toLowerCase().includes(wanted);
    table.show(columns.filter(Boolean), wanted ? retailers.filter(matches) : retailers);
  }

  async function findEntries() {
    const { signal } = (search = new AbortController());
    fill(summary, "Pricing larger caches…");
    try {
      const byRank = await searchEntries(priced, signal);
      const ranked = priced.answer.retailers.toSorted(
        (a, b) => b.share - a.share || b.fraction - a.fraction,
      );
      searched = (row) => byRank(ranked.indexOf(row) + 1);
      fill(
        summary,
        "Entry sizes were found by pricing a sample of larger caches, narrowed around each entry.",
      );
      draw();
    } catch (problem) {
      if (!signal.aborted) fill(summary, `No entry sizes. ${problem.message} `, searchButton());
    }
  }

  const searchButton = () => button("Find entry sizes", findEntries, { class: "export" });

  function describe() {
    const { answer, scenario, videos } = priced;
    const out = answer.retailers.filter((row) => row.share && !row.participates).length;
    if (!out) return "No retailer is priced out.";
    const lead = `${counted(out, "retailer")} ${out === 1 ? "is" : "are"} priced out. `;
    if (answer.min_storage !== null) {
      return answer.min_storage < videos
        ? `${lead}All would rent with a cache of ${whole(Math.floor(answer.min_storage) + 1)} videos.`
        : `${lead}Even a cache of all ${whole(videos)} videos would not bring every one in.`;
    }
    if (scenario.cache.size >= videos) return `${lead}The cache already holds the whole catalogue.`;
    if (videos > QUICK_VIDEOS)
      return [lead, "No formula gives their entry sizes in this scenario. ", searchButton()];
    settling = setTimeout(findEntries, SETTLE_MS);
    return `${lead}Looking for their entry sizes…`;
  }

  function show(latest) {
    clearTimeout(settling);
    search?.abort();
    [priced, searched] = [latest, null];
    filter.hidden = priced.answer.retailers.length <= table.pager.size;
    fill(summary, describe());
    draw();
  }

  const request = () => ({ path: "equilibrium", json: priced.scenario });
  const actions = [filter, csvButton("prices", request), curlButton("prices", request)];
  const rounding = el(
    "p.lead.after",
    "Prices are rounded up, since lower ones can draw demand for more sites than exist. The CSV file has every digit.",
  );
  const element = card("Terms for each retailer", actions, summary, table.element, rounding);
  return { element, show };
}
