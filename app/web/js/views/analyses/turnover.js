// The turnover that a backtest measures for a scenario, and the button that puts it there.

import { recall } from "../../lib/api.js";
import { button, el, toast } from "../../lib/dom.js";
import { counted, plain, rounded } from "../../lib/format.js";
import { textFor } from "../../lib/schema.js";
import { REFRESH } from "../../scenario/arrangement.js";
import { gigabytes } from "../money.js";

const TURNOVER = "catalogue.turnover";
// A backtest takes 200 sizes, and the chart has some of them.
const MOST_SLICES = 100;
export const LEAST_GB = 1e-6;
// A new turnover moves the slices and so the measure, which may never come to rest.
const TOLERANCE = 0.1;

const sum = (values) => values.reduce((all, value) => all + value, 0);
const listed = (words) => new Intl.ListFormat("en-GB").format(words);

/** What the scenario lacks for a measured turnover to apply to it, in words. */
const needsOf = ({ cache, perGb }) =>
  [
    !cache.size_gb && "a cache in GB, under Pricing",
    cache.placement !== "popularity" && "caches that are filled by popularity",
    !perGb && "costs per GB, under Money",
  ].filter(Boolean);

/** Each size with the `gb` that are rented at it. Of very many, neighbours count as their mean. */
export function pooled(sizes) {
  const each = Math.ceil(sizes.length / MOST_SLICES);
  const sorted = sizes.toSorted((a, b) => a - b);
  const pools = sorted.flatMap((_, at) => (at % each ? [] : [sorted.slice(at, at + each)]));
  return pools.map((pool) => ({ size: sum(pool) / pool.length, gb: sum(pool) }));
}

/**
 * A turnover is per GB of rented space. This gives the `spaces` that are rented for a catalogue
 * of `room` GB and says `where` that is, or else the `reason` why there are none.
 */
export async function rentedSpaces({ scenario, own }, caches, room, signal) {
  const needs = needsOf(caches);
  if (needs.length) return { reason: `To use the turnover, the scenario needs ${listed(needs)}.` };
  const { size_gb: size } = caches.cache;
  if (caches.lease !== "storage") {
    const where =
      size > room
        ? `For the whole catalogue of ${gigabytes(room)}, which is less than the cache,`
        : `For the whole cache of ${gigabytes(size)}`;
    return { spaces: pooled([Math.min(size, room)]), where };
  }
  const { retailers } = await recall({ path: "equilibrium", json: scenario }, signal);
  const usesIt = (terms) => (own?.catalogue ? terms === own : !terms?.catalogue);
  const slices = retailers
    .filter((_, place) => usesIt(scenario.retailers[place]))
    .map(({ fraction }) => fraction * size)
    .filter((slice) => slice >= LEAST_GB);
  if (!slices.length)
    return { reason: "No storage is rented for this catalogue, so it has no turnover to measure." };
  const where =
    slices.length > 1
      ? `Over the ${counted(slices.length, "slice")} now rented, of ${gigabytes(sum(slices))} together,`
      : `For the slice of ${gigabytes(slices[0])} now rented`;
  return { spaces: pooled(slices), where };
}

/** The mean of the rows' turnovers, each weighed by the space that is rented at its size. */
export function measured(spaces, rows) {
  const at = (size) => rows.find((row) => row.cache_size_gb === size).turnover;
  const written = sum(spaces.map(({ size, gb }) => gb * at(size)));
  return rounded(written / sum(spaces.map(({ gb }) => gb)), 2);
}

/** Whether a catalogue has refills, and a turnover close enough to the measured one. */
export const agrees = ({ refresh_days: days, turnover: stated }, turnover) =>
  Boolean(days) && rounded(Math.abs(turnover - stated), 6) <= rounded(TOLERANCE * stated, 6);

/** The button, with what it will do. `rented` is from `rentedSpaces`, and `answer` the backtest. */
export function turnoverOffer(form, { rental, caches, rented, answer }) {
  const offer = (words, action) =>
    el(
      "p.notice.suggestion.with-action.wrapping",
      el("span", words),
      // As an export, it is disabled while the result is out of date.
      action && button("Use the measured turnover", action, { class: "primary export" }),
    );
  if (rented.reason) return offer(rented.reason);
  const { scenario, own, name } = rental;
  const [turnover, stated] = [measured(rented.spaces, answer.rows), caches.catalogue];
  const finding = [
    `${rented.where} the turnover is `,
    el("strong", plain(turnover)),
    " times a month. ",
  ];
  const whose = own?.catalogue ? `the catalogue of ${name}` : "the scenario's catalogue";
  if (agrees(stated, turnover))
    return offer([finding, `That agrees with the ${plain(stated.turnover)} in ${whose}.`]);

  const texts = { [TURNOVER]: textFor(turnover) };
  const changes = [`“Turnover” to ${plain(turnover)}`];
  if (stated.turnover !== undefined) changes[0] += ` (now ${plain(stated.turnover)})`;
  if (!stated.refresh_days) {
    texts[REFRESH] = textFor(answer.refresh_days);
    changes.push(`“Refilled every” to ${counted(answer.refresh_days, "day")}`);
  }
  function use() {
    const row = own?.catalogue && form.editor.rows[scenario.retailers.indexOf(own)];
    if (row) form.editor.setTerms(row, { ...row[2], ...texts });
    else form.update(texts);
    toast(`The turnover of ${whose} is now ${plain(turnover)}.`);
  }
  return offer(
    [
      finding,
      `The button sets ${listed(changes)} in ${whose}.`,
      caches.lease === "storage" && " The slices then move, and the measure may too.",
    ],
    use,
  );
}
