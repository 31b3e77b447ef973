// How the form arranges the scenario's fields. What they are is the service's to say, and a field
// that is not named here has a place all the same. An entry adds to a spec of lib/fields.js:
//   value     what it starts as, if not the service's default. Links hold only what differs from
//             the start, so that may never change
//   when(is)  a further condition, given a function from a field's name to its text
//   unitOf    {switch: choice}: it applies under that choice, which is offered as its unit
//   brief     how a closed group shows it: # is the value, and "" leaves it out
//   more      that it is folded away under "More"
//   range     what to sweep when its value gives no scale
//   limitsFor a function from the record of its viewing report to the values that can be swept
//   madeUp    that its start is an invention, and so a guess in any market but the paper's
//   isRule    that it chooses a model, and is no fact about the network
//   usual     a function from the form to the value that the service takes if it is left empty

const unitSwitch = (name, of, value, options) => ({ name, label: `Unit of ${of}`, value, options });

/** Choices between two ways of saying one thing. Each is drawn as a field's unit. */
export const SWITCHES = [
  unitSwitch("storage", "the cache size", "videos", { gb: "GB", videos: "videos" }),
  unitSwitch("users", "the users", "density", { subscribers: "subscribers", density: "per km²" }),
  unitSwitch("money", "the costs", "video", { gb: "per GB", video: "per video" }),
  unitSwitch("length", "a video", "gb", { gb: "GB", seconds: "seconds" }),
  unitSwitch("service", "the service", "sinr", { bitrate: "Mbit/s", sinr: "dB" }),
];

/** These are typed with a unit into another field. */
export const CONVERTED = ["network.sinr_threshold", "network.tx_power_dbm"];
export const FROM_A_REPORT = ["catalogue.views", "catalogue.sizes_gb", "catalogue.durations_s"];

/** The groups that decide the answer, which the first step asks for. */
export const DECIDING = ["Demand", "Money", "Costs"];
export const LENGTHS = ["catalogue.video_size_gb", "catalogue.video_duration_s"];

export const REFRESH = "catalogue.refresh_days";
/** How the caches are refilled. Without these, prices assume hindsight. */
export const REFILLS = [REFRESH, "catalogue.half_life_days"];

/** A surcharge in the other unit stays, for the service to refuse, until cleared or restated. */
export const surcharge = (unit, name, twin) => ({
  needs: undefined,
  unless: [],
  when: (is) => is("money") === unit || Boolean(is(name).trim() && !is(twin).trim()),
  placeholder: "As the backhaul cost",
  brief: "surcharge #",
});

const hasBitrate = (is) => is("service") === "bitrate";
const lengthIn = (length, example) => ({ unitOf: { length }, example, brief: "# each" });
const concentration = { brief: "concentration #", range: [0, 1.5] };
const [more, madeUp] = [true, true];
const RENT_HINT =
  "What would a retailer pay to have this served from a cache? The rent is in proportion to it. Left blank, it is taken to be your whole backhaul cost.";
// These are sent whenever they are filled in, since even a default or a 0 says something.
const blank = (brief, entry) => ({ value: undefined, brief, ...entry });
const atHubs = (brief, example) => ({
  when: (is) => is("places") === "hubs",
  optional: false,
  brief,
  example,
});

/** Whether anything is bought, among the costs whose names start so. */
export const hasPurchase = (is, prefix = "costs.") =>
  ["purchase_per_cache", "purchase_per_tb"].some((name) => is(prefix + name).trim());

