// A scenario as the query of the routes that describe one retailer's coverage.

/** The query of GET /coverage. */
export function rentalQuery({ network, catalogue, cache }, fraction) {
  const videos = catalogue.id ? { catalogue_id: catalogue.id } : catalogue;
  return { ...network, ...videos, cache_size: cache.size, placement: cache.placement, fraction };
}
