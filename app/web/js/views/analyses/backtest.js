// The hits that a catalogue claims in hindsight, beside those of caches that knew only the past.

import { Problem, orRefusal, recall } from "../../lib/api.js";
import { COLOURS, Figure, GREY, axis, line, marker, ratioAxis } from "../../lib/chart.js";
import { badge, el, factList, fill, notices, prose } from "../../lib/dom.js";
import { csvButton, curlButton } from "../../lib/export.js";
import { amount, counted, distinct, percent, rounded, spaced, whole } from "../../lib/format.js";
import { Table } from "../../lib/table.js";
import { roomFor } from "../../scenario/groups.js";
import { catalogues, hasDates, lengthsIn } from "../../scenario/library.js";
import { flattened } from "../../scenario/paths.js";
import { cachesOf } from "../../scenario/rental.js";
import { gigabytes } from "../money.js";
import { isAmong } from "../warnings.js";
import { LEAST_GB, rentedSpaces, turnoverOffer } from "./turnover.js";

const [SIZES, WIDEST_RATIO] = [20, 1e4];
const NEEDS_DATES =
  "To see what caches that know only the past would serve, use a viewing report with dates.";
const CURVES = [
  { member: "in_hindsight", label: "In hindsight", colour: GREY, borderDash: [6, 4] },
  { member: "achieved", label: "Refilled", colour: COLOURS[0], borderWidth: 3 },
  { member: "lru", label: "LRU", colour: COLOURS[1] },
];

const sizeOf = (row) => row.cache_size_gb ?? row.cache_size;

/** A backtest has no network, so the bit rate that sizes the scenario's videos goes with them. */
function catalogueOf({ catalogue: { turnover: _, ...videos }, network }, record) {
  const isTimed =
    videos.video_duration_s ||
    (!videos.video_size_gb && lengthsIn(videos.id, record) === "durations");
  return isTimed ? { bitrate_mbps: network.bitrate_mbps, ...videos } : videos;
}

/** Round sizes in equal ratios, from one video, or a small part of very many, to all of them. */
function sizesUpTo(room, videos, inGb) {
  const sizes = spaced(room / Math.min(videos, WIDEST_RATIO), room, SIZES, true).slice(0, -1);
  const round = sizes.map((size) => rounded(inGb ? size : Math.round(size), 2));
  return distinct([...round.filter((size) => size < room), room]);
}

/** The `size` that a retailer has of each cache. If that is too little to test, it is the whole. */
function spaceOf({ fraction }, { cache, lease }) {
  const size = cache.size_gb ?? cache.size;
  const isSlice = lease === "storage" && fraction * size >= (cache.size_gb ? LEAST_GB : 1);
  return { size: isSlice ? fraction * size : size, isSlice };
}

/** One backtest for sizes up to the whole catalogue, and one for those of the scenario. */
async function tested(rental, caches, record, signal) {
  const gb = caches.cache.size_gb;
  const { size, isSlice } = spaceOf(rental, caches);
  const catalogue = catalogueOf(caches, record);
  const requestAt = (sizes) => ({
    path: "backtest",
    json: { catalogue, [gb ? "cache_sizes_gb" : "cache_sizes"]: sizes },
  });
  const values = flattened(caches);
  const room = roomFor((path) => values[path], record, Boolean(gb));
  const curve = await recall(requestAt(sizesUpTo(room, record.videos, Boolean(gb))), signal);
  const rented = await rentedSpaces(rental, caches, room, signal);
  const sizes = distinct([size, ...(rented.spaces ?? []).map((space) => space.size)]);
  const answer = await recall(requestAt(sizes), signal);
  const rows = [
    ...curve.rows.filter((row) => sizeOf(row) !== size),
    answer.rows[sizes.indexOf(size)],
  ].sort((a, b) => sizeOf(a) - sizeOf(b));
  const request = requestAt(rows.map(sizeOf));
  return { rental, caches, size, isSlice, rented, answer, rows, request };
}

/** The view's own warnings tell of a cache above the catalogue, and the button allows for it. */
const notYetSaid = (warnings, said) =>
  warnings.filter((each) => each.code !== "cache_exceeds_catalogue" && !isAmong(said, each));

