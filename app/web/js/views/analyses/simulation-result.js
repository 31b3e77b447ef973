// A finished simulation: its intervals over the analytic curve, and its table.

import { call } from "../../lib/api.js";
import { COLOURS, Figure, INK, axis, dots, line } from "../../lib/chart.js";
import { card, el, fill, notices } from "../../lib/dom.js";
import { csvButton, curlButton } from "../../lib/export.js";
import { amount, counted, distinct, percent, plain, spaced, whole } from "../../lib/format.js";
import { questionSpec } from "../../lib/schema.js";
import { Table } from "../../lib/table.js";
import { rentalQuery } from "../../scenario/rental.js";
import { goodsOf } from "../money.js";

const CURVE_POINTS = 25;

const sizesOf = (request) => distinct(request.cache_sizes_gb ?? request.cache_sizes);

/**
 * For each cache size, the curve that prices use; its points crowd near 0, where it bends.
 * Resolves to {curves, warnings}, since a simulation is worth showing without them.
 */
export async function analyticCurves(request) {
  const {
    network,
    catalogue,
    placement,
    lease,
    per_gb: perGb,
    fractions,
    cache_sites: sites,
  } = request;
  const largest = Math.max(...fractions) || 1;
  const curves = new Map();
  try {
    for (const size of sizesOf(request)) {
      const cache = { [request.cache_sizes_gb ? "size_gb" : "size"]: size, placement, sites };
      const scenario = { network, catalogue, cache, lease, perGb };
      const points = [];
      for (const x of spaced(0, 1, CURVE_POINTS).map((part) => largest * part ** 2)) {
        const { hit_probability: hit } = await call({
          path: "coverage",
          query: rentalQuery(scenario, x),
        });
        points.push({ x, y: 100 * hit });
      }
      curves.set(size, points);
    }
    return { curves, warnings: [] };
  } catch (problem) {
    return { curves, warnings: [{ message: `The analytic curve is missing. ${problem.message}` }] };
  }
}

/** Draws a capped bar from `low` to `high` through each point that has them. */
const intervals = {
  id: "intervals",
  afterDatasetsDraw(chart) {
    const { ctx: pen, scales } = chart;
    chart.data.datasets.forEach(({ data, borderColor }, index) => {
      if (!chart.isDatasetVisible(index)) return;
      pen.save();
      pen.beginPath();
      for (const point of data.filter((point) => "low" in point)) {
        const x = scales.x.getPixelForValue(point.x);
        const ends = [point.low, point.high].map((value) => scales.y.getPixelForValue(value));
        pen.moveTo(x, ends[0]);
        pen.lineTo(x, ends[1]);
        for (const y of ends) {
          pen.moveTo(x - 4, y);
          pen.lineTo(x + 4, y);
        }
      }
      Object.assign(pen, { strokeStyle: borderColor, lineWidth: 1.5 });
      pen.stroke();
      pen.restore();
    });
  },
};

/** In percentage points above `base`. */
function interval(point, base = 0) {
  const [y, low, high] = [point.estimate, point.ci_low, point.ci_high].map(
    (value) => 100 * (value - base),
  );
  return { x: point.fraction, y, low, high, title: plain(point.fraction) };
}

const holds = (point) => point.ci_low <= point.analytic && point.analytic <= point.ci_high;

const COLUMNS = [
  { ...questionSpec("fraction"), cell: (p) => plain(p.fraction) },
  { label: "Simulated hits", cell: (p) => el("strong", percent(p.estimate, 5)) },
  { label: "95% interval", cell: (p) => `${percent(p.ci_low, 5)} to ${percent(p.ci_high, 5)}` },
  { label: "Analytic hits", cell: (p) => percent(p.analytic, 5) },
  {
    label: "In the interval",
    words: true,
    cell: (p) => (p.analytic === null ? "–" : holds(p) ? "Yes" : "No"),
  },
];

