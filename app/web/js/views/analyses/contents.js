// Which videos one retailer keeps in its caches, and how such caches would have fared.

import { call } from "../../lib/api.js";
import { card, el, fill, tile } from "../../lib/dom.js";
import { csvButton, curlButton } from "../../lib/export.js";
import { Fields } from "../../lib/fields.js";
import { percent, whole } from "../../lib/format.js";
import { Table, finder } from "../../lib/table.js";
import { analysis } from "../analysis.js";
import { gigabytes, goodsOf, placeOf } from "../money.js";
import { viewNotices } from "../warnings.js";
import { backtestPart } from "./backtest.js";
import { RENTAL_SPECS, chosenRental, offerRetailers } from "./rentals.js";

const MOST_VIDEOS = 20_000;

export function contentsView(form) {
  const fields = new Fields(RENTAL_SPECS);
  const [warnings, tiles, table] = [el("div.stack"), el("dl.tiles"), new Table("videos")];
  const filter = finder("Find a title", draw);
  const backtest = backtestPart(form);
  let shown;

  async function load(signal) {
    const rental = await chosenRental(form, fields, signal);
    const { scenario, name, fraction } = rental;
    const request = { path: "placement", json: { scenario, fraction, retailer: name } };
    const json = { ...request.json, top: MOST_VIDEOS };
    const answer = await call({ ...request, json }, signal);
    return { request, answer, tested: await backtest.load(rental, answer.videos.length, signal) };
  }

  function draw() {
    const { titles, sizes_gb: sizes, probabilities, videos } = shown.answer;
    const titleOf = (video) => titles?.[video] || `Video ${videos[video]}`;
    const { scenario } = shown.request.json;
    const holders = scenario.lease === "storage" ? "of all caches" : `of its ${placeOf(scenario)}s`;
    table.show(
      [
        { label: "Title", cell: titleOf },
        sizes && { label: "Size", cell: (video) => gigabytes(sizes[video]) },
        { label: "Held at", unit: holders, cell: (video) => percent(probabilities[video]) },
      ],
      filter.among([...videos.keys()], titleOf),
    );
  }

  function show(latest) {
    const { answer, request } = (shown = latest);
    const { scenario, retailer, fraction } = request.json;
    const listed = answer.videos.length;
    const held = answer.probabilities.filter(Boolean).length;
    fill(warnings, viewNotices(answer.warnings));
    fill(
      tiles,
      tile(
        "Served from caches",
        percent(answer.hit_probability),
        `against ${percent(answer.uniform_hit_probability)} with any videos`,
      ),
      tile(
        retailer ? `${retailer} rents` : "It rents",
        percent(fraction),
        `of the ${goodsOf(scenario)}`,
      ),
      tile(
        "Videos held somewhere",
        whole(held),
        `of ${listed < MOST_VIDEOS ? whole(listed) : `the ${whole(listed)} most requested`}`,
      ),
    );
    backtest.show(latest.tested, answer.warnings);
    table.turnTo(0);
    draw();
  }

  const actions = [
    filter.element,
    [csvButton, curlButton].map((make) => make("cache contents", () => shown.request)),
  ];
  const arrange = () => offerRetailers(form, fields);
  const view = analysis(
    form,
    { heading: "What the caches hold", fields, arrange, load, show },
    warnings,
    tiles,
    backtest.elements,
    card("Videos, the most requested first", actions, table.element),
  );
  return { ...view, title: "Videos" };
}