const termsOf = ({ refresh_days: days, periods, judged_periods: judged }, hasLru) => [
  [
    "In hindsight",
    "One fixed choice: the videos watched most over the whole report. A cache that follows trends can beat it.",
  ],
  [
    "Refilled",
    `Loaded every ${days > 1 ? counted(days, "day") : "day"} with what was watched most before, and judged on the last ${whole(judged)} of ${whole(periods)} such periods.`,
  ],
  [
    "LRU (least recently used)",
    hasLru
      ? "Fills itself, and keeps the videos that were requested last."
      : "Left out: a cache that keeps what was requested last can only be tried on a log of single requests.",
  ],
  [
    "Turnover",
    "How many times a month the refills write the space anew, counting any that is empty.",
  ],
];

export function backtestPart(form) {
  const [absence, lead] = [el("p.notice"), el("p.lead")];
  const [notes, table] = [el("div.stack"), new Table("backtest", 2 * SIZES)];
  const figures = el("details.more", el("summary", "The figures for each size"), table.element);
  const figure = new Figure("Hits without hindsight", el("div.stack", notes, figures));
  let request;
  figure.frame.before(lead);
  figure.element
    .querySelector(".actions")
    .append(...[csvButton, curlButton].map((make) => make("backtest", () => request)));

  /** `listed` is the number of videos, for a catalogue without a record. Undefined without dates. */
  async function load(rental, listed, signal) {
    const caches = cachesOf(rental.scenario, rental.own);
    const { id } = caches.catalogue;
    const record = id && (await catalogues.fetch(id, signal));
    if (!hasDates(id, record)) return undefined;
    return orRefusal(tested(rental, caches, record ?? { videos: listed }, signal));
  }

  /** `said` are the warnings that the view already shows. */
  function show(latest, said) {
    const isRefused = latest instanceof Problem;
    figure.element.hidden = !latest || isRefused;
    absence.hidden = !figure.element.hidden;
    fill(absence, isRefused ? [el("strong", "No backtest. "), prose(latest.message)] : NEEDS_DATES);
    if (figure.element.hidden) return;

    const { rental, caches, size, isSlice, answer, rows } = latest;
    const [inGb, cacheable] = [Boolean(caches.cache.size_gb), caches.catalogue.cacheable_share];
    const byBytes = caches.perGb && answer.byte_cacheable_share !== null;
    const served = byBytes ? "bytes" : "requests";
    const share = (row, member) => row[byBytes ? `byte_${member}` : member];
    const write = (each) => (inGb ? gigabytes(each) : counted(Math.round(each), "video"));
    const curves = CURVES.filter(({ member }) => share(rows[0], member) !== null);
    const now = rows.find((row) => sizeOf(row) === size);
    request = latest.request;
    figure.rename(`Hits without hindsight${rental.own?.catalogue ? `, for ${rental.name}` : ""}`);
    const space = isSlice
      ? `The slice of ${write(size)} that ${rental.name ?? "a retailer"} rents`
      : `One cache of ${write(size)} for this catalogue alone`;
    fill(
      lead,
      `${space}, refilled from the past, would have served `,
      el("strong", percent(share(now, "achieved"))),
      ` of the ${served}, where hindsight claims ${percent(share(now, "in_hindsight"))}.`,
      cacheable < 1 &&
        ` All curves allow for only ${percent(cacheable)} of the demand being cacheable.`,
    );
    const points = (member) =>
      rows.map((row) => ({
        x: sizeOf(row),
        y: 100 * share(row, member),
        title: write(sizeOf(row)),
      }));
    figure.draw({
      x: ratioAxis(`Cache size, ${inGb ? "GB" : "videos"}`, {
        min: sizeOf(rows[0]),
        max: sizeOf(rows.at(-1)),
      }),
      y: axis(`Served from the cache, % of ${served}`, { min: 0, max: 100 }),
      datasets: curves.map(({ member, label, colour, ...style }) =>
        line(label, points(member), colour, { clip: false, ...style }),
      ),
      plugins: [marker(`Now: ${write(size)}`, size)],
      write: (value) => percent(value / 100),
    });
    table.show(
      [
        { label: "Cache", cell: (row) => [write(sizeOf(row)), row === now && badge("Now", "in")] },
        ...curves.map(({ member, label }) => ({
          label,
          unit: `of ${served}`,
          cell: (row) => percent(share(row, member)),
        })),
        { label: "Turnover", unit: "times a month", cell: (row) => amount(row.turnover, 3) },
      ],
      rows,
    );
    fill(
      notes,
      factList(termsOf(answer, now.lru !== null)),
      notices(notYetSaid(answer.warnings, said)),
      turnoverOffer(form, latest),
    );
  }

  return { elements: [absence, figure.element], load, show };
}