const BYTE_COLUMNS = [
  { label: "Simulated hits", unit: "of bytes", cell: (p) => percent(p.bytes.estimate, 5) },
  { label: "Analytic hits", unit: "of bytes", cell: (p) => percent(p.bytes.analytic, 5) },
];

function summary({ result, request, layout }, known, seed) {
  return [
    `${counted(result.trials, "trial")}${seed === undefined ? "" : `, seed ${seed}`}. `,
    known.length
      ? `The analytic value lies in ${whole(known.filter(holds).length)} of ${counted(known.length, "interval")}. About 1 in 20 misses by chance, and points that share trials miss together. `
      : "No analytic value is known for this kind of hit. ",
    request.association === "any" && "The curve counts the strongest site only, as prices do. ",
    layout &&
      `On your sites the analytic value has a numerical error of about ${amount(100 * layout.numerical_error, 2)} percentage points.`,
  ];
}

export function simulationResult() {
  const [warnings, lead, table] = [el("div.stack"), el("p.lead"), new Table("simulated points")];
  const [hits, gaps] = [
    new Figure("Simulated and analytic hits"),
    new Figure("The 95% intervals, magnified"),
  ];
  let run;

  function show(job, analytic, latest) {
    // A seed too long for a JavaScript number would be shown rounded.
    const seed = Number.isSafeInteger(job.request.seed) ? job.request.seed : undefined;
    run = { path: latest.path, json: { ...latest.json, seed } };
    const { points } = job.result;
    const known = points.filter((point) => point.analytic !== null);
    const sizes = sizesOf(latest.json);
    const [member, unit] = latest.json.cache_sizes_gb
      ? ["cache_size_gb", "GB"]
      : ["cache_size", "videos"];
    const of = (size, among) => among.filter((point) => point[member] === size);
    const largest = Math.max(...job.request.fractions) || 1;
    const x = axis(`Fraction of the ${goodsOf(latest.json)} rented`, {
      min: 0,
      max: 1.05 * largest,
    });
    fill(warnings, notices([...job.warnings, ...analytic.warnings]));
    fill(lead, summary(job, known, seed));
    gaps.element.hidden = !known.length;
    hits.draw({
      x,
      y: axis("Cache hits, % of requests", { beginAtZero: true }),
      plugins: [intervals],
      datasets: sizes.flatMap((size, index) => [
        dots(
          `Simulated, ${plain(size)} ${unit}`,
          of(size, points).map((p) => interval(p)),
          COLOURS[index],
        ),
        line("Analytic", analytic.curves.get(size) ?? [], COLOURS[index], {
          borderWidth: 1.5,
          cubicInterpolationMode: "monotone",
        }),
      ]),
    });
    // Each size's bars are set a little to one side, so that they do not hide each other.
    const aside = (index) => 0.014 * largest * (index - (sizes.length - 1) / 2);
    const bars = sizes.map((size, index) =>
      of(size, known).map((point) => ({
        ...interval(point, point.analytic),
        x: point.fraction + aside(index),
      })),
    );
    const reach = Math.max(...bars.flat().flatMap(({ low, high }) => [-low, high]), 0);
    const zero = [0, x.max].map((x) => ({ x, y: 0 }));
    gaps.draw({
      x,
      y: axis("Above analytic, % points", { suggestedMin: -reach, suggestedMax: reach }),
      plugins: [intervals],
      datasets: [
        ...sizes.map((size, index) => dots(`${plain(size)} ${unit}`, bars[index], COLOURS[index])),
        line("Analytic", zero, INK, { borderWidth: 1 }),
      ],
    });
    const size = { ...questionSpec(member), cell: (point) => plain(point[member]) };
    table.show([size, ...COLUMNS, ...(points[0].bytes ? BYTE_COLUMNS : [])], points);
  }

  const actions = [
    csvButton("simulation", () => ({ path: run.path })),
    curlButton("simulation", () => ({ path: "simulations", json: run.json })),
  ];
  const elements = [
    warnings,
    el("div.pair.tall", hits.element, gaps.element),
    card("Simulated points", actions, lead, table.element),
  ];
  return { elements, show };
}
