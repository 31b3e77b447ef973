// The table of what each retailer pays, rents and earns.

import { button, card, el, fill, prose } from "../../lib/dom.js";
import { csvButton, curlButton } from "../../lib/export.js";
import { counted, percent, upperFirst, whole } from "../../lib/format.js";
import { Table, finder } from "../../lib/table.js";
import { gigabytes } from "../money.js";
import { entryByThreshold, searchEntries } from "./entry.js";

// The search for entry sizes starts by itself once the inputs rest, unless it would be slow.
const SETTLE_MS = 500;
const QUICK_VIDEOS = 50_000;

/** The columns of what a retailer rents: its part, and that in sites or in storage if known. */
function rentalColumns({ lease }, { place }, [{ sites, storage_gb: storage }]) {
  const part = { symbol: "τ", cell: (row) => percent(row.fraction) };
  if (lease === "storage") {
    return [
      { label: "Share rented", unit: "of every cache", ...part },
      storage != null && {
        label: "Storage",
        unit: "in all",
        cell: (row) => gigabytes(row.storage_gb),
      },
    ];
  }
  return [
    { label: "Share rented", unit: `of all ${place}s`, ...part },
    sites != null && {
      label: `${upperFirst(place)}s`,
      cell: (row) => row.sites.toFixed(row.sites ? 1 : 0),
    },
  ];
}

export function termsCard() {
  const table = new Table("retailers");
  const summary = el("p.lead", { role: "status" });
  const filter = finder("Find a retailer", () => draw());
  let priced;
  let searched;
  let search;
  let settling;

  function entry(row) {
    if (priced.hasThresholds) return entryByThreshold(row.storage_threshold, priced.room);
    return priced.size >= priced.room ? "with the whole catalogue cached" : searched?.(row);
  }

  function status(row) {
    if (row.participates) return el("span.badge.in", "Rents");
    if (!row.share) return el("span.badge", "No share");
    return [el("span.badge.out", "Priced out"), " ", el("span.entry", entry(row))];
  }

  function draw() {
    const { scenario, money } = priced;
    const { retailers, poisson } = priced.answer;
    const poissonPrice = (row) => money.writePrice(poisson.posted_prices[retailers.indexOf(row)]);
    const columns = [
      { label: "Retailer", cell: (row) => row.name },
      {
        label: "Price",
        symbol: money.isPerTb ? null : "s",
        unit: money.priceUnit,
        cell: (row) => el("strong", money.writePrice(row.posted_price)),
      },
      ...rentalColumns(scenario, money, retailers),
      {
        label: money.isWhole ? "Monthly bill" : "Rent",
        unit: money.unit,
        cell: (row) => el("strong", money.write(row.rent)),
      },
      { label: "Status", words: true, cell: status },
      { label: "Market share", symbol: "q", cell: (row) => percent(row.share) },
      { label: "Cache hits", unit: "of its requests", cell: (row) => percent(row.hit_probability) },
      { label: "Its profit", unit: money.unit, cell: (row) => money.write(row.profit) },
      poisson && { label: "Price on random sites", cell: poissonPrice },
    ];
    table.show(
      columns,
      filter.among(retailers, ({ name }) => name),
    );
  }

  async function findEntries() {
    const { signal } = (search = new AbortController());
    fill(summary, "Pricing larger caches…");
    try {
      searched = await searchEntries(priced, signal);
      fill(
        summary,
        "Entry sizes were found by pricing a sample of larger caches, narrowed around each entry.",
      );
      draw();
    } catch (problem) {
      if (!signal.aborted)
        fill(summary, "No entry sizes. ", prose(problem.message), " ", searchButton());
    }
  }

  const searchButton = () => button("Find entry sizes", findEntries, { class: "export" });

  function describe() {
    const { answer, size, room, inGb, hasThresholds, isMixed } = priced;
    const out = answer.retailers.filter((row) => row.share && !row.participates).length;
    if (!out) return "No retailer is priced out.";
    if (!answer.participants)
      return "Nobody rents: at this turnover, filling the space would cost more than it earns.";
    const lead = `${counted(out, "retailer")} ${out === 1 ? "is" : "are"} priced out. `;
    if (hasThresholds) {
      return answer.min_storage < room
        ? `${lead}All would rent with a cache of ${whole(Math.floor(answer.min_storage) + 1)} videos.`
        : `${lead}Even a cache of all ${whole(room)} videos would not bring every one in.`;
    }
    if (size >= room) return `${lead}The cache already holds the whole catalogue.`;
    if (inGb || isMixed || room > QUICK_VIDEOS)
      return [`${lead}A larger cache may bring more in. `, searchButton()];
    settling = setTimeout(findEntries, SETTLE_MS);
    return `${lead}Looking for their entry sizes…`;
  }

  function show(latest) {
    const { scenario, answer } = latest;
    clearTimeout(settling);
    search?.abort();
    const inGb = "size_gb" in scenario.cache;
    priced = {
      ...latest,
      inGb,
      size: scenario.cache.size_gb ?? scenario.cache.size,
      room: answer.largest_catalogue[inGb ? "size_gb" : "videos"],
      hasThresholds: !inGb && answer.min_storage !== null,
      isMixed:
        Array.isArray(scenario.retailers) &&
        scenario.retailers.some((each) => Object.keys(each).length > 2),
    };
    searched = null;
    filter.element.hidden = answer.retailers.length <= table.pager.size;
    fill(summary, describe());
    draw();
  }

  const request = () => ({ path: "equilibrium", json: priced.scenario });
  const actions = [filter.element, csvButton("prices", request), curlButton("prices", request)];
  const rounding = el(
    "p.lead.after",
    "Prices are rounded for posting, up or down, whichever keeps what each retailer rents. The CSV file has every digit.",
  );
  const element = card("Terms for each retailer", actions, summary, table.element, rounding);
  return { element, show };
}
