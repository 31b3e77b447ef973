// How a file was read: its totals, its warnings, and its first rows as they were understood.

import { el, factList, notices } from "../../lib/dom.js";
import { NONE, amount, counted, plain, whole } from "../../lib/format.js";
import { Table } from "../../lib/table.js";
import { spanOf } from "../../scenario/library.js";
import { gigabytes } from "../money.js";

const degrees = (value) => value.toFixed(5);

function runTime(seconds) {
  const [all, pad] = [Math.round(seconds), (part) => String(part).padStart(2, "0")];
  const parts = [
    `${Math.floor(all / 3600)} h`,
    `${pad(Math.floor(all / 60) % 60)} min`,
    `${pad(all % 60)} s`,
  ];
  return parts.slice(all < 3600 ? 1 : 0, all % 60 ? 3 : 2).join(" ");
}

const MEMBERS = {
  row: { label: "Row" },
  label: { label: "Site" },
  title: { label: "Title" },
  date: { label: "Date", unit: "UTC" },
  name: { label: "Name" },
  lon: { label: "Longitude", write: degrees },
  lat: { label: "Latitude", write: degrees },
  height_m: { label: "Height", unit: "m" },
  power_w: { label: "Power", unit: "W", write: amount },
  azimuth_deg: { label: "Azimuth", unit: "degrees" },
  traffic: { label: "Traffic" },
  backhaul_cost_per_gb: { label: "Backhaul cost", unit: "per GB" },
  views: { label: "Count" },
  count: { label: "Count" },
  share: { label: "Share" },
  size_gb: { label: "Size", write: gigabytes },
  duration_s: { label: "Run time", write: runTime },
  area_km2: { label: "Area", unit: "km²", write: amount },
};

function previewOf(rows) {
  const table = new Table("first rows as understood");
  const filled = Object.keys(rows[0]).filter((member) => rows.some((row) => row[member] !== null));
  const columns = filled.map((member) => {
    const { write = plain, ...head } = MEMBERS[member] ?? { label: member };
    const words = rows.some((row) => typeof row[member] === "string");
    return {
      ...head,
      words,
      cell: (row) => (row[member] === null ? NONE : words ? row[member] : write(row[member])),
    };
  });
  table.show(columns, rows);
  return el("div.preview", el("h3", "The first rows, as understood"), table.element);
}

function placeOf({ bounds }) {
  const [west, south, east, north] = bounds.map(
    (angle, edge) => `${Math.abs(angle).toFixed(3)}°${["EW", "NS"][edge % 2][Number(angle < 0)]}`,
  );
  return `${south} to ${north}, ${west} to ${east}`;
}

const costsOf = ({ sites, lowest, highest }) =>
  `${plain(lowest)} to ${plain(highest)} per GB, at ${counted(sites, "site")}; any other has the scenario's`;

const PERIODS = { 1: "day", 7: "week", 30: "month" };

function historyOf({ period_days: days, is_request_log: isLog, top_titles: top }) {
  if (isLog) return "Single requests, in their order";
  const counts = `Counts for each ${PERIODS[days] ?? counted(days, "day")}`;
  return top ? `${counts}, of the top ${whole(top)} titles only` : counts;
}

/** For each route, the [label, text] of what its reply says. */
const FACTS = {
  layouts: (layout) => [
    ["Sites", `${whole(layout.sites)}, with ${whole(layout.sites_in_area)} in the service area`],
    [
      "Service area",
      `${amount(layout.area_km2)} km², ${amount(layout.site_density)} sites per km²`,
    ],
    ["Place", `${placeOf(layout)} (${layout.crs})`],
    ["Sectors", layout.sectors && whole(layout.sectors)],
    ["Traffic", layout.total_traffic && `${amount(layout.total_traffic)} in all`],
    ["Backhaul costs", layout.backhaul_costs && costsOf(layout.backhaul_costs)],
  ],
  catalogues: (catalogue) => [
    ["Videos", `${whole(catalogue.videos)}, with a total count of ${whole(catalogue.total_views)}`],
    ["Size", catalogue.total_size_gb && gigabytes(catalogue.total_size_gb)],
    [
      "Run time",
      catalogue.total_duration_hours && `${amount(catalogue.total_duration_hours)} hours`,
    ],
    [
      "Dates",
      catalogue.history
        ? `${spanOf(catalogue)}, from the column “${catalogue.columns.date}”`
        : "None were read",
    ],
    ["History", catalogue.history && historyOf(catalogue.history)],
    ["Fitted concentration (β)", amount(catalogue.zipf_exponent, 3)],
    [
      "Most viewed",
      catalogue.most_viewed
        .slice(0, 3)
        .map(({ title, views }) => `${title} (${plain(views)})`)
        .join("; "),
    ],
  ],
  "demand-maps": (map) => [
    ["Total", `${amount(map.total)}, read as ${map.values === "density" ? "densities" : "counts"}`],
    [
      "Made of",
      counted(map.features, { points: "point", polygons: "polygon", raster: "cell" }[map.kind]),
    ],
    ["Place", `${placeOf(map)} (${map.crs})`],
  ],
  retailers: ({ retailers }) => [["Retailers", whole(retailers.length)]],
};

export function reading(path, record) {
  const { source, columns, preview, warnings } = record;
  const from = [
    counted(source.rows, "row"),
    source.sheet && `sheet ${source.sheet}`,
    source.encoding,
  ];
  return [
    factList([
      ...FACTS[path](record),
      ["Columns", [...new Set(Object.values(columns))].filter(Boolean).join(", ")],
      ["Read from", from.filter(Boolean).join(", ")],
    ]),
    notices(warnings, true),
    preview?.length > 0 && previewOf(preview),
  ];
}
