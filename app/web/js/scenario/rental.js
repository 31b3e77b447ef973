// One retailer of a scenario, as the routes about coverage take it.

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

/** The query of GET /coverage. */
export function rentalQuery({ network, catalogue, cache, lease, perGb }, fraction) {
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
