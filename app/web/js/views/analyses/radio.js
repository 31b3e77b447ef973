// What a radio engineer checks first: the derived values, and the distribution of SINR.

import { call, orRefusal, recall } from "../../lib/api.js";
import { COLOURS, Figure, GREY, axis, line, marker } from "../../lib/chart.js";
import { card, el, fill, notices, tile } from "../../lib/dom.js";
import { curlButton, numbersButton } from "../../lib/export.js";
import { Fields } from "../../lib/fields.js";
import { NONE, amount, percent } from "../../lib/format.js";
import { Result } from "../../lib/result.js";
import { Table } from "../../lib/table.js";
import { rentalQuery } from "../../scenario/rental.js";

const decibels = (value) => (value == null ? NONE : value.toFixed(1).replace("-", "−"));

/** Why the threshold and the noise cost no hits, if they do not. */
function whyIdle({ network, cache }) {
  if (cache.hubs)
    return "The radio does not apply to hubs: every request passes its hub's cache, whatever its signal.";
  if (network.handover_margin_db === 0)
    return "At a handover margin of 0, a user's own site serves whatever it holds, at any SINR. The threshold and the noise cost no hits; the radio decides only how much traffic each site has.";
  return undefined;
}

/** The share of requests that any cache could serve. A refilled one misses what is new to it. */
async function cacheableShare({ id, refresh_days, half_life_days, cacheable_share }, signal) {
  if (!refresh_days) return cacheable_share;
  const catalogue = { id, refresh_days, half_life_days, cacheable_share };
  const json = { catalogue, cache_sizes: [1] };
  return (await recall({ path: "backtest", json }, signal)).cacheable_share;
}

function reachTile({ network, cache }, cacheable, { hit_probability: hits, derived }) {
  const error = derived.numerical_error && `± ${amount(100 * derived.numerical_error, 1)} points`;
  const isCoverage = !("handover_margin_db" in network) && !cache.sites && (cacheable ?? 1) === 1;
  return isCoverage
    ? tile("Users covered", percent(hits), error || "by their strongest site")
    : tile("Most that caches could serve", percent(hits), "of requests, if each held every video");
}

const limitTiles = (derived) => [
  tile("SINR needed", decibels(derived.sinr_threshold_db), "dB"),
  tile(
    "Noise",
    derived.noise_power_w ? decibels(derived.noise_power_dbm) : "None",
    derived.noise_power_w ? "dBm" : "only interference counts",
  ),
  tile(
    "Limited by",
    derived.limited_by,
    derived.noise_power_w > 0 &&
      `noise costs ${percent(derived.noise_loss, 2)} of a rarely held video's hits`,
  ),
];

export function radioView(form) {
  const [warnings, tiles, table] = [el("div.stack"), el("dl.tiles"), new Table("percentiles")];
  const about = el(
    "p.lead.after",
    "SINR is the strongest site's signal over interference and noise. SIR leaves the noise out, so where the curves part, noise weakens the signal.",
  );
  const figure = new Figure("The distribution of SINR", about);
  let shown;

  async function load(signal) {
    const scenario = form.read();
    const { network, catalogue, cache } = scenario;
    const cacheable = await cacheableShare(catalogue, signal);
    // With every video in every cache, only the radio and the caches' places limit the hits.
    const everything = { videos: 1, cacheable_share: cacheable };
    const rental = { network, catalogue: everything, cache: { size: 1, sites: cache.sites } };
    const request = { path: "coverage", query: { ...rentalQuery(rental), distribution: true } };
    const [answer, priced] = await Promise.all([
      call(request, signal),
      orRefusal(recall({ path: "equilibrium", json: scenario }, signal)),
    ]);
    return {
      scenario,
      cacheable,
      request,
      answer,
      busyHour: priced.derived?.busy_hour_mbps_per_site,
    };
  }

  function show(latest) {
    const { scenario, cacheable, answer, busyHour } = (shown = latest);
    const { derived, distribution, layout } = answer;
    const { thresholds_db: thresholds, sinr, sir, percentiles, sinr_db, sir_db } = distribution;
    const idle = whyIdle(scenario);
    fill(
      warnings,
      idle && el("p.notice.done", idle),
      !scenario.cache.hubs && notices(answer.warnings),
    );
    fill(
      tiles,
      !scenario.cache.hubs && reachTile(scenario, cacheable, answer),
      !idle && limitTiles(derived),
      busyHour != null &&
        tile("Busy-hour video", amount(busyHour, 3), "Mbit/s at a mean site, as 8% of a day's"),
      tile(
        "Users",
        amount(derived.user_density),
        layout?.users
          ? `per km²; ${percent(layout.users.share_in_area)} of the ${layout.users.source.replace("_", " ")} is in the area`
          : "per km²",
      ),
    );
    const below = (shares) =>
      shares.map((share, at) => ({ x: thresholds[at], y: 100 * (1 - share) }));
    const inRange = thresholds.filter((_, at) => sinr[at] < 0.998 && sir[at] > 0.01);
    const needed = idle ? 0 : derived.sinr_threshold_db;
    const ends = [
      Math.floor(Math.min(...inRange, needed) / 5),
      Math.ceil(Math.max(...inRange, needed) / 5),
    ];
    figure.draw({
      x: axis("SINR or SIR, dB", { min: 5 * ends[0], max: 5 * ends[1] }),
      y: axis("Users below it, %", { min: 0, max: 100 }),
      write: (value) => percent(value / 100),
      plugins: idle ? [] : [marker(`Needed: ${decibels(needed)} dB`, needed)],
      datasets: [
        line("SINR", below(sinr), COLOURS[0], { borderWidth: 3 }),
        line("SIR, without noise", below(sir), GREY, { borderDash: [6, 4], order: -1 }),
      ],
    });
    const column = (percentile, at) => ({
      label: `${percentile}%`,
      cell: ({ values }) => decibels(values[at]),
    });
    table.show(
      [
        { label: "Users below", cell: ({ label }) => label },
        ...percentiles
          .map(column)
          .filter((_, at) => [5, 10, 25, 50, 75, 90, 95].includes(percentiles[at])),
      ],
      [
        { label: "SINR, dB", values: sinr_db },
        { label: "SIR, dB", values: sir_db },
      ],
    );
  }

  function curve() {
    const { thresholds_db: thresholds, sinr, sir } = shown.answer.distribution;
    return thresholds.map((threshold_db, at) => ({
      threshold_db,
      sinr_above: sinr[at],
      sir_above: sir[at],
    }));
  }

  // A query's faults point at the bare names of the fields.
  const inScenario = (pointer) =>
    pointer
      .replace(/^\/cache_sites/, "/cache/sites")
      .replace(/^\/cacheable_share/, "/catalogue$&")
      .replace(/^\/\w+$/, (name) => (name === "/retailers" ? name : `/network${name}`));
  const mark = (errors) =>
    form.markWith(
      new Fields([]),
      errors.map((e) => ({ ...e, pointer: inScenario(e.pointer) })),
    );
  const actions = [
    numbersButton("SINR distribution", curve),
    curlButton("SINR distribution", () => shown.request),
  ];
  const result = new Result(
    { load, show, mark, wayTo: (errors) => form.wayTo(errors) },
    tiles,
    warnings,
    figure.element,
    card("Percentiles", actions, table.element),
  );
  return {
    title: "Radio",
    element: result.element,
    follow: () => result.follow(),
    open: () => result.open(),
  };
}
