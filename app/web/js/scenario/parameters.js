// The scenario's fields in plain words. A name with a dot is a path in the API's scenario.
// Links hold only what differs from each `value`, so no `value` may ever change.
//
// Beyond what lib/fields.js takes, a spec may have:
//   when(is)  whether the field applies, given a function from a field's name to its text
//   unitOf    {switch: choice}: it applies under that choice, which is offered as its unit
//   brief     how a closed group shows it: # is the value, and "" leaves it out
//   more      that it is folded away under "More"
//   range     what to sweep when its value gives no scale
//   usual     a function from the form to the value that the service takes if it is left empty

import { UNITS } from "../lib/numbers.js";
import { RADIO } from "./radio-parameters.js";

export const SCHEMES = {
  non_uniform: "A price for each retailer",
  uniform: "One price for all",
  global: "Best for the whole market",
};
export const LEASES = { sites: "Whole sites", storage: "A slice of every cache" };
export const PLACEMENTS = { uniform: "Uniformly, with any videos", popularity: "By popularity" };

/** Choices between two ways of saying one thing. Each is drawn as a field's unit. */
export const SWITCHES = [
  {
    name: "storage",
    label: "Unit of the cache size",
    value: "videos",
    options: { gb: "GB", videos: "videos" },
  },
  {
    name: "users",
    label: "Unit of the users",
    value: "density",
    options: { subscribers: "subscribers", density: "per km²" },
  },
  {
    name: "money",
    label: "Unit of the costs",
    value: "video",
    options: { gb: "per GB", video: "per video" },
  },
  { name: "length", label: "Unit of a video", options: { gb: "GB", seconds: "seconds" } },
  {
    name: "service",
    label: "Unit of the service",
    value: "sinr",
    options: { bitrate: "Mbit/s", sinr: "dB" },
  },
];

const onPoisson = (is) => !is("network.layout_id");
const isZipf = (is) => !is("catalogue.id");
const perVideo = (is) => is("money") === "video";
const perGb = (is) => is("money") === "gb";

export const CATALOGUE = [
  { name: "catalogue.id", label: "Viewing report", options: { "": "None: a Zipf law" } },
  {
    name: "catalogue.videos",
    label: "Catalogue size",
    symbol: "N",
    unit: "videos",
    value: 500,
    whole: true,
    limits: [1, 2e6],
    when: isZipf,
  },
  {
    name: "catalogue.zipf_exponent",
    label: "Viewing concentration",
    symbol: "β",
    hint: "0 is equal views. It counts only when caches are filled by popularity.",
    brief: "concentration #",
    value: 0.8,
    limits: [0, 10],
    range: [0, 1.5],
    when: isZipf,
  },
  {
    name: "catalogue.video_size_gb",
    label: "Size of a video",
    unit: "GB",
    units: UNITS.gb,
    example: "2 GB or 700 MB",
    brief: "# each",
    optional: true,
    unitOf: { length: "gb" },
  },
  {
    name: "catalogue.video_duration_s",
    label: "Run time of a video",
    unit: "seconds",
    units: UNITS.seconds,
    example: "3600 or 90 min",
    brief: "# each",
    optional: true,
    unitOf: { length: "seconds" },
  },
  {
    name: "catalogue.bitrate_mbps",
    label: "Bit rate of the files",
    unit: "Mbit/s",
    units: UNITS.mbps,
    placeholder: "The radio's, or 5",
    hint: "It turns run times into sizes.",
    optional: true,
    usual: (form) => form.value("network.bitrate_mbps") ?? 5,
    when: (is) =>
      is("length") === "seconds" && is("catalogue.video_duration_s")
        ? true
        : is("report") === "durations" && !(is("length") === "gb" && is("catalogue.video_size_gb")),
  },
];

const surcharge = {
  label: "Retailer's surcharge",
  symbol: "sˡᵈ",
  optional: true,
  placeholder: "The backhaul cost",
  brief: "surcharge #",
};
/** A surcharge in the other unit stays, for the service to refuse, until it is cleared or restated. */
export function surchargeApplies(name) {
  const isPerGb = name.endsWith("_per_gb");
  const twin = isPerGb ? name.replace("_per_gb", "") : `${name}_per_gb`;
  return (is) => isPerGb === perGb(is) || Boolean(is(name).trim() && !is(twin).trim());
}

