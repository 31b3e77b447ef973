// One retailer of a scenario, as the routes about coverage take it.

import { Problem } from "../lib/api.js";

// The service refuses an address of 64 KiB.
const LONGEST_SITES_CHARACTERS = 60_000;

/** The sections that describe a retailer's caches; without one, the scenario's own. */
export function cachesOf({ network, catalogue, cache, economics, lease }, retailer = {}) {
  return {
    network,
    catalogue: retailer.catalogue ?? catalogue,
    cache: { ...cache, placement: retailer.placement ?? cache.placement },
    lease,
    perGb: "gb_per_user" in economics,
  };
}

function checkFits(sites = []) {
  const query = new URLSearchParams(sites.map((label) => ["cache_sites", label]));
  if (String(query).length <= LONGEST_SITES_CHARACTERS) return;
  throw new Problem({
    detail:
      "This view names the chosen sites in an address, and so many do not fit. Prices, offers and the map of “Where to build” are not affected.",
  });
}

/** The query of GET /coverage. */
export function rentalQuery({ network, catalogue, cache, lease, perGb }, fraction) {
  checkFits(cache.sites);
  const {
    id,
    bitrate_mbps: bitrate,
    video_duration_s: seconds,
    turnover: _,
    ...videos
  } = catalogue;
  const query = {
    ...network,
    ...videos,
    catalogue_id: id,
    catalogue_bitrate_mbps: seconds ? null : bitrate,
    ...(seconds && { video_size_gb: (seconds * (bitrate ?? network.bitrate_mbps ?? 5)) / 8000 }),
    cache_size: cache.size,
    cache_size_gb: cache.size_gb,
    cache_sites: cache.sites,
    placement: cache.placement,
    lease,
    per_gb: perGb,
    fraction,
  };
  return Object.fromEntries(Object.entries(query).filter(([, value]) => value != null));
}
