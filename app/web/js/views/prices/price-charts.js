// Each retailer's price and share of the sites, largest retailer first.

import { COLOURS, Figure, axis, dots, line, ratioAxis, series } from "../../lib/chart.js";
import { el } from "../../lib/dom.js";
import { amount, distinct, posted, shortened, spaced } from "../../lib/format.js";
import { goodsOf } from "../money.js";
import { priceEnds } from "./price-text.js";

const MOST_BARS = 30;
const FAR_ABOVE = 20;
const LINE_POINTS = 400;
const [SHORT_LABEL, LONGEST_LABEL] = [10, 14];

export function priceCharts() {
  const prices = new Figure("Price for each retailer");
  const shares = new Figure("Share of the sites");
  const element = el("div.pair", prices.element, shares.element);

  function show({ answer, scenario, money }) {
    const ranked = answer.retailers.filter(({ share }) => share).sort((a, b) => b.share - a.share);
    const isNamed = Array.isArray(scenario.retailers);
    // Long names are slanted, and take their room from the plot.
    const hasLongNames = isNamed && ranked.some(({ name }) => name.length > SHORT_LABEL);
    element.classList.toggle("tall", hasLongNames);
    const plot =
      ranked.length > MOST_BARS ? asLines(ranked, answer.participants) : asBars(ranked, isNamed);
    const postedPrices = new Set(ranked.map((row) => money.quoted(row.posted_price)));
    // A first sliver of storage can be worth so much that it would flatten the prices.
    const highest = priceEnds(answer)[1];
    const hidden = ranked.some((row) => row.reserve_price > FAR_ABOVE * highest);
    prices.draw({
      ...plot.frame,
      y: axis(`Price, ${money.priceUnit}`, { beginAtZero: true }),
      write: (price) => (postedPrices.has(price) ? posted(price) : amount(price)),
      datasets: [
        plot.main("Price", (row) => money.quoted(row.posted_price)),
        {
          ...plot.beside("Price at which it leaves", (row) => money.quoted(row.reserve_price)),
          hidden,
        },
      ],
    });
    shares.rename(`Share of the ${goodsOf(scenario)}`);
    shares.draw({
      ...plot.frame,
      y: axis("Share, %", { beginAtZero: true }),
      datasets: [
        plot.main("What it rents", (row) => 100 * row.fraction),
        plot.beside("Its market share", (row) => 100 * row.share),
      ],
    });
  }

  return { element, show };
}

function asBars(ranked, isNamed) {
  const callback = (index) => (isNamed ? shortened(ranked[index].name, LONGEST_LABEL) : index + 1);
  const x = axis("Retailers, largest first", {
    type: "category",
    grid: { display: false },
    ticks: { callback, maxRotation: isNamed ? 60 : 0, autoSkip: !isNamed, autoSkipPadding: 2 },
  });
  const bar = { order: 1, borderRadius: 2, maxBarThickness: 44, pointStyle: "rect" };
  return {
    frame: { type: "bar", labels: ranked.map(({ name }) => name), x },
    main: (label, of) => series(label, ranked.map(of), COLOURS[0], bar),
    beside: (label, of) => dots(label, ranked.map(of), COLOURS[1]),
  };
}

/** Values fall with rank, so a sample of ranks draws them; it includes the last that rents. */
function asLines(ranked, participants) {
  const sample = spaced(1, ranked.length, LINE_POINTS, true).map(Math.round);
  const ranks = distinct([...sample, participants, participants + 1]).filter(
    (rank) => ranked[rank - 1],
  );
  const points = (of) => ranks.map((rank) => ({ x: rank, y: of(ranked[rank - 1]) }));
  const x = ratioAxis("Retailer's rank, largest first", { min: 1, max: ranked.length });
  return {
    frame: { x },
    main: (label, of) => line(label, points(of), COLOURS[0]),
    beside: (label, of) => line(label, points(of), COLOURS[1], { borderDash: [5, 4] }),
  };
}