export const ARRANGEMENT = {
  Demand: {
    "network.subscribers": {
      madeUp,
      value: 1e5,
      unitOf: { users: "subscribers" },
      example: "1.2 million",
    },
    "network.user_density": { madeUp, unitOf: { users: "density" } },
    "network.area_km2": { placeholder: "Unknown", range: [10, 200] },
    "economics.gb_per_user": { madeUp, value: 12, when: (is) => is("money") === "gb" },
    "economics.requests_per_user": { madeUp, brief: "requests: #" },
  },
  Money: {
    "economics.currency": { placeholder: "Any", brief: "" },
    "economics.backhaul_cost_per_gb": {
      madeUp,
      value: 0.02,
      unitOf: { money: "gb" },
      example: "0.02",
    },
    "economics.backhaul_cost": { madeUp, unitOf: { money: "video" } },
    "economics.surcharge_per_gb": {
      ...surcharge("gb", "economics.surcharge_per_gb", "economics.surcharge"),
      hint: RENT_HINT,
      usual: (form) => form.value("economics.backhaul_cost_per_gb"),
    },
    "economics.surcharge": {
      ...surcharge("video", "economics.surcharge", "economics.surcharge_per_gb"),
      hint: RENT_HINT,
      usual: (form) => form.value("economics.backhaul_cost"),
    },
  },
  Costs: {
    "costs.per_cache": blank("#"),
    "costs.per_tb": blank("#"),
    "costs.purchase_per_cache": blank("#"),
    "costs.purchase_per_tb": blank("#"),
    "costs.lifetime_months": blank("over #", { when: hasPurchase }),
    "costs.fill_per_gb": blank("filling #", { placeholder: "What a hit saves" }),
  },
  Pricing: {
    "cache.size_gb": { value: 200, unitOf: { storage: "gb" }, example: "500 or 2 TB" },
    "cache.size": {
      value: 100,
      unitOf: { storage: "videos" },
      example: "1500. For gigabytes, choose GB as the unit",
    },
    places: {
      label: "Caches are at",
      options: { every: "Every site", chosen: "Chosen sites", hubs: "Hubs" },
    },
    "cache.sites": {
      when: (is) => is("places") === "chosen",
      lines: 3,
      hint: "One label to a line. “Where to build” finds the sites that pay.",
    },
    "cache.hubs.count": atHubs("#", "9"),
    "cache.hubs.saving_share": atHubs("saving #", "50%"),
    "cache.placement": {},
    lease: {},
    scheme: {},
  },
  Network: {
    "network.layout_id": { options: { "": "Placed at random (Poisson)" } },
    "network.site_density": { madeUp },
    "network.demand_map_id": { options: { "": "No demand map" } },
  },
  Radio: {
    "network.handover_margin_db": blank("margin #", {
      isRule: true,
      placeholder: "The paper's rule",
      range: [0, 12],
    }),
    "network.propagation": {},
    "network.path_loss_exponent": { brief: "exponent #", range: [2.5, 6] },
    "network.frequency_ghz": {},
    "network.bandwidth_mhz": {
      value: 20,
      when: (is) => hasBitrate(is) || is("noise") === "bandwidth",
    },
    "network.site_height_m": { brief: "# high" },
    "network.tx_power_w": { example: "5 W or 37 dBm" },
    "network.antenna": { when: (is) => is("network.propagation") !== "power_law" },
    "network.load": { brief: "load #", range: [0.1, 1] },
    "network.bitrate_mbps": { value: 8, unitOf: { service: "bitrate" } },
    "network.streams_per_site": { brief: "streams: #", range: [1, 10] },
    "network.sinr_threshold_db": {
      value: -20,
      unitOf: { service: "sinr" },
      hint: "Choose Mbit/s to derive it from a stream's bit rate.",
      brief: "SINR #",
    },
    noise: {
      more,
      label: "Noise is set by",
      options: { power: "A power", bandwidth: "The bandwidth" },
      when: (is) => !hasBitrate(is),
      brief: "",
    },
    "network.noise_power_w": { more, value: 0, example: "1e-13 or -100 dBm", range: [0, 1e-9] },
    "network.noise_figure_db": { more },
    "network.reference_loss_db": { more, range: [0, 60] },
    "network.shadowing_db": { more },
    "network.indoor_share": { more },
    "network.high_loss_share": { more },
    "network.antenna_gain_dbi": { more },
    "network.antenna_elements": { more },
    "network.downtilt_deg": { more, range: [0, 20] },
    "network.fading": { more },
  },
  Catalogue: {
    "catalogue.id": { options: { "": "None: a Zipf law" } },
    "catalogue.videos": { madeUp },
    "catalogue.zipf_exponent": { ...concentration, madeUp },
    "catalogue.video_size_gb": lengthIn("gb", "2 GB or 700 MB"),
    "catalogue.video_duration_s": lengthIn("seconds", "3600 or 90 min"),
    "catalogue.bitrate_mbps": {
      placeholder: "The radio's, or 5",
      usual: (form) => form.value("network.bitrate_mbps") ?? 5,
      when: (is) =>
        is("report") === "durations" ||
        // A link is priced before the stored reports are listed.
        Boolean(is("unlisted") && is("catalogue.bitrate_mbps").trim()) ||
        Boolean(is("length") === "seconds" && is("catalogue.video_duration_s")),
    },
    "catalogue.cacheable_share": blank("# cacheable", { range: [0.1, 1] }),
    "catalogue.turnover": blank("turnover #", { range: [0, 4] }),
    // It stays with a catalogue that has no dates, to be refused: hindsight never stands in.
    [REFRESH]: blank("refilled every #", {
      needs: undefined,
      when: (is) => Boolean(is("dates") || is(REFRESH).trim()),
      placeholder: "Not set: hindsight",
      limitsFor: ({ history }) => history && [history.period_days, Math.floor(history.days / 4)],
    }),
    "catalogue.half_life_days": blank("half-life #"),
  },
  Retailers: {
    shares: {
      label: "Market shares",
      pointer: "/retailers/list",
      options: { zipf: "Falling by rank (Zipf law)", list: "Named retailers" },
      brief: "",
    },
    "retailers.count": {},
    "retailers.zipf_exponent": concentration,
  },
};
