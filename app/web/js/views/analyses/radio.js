// What a radio engineer checks first: the derived values, and the distribution of SINR.

import { call } from "../../lib/api.js";
import { COLOURS, Figure, GREY, axis, line, marker } from "../../lib/chart.js";
import { card, el, fill, notices, tile } from "../../lib/dom.js";
import { curlButton, numbersButton } from "../../lib/export.js";
import { Fields } from "../../lib/fields.js";
import { NONE, amount, percent } from "../../lib/format.js";
import { Result } from "../../lib/result.js";
import { Table } from "../../lib/table.js";

const decibels = (value) => (value == null ? NONE : value.toFixed(1).replace("-", "−"));

export function radioView(form) {
  const [warnings, tiles, table] = [el("div.stack"), el("dl.tiles"), new Table("percentiles")];
  const about = el(
    "p.lead.after",
    "SINR is the strongest site's signal over interference and noise. SIR leaves the noise out, so where the curves part, noise limits the network.",
  );
  const figure = new Figure("The distribution of SINR", about);
  let shown;

  async function load(signal) {
    // With every video at every site, a hit is just coverage.
    const query = { ...form.sections().network, videos: 1, cache_size: 1, distribution: true };
    const request = { path: "coverage", query };
    return { request, answer: await call(request, signal) };
  }

  function show(latest) {
    const {
      derived,
      distribution,
      hit_probability: covered,
      layout,
      warnings: notes,
    } = (shown = latest).answer;
    const { thresholds_db: thresholds, sinr, sir, percentiles, sinr_db, sir_db } = distribution;
    fill(warnings, notices(notes));
    fill(
      tiles,
      tile(
        "Users covered",
        percent(covered),
        derived.numerical_error
          ? `± ${amount(100 * derived.numerical_error, 1)} points`
          : "by their strongest site",
      ),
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
    const needed = derived.sinr_threshold_db;
    const ends = [
      Math.floor(Math.min(...inRange, needed) / 5),
      Math.ceil(Math.max(...inRange, needed) / 5),
    ];
    figure.draw({
      x: axis("SINR or SIR, dB", { min: 5 * ends[0], max: 5 * ends[1] }),
      y: axis("Users below it, %", { min: 0, max: 100 }),
      write: (value) => percent(value / 100),
      plugins: [marker(`Needed: ${decibels(needed)} dB`, needed)],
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

  // A query's faults point at the bare names of the network's fields.
  const mark = (errors) =>
    form.markWith(
      new Fields([]),
      errors.map((e) => ({ ...e, pointer: e.pointer.replace(/^(\/network)?/, "/network") })),
    );
  const actions = [
    numbersButton("SINR distribution", curve),
    curlButton("SINR distribution", () => shown.request),
  ];
  const result = new Result(
    { load, show, mark },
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
