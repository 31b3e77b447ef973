// A letter to one retailer. It is built from that retailer's row and sites alone, so that it can
// say nothing of the others, or of the operator's costs and profit.

import { card, el } from "../../lib/dom.js";
import { amount, percent, upperFirst, whole } from "../../lib/format.js";
import { capText, hasOffer, takenText } from "./figures.js";
import { labelList, labelsOf, paperHead, today } from "./paper.js";

export const letterTitle = ({ status }) =>
  `${status === "agreed" ? "Agreed terms" : "Offer"} for cache space`;

export const getsLetter = (row) => hasOffer(row) && row.max_fraction > 0 && row.max_sites !== 0;

/** The averages are for the cap before it was rounded to whole sites. Cut in proportion, as in the
 * workbook, they promise no more than the rounded cap gives. */
function withinCap(row) {
  const part = row.sites > row.max_sites ? row.max_sites / row.sites : 1;
  const cut = ["sites", "monthly_bill", "expected_gain", "hit_probability"];
  return { ...row, ...Object.fromEntries(cut.map((name) => [name, row[name] * part])) };
}

/** Whether its caches are taken to know what will be watched. */
export function hasHindsight({ retailers, catalogue, cache }, name) {
  const own = (Array.isArray(retailers) && retailers.find((its) => its.name === name)) || {};
  const isByPopularity = (own.placement ?? cache.placement) === "popularity";
  return isByPopularity && !(own.catalogue ?? catalogue).refresh_days;
}

const lines = (...rows) =>
  el(
    "dl.lines",
    rows.filter(Boolean).map(([label, value]) => el("div", el("dt", label), el("dd", value))),
  );

function workings(isSliced, { place, per }) {
  return [
    isSliced
      ? `You rent an equal slice of the cache at every ${place} that has one, and fill it with your videos. What you rent is counted over all those ${place}s together.`
      : `At each ${place} that you rent, the whole cache is yours to fill with your videos.`,
    "When a viewer asks for a video that is in your space within reach, it is served from there. Other requests are delivered as they are today.",
    `You choose how much to rent, up to the limit above. Each month you pay the price for each ${per} that you rent, and nothing for the rest.`,
  ];
}

export function letterTo(row, { json: { scenario }, money, assignment }) {
  const { cache, lease } = scenario;
  const { place, isWhole } = money;
  const isSliced = lease === "storage";
  const sum = (value) => `${amount(value, 3)} ${money.unit}`;
  const expected = isSliced ? row : withinCap(row);
  const labels = assignment ? labelsOf(assignment, row.name) : (cache.sites ?? []);
  const opening =
    row.status === "agreed"
      ? "These are the terms that we have agreed"
      : "We are pleased to offer you these terms";
  return [
    paperHead(letterTitle(row), today()),
    el("p", "To: ", el("strong", row.name)),
    el("p", `${opening} for storing your videos in our network, close to your viewers.`),
    card(
      "Your terms",
      null,
      lines(
        ["Price", el("strong", `${money.writePrice(row.posted_price)} ${money.priceUnit}`)],
        ["The most that you may rent", el("strong", capText(row, scenario, money))],
        isWhole && ["Your bill if you rent all of that", sum(row.max_monthly_bill)],
        isWhole && isSliced && [`${upperFirst(place)}s with a cache`, whole(row.max_sites)],
        cache.size_gb && [
          `Your storage at each ${place}${isSliced ? ", at most" : ""}`,
          `${amount(cache.size_gb * (isSliced ? row.max_fraction : 1))} GB`,
        ],
      ),
    ),
    card(
      "What you can expect",
      null,
      lines(
        ["Served from the caches", `${percent(expected.hit_probability)} of your requests`],
        ["What you rent, on average", takenText(expected, scenario, money)],
        isWhole && ["Your expected bill", sum(expected.monthly_bill)],
        isWhole && ["Your expected gain, after that bill", sum(expected.expected_gain)],
      ),
      el(
        "p.lead.after",
        "These are estimates from our forecast of your traffic, and are not guaranteed.",
        isWhole &&
          " The gain is what we estimate delivery from the caches to earn you, less the rent.",
        hasHindsight(scenario, row.name) &&
          " They assume that you store the videos that turn out to be watched most.",
      ),
    ),
    card(
      "How it works",
      null,
      el(
        "div.stack",
        workings(isSliced, money).map((text) => el("p", text)),
      ),
    ),
    labels.length > 0 &&
      card(
        isSliced ? "The sites with a cache" : "The sites that are set aside for you",
        null,
        labelList(labels),
      ),
  ];
}
