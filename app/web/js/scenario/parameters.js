// The scenario's fields in plain words. A name with a dot is a path in the API's scenario.
// `when` gives the choices under which a field applies, `range` the span first swept, and
// `whole` that it is swept in whole numbers.

export const MONEY = "per km² per month";
export const PRICE = "per site per month";

export const SCHEMES = {
  non_uniform: "A price for each retailer",
  uniform: "One price for all",
  global: "Best for the whole market",
};

export const GROUPS = {
  Pricing: [
    { name: "scheme", label: "Scheme", options: SCHEMES },
    {
      name: "cache.size",
      label: "Cache size",
      symbol: "Q",
      unit: "videos per site",
      value: 100,
      whole: true,
      range: [20, 500],
      slider: 1,
    },
    {
      name: "cache.placement",
      label: "Caches are filled",
      options: { uniform: "Uniformly, with any videos", popularity: "By popularity" },
    },
  ],
  Retailers: [
    {
      name: "shares",
      label: "Market shares",
      pointer: "/retailers/list",
      options: { zipf: "Falling by rank (Zipf law)", list: "Named retailers" },
    },
    {
      name: "retailers.count",
      label: "Number of retailers",
      symbol: "V",
      unit: "retailers",
      value: 15,
      whole: true,
      range: [1, 30],
      when: { shares: "zipf" },
    },
    {
      name: "retailers.zipf_exponent",
      label: "Market concentration",
      symbol: "γ",
      unit: "0 is equal shares",
      value: 0.5,
      range: [0, 1.5],
      slider: 0.01,
      when: { shares: "zipf" },
    },
  ],
  Network: [
    { name: "network.layout_id", label: "Sites", options: { "": "Placed at random (Poisson)" } },
    {
      name: "network.site_density",
      label: "Site density",
      symbol: "λ",
      unit: "sites per km²",
      value: 10,
      range: [5, 50],
      when: { "network.layout_id": "" },
    },
    {
      name: "network.user_density",
      label: "User density",
      symbol: "ζ",
      unit: "users per km²",
      value: 50,
      range: [10, 200],
    },
  ],
  Catalogue: [
    {
      name: "catalogue.id",
      label: "Popularity of videos",
      options: { "": "Falling by rank (Zipf law)" },
    },
    {
      name: "catalogue.videos",
      label: "Catalogue size",
      symbol: "N",
      unit: "videos",
      value: 500,
      whole: true,
      range: [100, 5000],
      when: { "catalogue.id": "" },
    },
    {
      name: "catalogue.zipf_exponent",
      label: "Viewing concentration",
      symbol: "β",
      unit: "0 is equal views",
      hint: "Counts only when caches are filled by popularity.",
      value: 0.8,
      range: [0, 1.5],
      when: { "catalogue.id": "" },
    },
  ],
  Money: [
    {
      name: "economics.requests_per_user",
      label: "Video requests",
      symbol: "K",
      unit: "per user per month",
      value: 10,
      range: [1, 50],
    },
    {
      name: "economics.backhaul_cost",
      label: "Backhaul cost",
      symbol: "sᵇʰ",
      unit: "per video sent",
      hint: "In any currency. Every price and profit is in the same one.",
      value: 1,
      range: [0.1, 2],
    },
    {
      name: "economics.surcharge",
      label: "Retailer's surcharge",
      symbol: "sˡᵈ",
      unit: "per cached view",
      hint: "Leave empty to equal the backhaul cost.",
      optional: true,
      range: [0.2, 5],
    },
  ],
  Radio: [
    {
      name: "network.path_loss_exponent",
      label: "Path loss exponent",
      symbol: "α",
      unit: "2.05 to 8",
      value: 4,
      range: [2.5, 6],
    },
    {
      name: "network.sinr_threshold_db",
      label: "Least usable SINR",
      symbol: "δ",
      unit: "dB",
      hint: "−20 dB is a ratio of 0.01, and 0 dB a ratio of 1.",
      value: -20,
      range: [-30, 10],
    },
    {
      name: "network.noise_power_w",
      label: "Noise power",
      symbol: "σ²",
      unit: "watts",
      hint: "−100 dBm is 1e-13. With 0, the next two have no effect.",
      value: 0,
      range: [0, 1e-9],
    },
    {
      name: "network.tx_power_w",
      label: "Transmit power",
      symbol: "P",
      unit: "watts per site",
      value: 2,
      range: [0.1, 10],
    },
    {
      name: "network.reference_loss_db",
      label: "Path loss at 1 metre",
      symbol: "L",
      unit: "dB",
      value: 0,
      range: [0, 60],
    },
  ],
};