export const SURCHARGES = [
  {
    name: "economics.surcharge_per_gb",
    ...surcharge,
    unit: "¤ per GB",
    units: UNITS.moneyPerGb,
    hint: "What a retailer earns on each GB served from a cache.",
    usual: (form) => form.value("economics.backhaul_cost_per_gb"),
    when: surchargeApplies("economics.surcharge_per_gb"),
  },
  {
    name: "economics.surcharge",
    ...surcharge,
    unit: "¤ per view",
    units: UNITS.money,
    hint: "What a retailer earns on each view served from a cache.",
    usual: (form) => form.value("economics.backhaul_cost"),
    when: surchargeApplies("economics.surcharge"),
  },
];

export const GROUPS = {
  Pricing: [
    {
      name: "cache.size_gb",
      label: "Cache size",
      symbol: "Q",
      unit: "GB per site",
      units: UNITS.gb,
      example: "500 or 2 TB",
      value: 200,
      unitOf: { storage: "gb" },
    },
    {
      name: "cache.size",
      label: "Cache size",
      symbol: "Q",
      unit: "videos per site",
      example: "1500. For gigabytes, choose GB as the unit",
      value: 100,
      whole: true,
      fractional: true,
      limits: [1, Infinity],
      unitOf: { storage: "videos" },
    },
    { name: "cache.placement", label: "Caches are filled", options: PLACEMENTS },
    { name: "lease", label: "Retailers lease", options: LEASES },
    { name: "scheme", label: "Scheme", options: SCHEMES },
  ],
  Network: [
    { name: "network.layout_id", label: "Sites", options: { "": "Placed at random (Poisson)" } },
    {
      name: "network.site_density",
      label: "Site density",
      symbol: "λ",
      unit: "sites per km²",
      value: 10,
      when: onPoisson,
    },
    {
      name: "network.area_km2",
      label: "Area",
      unit: "km²",
      units: UNITS.km2,
      placeholder: "Unknown",
      hint: "With an area, money is shown for the whole network.",
      optional: true,
      range: [10, 200],
      when: onPoisson,
    },
    {
      name: "network.subscribers",
      label: "Subscribers",
      unit: "subscribers",
      example: "50000 or 1.2 million",
      value: 100000,
      whole: true,
      fractional: true,
      unitOf: { users: "subscribers" },
    },
    {
      name: "network.user_density",
      label: "User density",
      symbol: "ζ",
      unit: "users per km²",
      value: 50,
      unitOf: { users: "density" },
    },
    {
      name: "network.demand_map_id",
      label: "Where the users are",
      options: { "": "No demand map" },
      when: (is) => !onPoisson(is),
    },
  ],
  Money: [
    { name: "economics.currency", label: "Currency", text: true, placeholder: "Any", brief: "" },
    {
      name: "economics.backhaul_cost_per_gb",
      label: "Backhaul cost",
      symbol: "sᵇʰ",
      unit: "¤ per GB",
      units: UNITS.moneyPerGb,
      example: "0.02",
      value: 0.02,
      unitOf: { money: "gb" },
    },
    {
      name: "economics.backhaul_cost",
      label: "Backhaul cost",
      symbol: "sᵇʰ",
      unit: "¤ per video",
      units: UNITS.money,
      value: 1,
      unitOf: { money: "video" },
    },
    {
      name: "economics.gb_per_user",
      label: "Video traffic",
      unit: "GB per user per month",
      units: UNITS.gb,
      value: 12,
      when: perGb,
    },
    {
      name: "economics.requests_per_user",
      label: "Video requests",
      symbol: "K",
      unit: "per user per month",
      brief: "requests: #",
      value: 10,
      when: perVideo,
    },
    ...SURCHARGES,
  ],
  Radio: RADIO,
  Catalogue: CATALOGUE,
  Retailers: [
    {
      name: "shares",
      label: "Market shares",
      pointer: "/retailers/list",
      options: { zipf: "Falling by rank (Zipf law)", list: "Named retailers" },
      brief: "",
    },
    {
      name: "retailers.count",
      label: "Number of retailers",
      symbol: "V",
      unit: "retailers",
      value: 15,
      whole: true,
      limits: [1, 1e5],
      when: (is) => is("shares") === "zipf",
    },
    {
      name: "retailers.zipf_exponent",
      label: "Market concentration",
      symbol: "γ",
      hint: "0 is equal shares.",
      brief: "concentration #",
      value: 0.5,
      limits: [0, 10],
      range: [0, 1.5],
      when: (is) => is("shares") === "zipf",
    },
  ],
};

export const isNumeric = ({ options, text }) => !options && !text;

/** Whether a field applies, given `is(name)`: the text of any other. */
export const applies = ({ when, unitOf = {} }, is) =>
  Object.entries(unitOf).every(([name, choice]) => is(name) === choice) && (!when || when(is));
