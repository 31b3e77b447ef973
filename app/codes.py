"""Every warning and every error, by its code. Programs rely on the codes, so none is renamed.

The comments are the text of `docs/codes.md`: one on a line of its own names a subject, and one
beside a code gives its meaning. `python -m tests.reference` writes that page.
"""
# ruff: noqa: E501
# fmt: off

from enum import StrEnum, auto


class _Code(StrEnum):
    def __repr__(self) -> str:
        return repr(self.value)


class Warn(_Code):
    # Any file
    encoding_guessed = auto()  # The text is not UTF-8, and was read in the likeliest encoding
    sheet_chosen = auto()  # The workbook has several tables, and the likeliest sheet was read
    header_assumed = auto()  # It is not certain which row is the header, or how it lines up
    columns_assumed = auto()  # It is not certain what some columns hold; the likeliest were read
    decimal_mark_assumed = auto()  # Numbers such as `1.234` were read with the likelier mark
    unit_assumed = auto()  # Nothing gives a column's unit, so the likeliest was taken
    qualified_numbers = auto()  # Cells such as `~200` or `200 (2021)` were read as bare numbers
    cells_split = auto()  # Whole lines stood in one cell, and were split
    rows_above_header = auto()  # Rows with numbers above the header were left out
    repeated_header = auto()  # Rows that repeat the header were left out
    ragged_rows = auto()  # Rows with more fields than the header were left out
    surplus_fields = auto()  # Fields beyond the header's were ignored, and their rows kept
    several_tables = auto()  # Another table below the first was left out, or the label of a section was passed
    totals = auto()  # Rows of totals, or a closing average, were left out
    hidden_rows = auto()  # The sheet hides some rows, which were read or, with `hidden=skip`, left out
    one_page = auto()  # The JSON is one page of a longer reply, and lacks the other pages' records
    unlikely_kind = auto()  # The file may be another kind of upload
    layers_skipped = auto()  # A GeoPackage's views and virtual tables were not read
    links_ignored = auto()  # A KML file's network links were not followed
    mixed_features = auto()  # An OpenStreetMap file holds things of many kinds, and all were read
    tags_left_out = auto()  # An OpenStreetMap file has over 200 tags, and the rarest were left out
    outline_nodes = auto()  # Overpass nodes that only outline a way were left out

    # Positions of sites and of points of demand
    missing_coordinates = auto()  # Rows without a position were left out
    zero_coordinates = auto()  # Rows at 0/0 were left out
    placeholder_coordinates = auto()  # Rows with another stand-in for no position, such as −999, were left out
    unreadable_coordinates = auto()  # Rows with a coordinate that is no angle were left out
    impossible_coordinates = auto()  # Rows with a coordinate out of range were left out
    swapped_coordinates = auto()  # Latitudes and longitudes were exchanged, as their hemisphere letters demand
    order_assumed = auto()  # Nothing says which coordinate comes first, so the likelier order was taken
    degrees_assumed = auto()  # The unit of the coordinates is in doubt; they were read as decimal degrees or as radians
    decimal_point_assumed = auto()  # Whole numbers were read as degrees that have lost their decimal point
    hemisphere_assumed = auto()  # A letter or a column's name was taken to give the hemisphere
    hemisphere_ignored = auto()  # A column of compass letters was not taken as a hemisphere
    several_systems = auto()  # Each row was read in its own UTM zone or coordinate system
    crs_overruled = auto()  # The rows were read in one system, although they name another

    # Site lists
    merged_positions = auto()  # Rows at one position became one site
    merged_antennas = auto()  # Rows some metres apart became one site
    near_duplicates = auto()  # Over 10% of the sites are within 5 m of another, 20% within 10 m or half within 30 m; or near ones share an id but were not merged
    coarse_coordinates = auto()  # Positions have two decimals at most, which is about a kilometre
    repeated_labels = auto()  # Sites share a value of the column named by `label`, or many share a site id
    several_operators = auto()  # Several networks are priced as one
    missing_values = auto()  # A named column gives no value for some sites
    implausible_values = auto()  # Cells of a named column that are out of range were taken as blank
    unusual_values = auto()  # A column may hold something else: heights above the sea, radiated power, 0° for no bearing, a total, or costs in another unit
    values_averaged = auto()  # The heights, powers or backhaul costs of a site differ by over 10%, and their mean was taken
    merged_bands = auto()  # Some azimuths were taken for further bands, and add no sector
    too_many_sectors = auto()  # Sites with over 24 azimuths on one band have the default three
    repeated_traffic = auto()  # All rows of each site have the same traffic, so their sum may count it several times
    strays = auto()  # Some sites are too far away to widen the service area
    distant_sites_dropped = auto()  # Sites far outside `bbox` did not fit the limit on sites
    few_sites = auto()  # The service area has under 30 sites, so prices are rough
    large_area = auto()  # The service area exceeds 20,000 km², too much for evenly spread users
    narrow_area = auto()  # The service area is a narrow strip
    mostly_empty = auto()  # Over 40% of the service area is far from any site

    # Viewing reports and retailer lists
    missing_counts = auto()  # Rows without a count, or without a demand map's weight, were left out
    unreadable_counts = auto()  # Rows of a viewing report whose count is no number were left out
    abbreviated_counts = auto()  # Counts such as `1.2M` were expanded
    percentages_rescaled = auto()  # The percentages do not add up to 100, and are scaled
    possible_total = auto()  # A row as large as all the others together was kept
    remainder_row = auto()  # A row such as "Others" is priced as one retailer or video
    missing_titles = auto()  # Rows without a title are videos of their own, or took their show's title
    repeated_titles = auto()  # Rows with one title or name were merged
    titles_shared = auto()  # Rows with one title were kept apart, because their ids differ
    duplicate_rows = auto()  # Copies of a row were left out, or rows that may be copies were added up
    running_totals = auto()  # The counts of repeated titles only rise, so their sum is probably wrong: set `repeats=max`
    retailers_in_columns = auto()  # Each column was read as a retailer
    names_changed = auto()  # Retailers with a blank or overlong name were named by their row
    missing_sizes = auto()  # Videos without a usable size took the median
    missing_durations = auto()  # Videos without a usable run time took the median
    size_unused = auto()  # A likely column of sizes could not be used
    duration_unused = auto()  # A likely column of run times could not be used
    long_durations = auto()  # The median run time exceeds seven hours
    counts_are_time = auto()  # The counts are time watched, which already grows with a video's length

    # Dates of viewing
    dates_unused = auto()  # A likely column of dates could not be used, so the catalogue is undated
    missing_dates = auto()  # Rows whose date is blank, unreadable, a placeholder or far from the rest count in the totals, but not in the history
    date_gap = auto()  # Over a third of the history is one gap without rows
    period_assumed = auto()  # A report's dates are days apart but follow no period, so each row was taken to cover one day
    unlikely_dates = auto()  # The named column may hold dates of release rather than of viewing
    short_log = auto()  # Over 10% of the views went to videos seen only once, so the counts promise too many hits
    top_titles_only = auto()  # The report lists only each period's most watched titles, so the rest of the demand is hidden and hits are too high

    # Request logs
    failed_requests = auto()  # Requests that failed or were redirected were left out, or may be among those counted
    other_methods = auto()  # Requests with a method other than GET were left out
    partial_requests = auto()  # Requests for part of a file were counted like any other
    queries_dropped = auto()  # Requests were counted by path, without the query string
    segments = auto()  # Segments or renditions of a stream were counted as videos of their own
    other_files = auto()  # Pages, scripts or images were counted as videos

    # Demand maps and traffic
    rows_counted = auto()  # No column looks like a weight, so each point counts as one user
    negative_counts = auto()  # Rows with a negative weight were left out
    missing_shapes = auto()  # Rows without a readable polygon were left out
    shapes_repaired = auto()  # Invalid outlines were mended
    shapes_simplified = auto()  # The outlines were simplified, which moves at most 1% of each polygon's area
    overlapping_shapes = auto()  # Over a tenth of the polygons overlap others, and there their weights add up
    negative_cells = auto()  # A raster's negative cells count as no data
    classes_assumed = auto()  # The raster has a table of colours, so its values may be classes
    values_assumed = auto()  # The raster's own unit decided between counts and densities, or contradicts `values`
    demand_cells_merged = auto()  # The service area spans over 2,097,152 cells, which were merged into larger squares
    few_demand_points = auto()  # The area has fewer points than sites, so the result depends on exactly where they fall
    users_at_sites = auto()  # Over a tenth of the users stand within 2 m of a site, where they are always covered
    demand_map_partial = auto()  # The map covers under 75% of the service area; the rest has no users
    traffic_partial = auto()  # Under 75% of the service area is nearest to a site with traffic; the rest has no users
    traffic_unused = auto()  # The demand map places the users, and the layout's traffic gives only each site's share

    # The network and its radio
    noise_matters = auto()  # Noise costs a rarely held video a tenth to a half of its hits, so transmit power counts
    noise_dominates = auto()  # Noise costs such a video half of its hits or more. It limits the network, or a unit is wrong
    no_coverage = auto()  # No sampled user reaches the threshold, or the sites with a cache have no traffic, so hit probabilities and prices are 0
    layout_imprecise = auto()  # The layout's numerical error is over 1% of its largest hit probability
    radio_imprecise = auto()  # The numerical error of the hit curve may move the profit by over 3%
    outside_standard = auto()  # The frequency or a height is outside the range of 3GPP TR 38.901
    site_values_unused = auto()  # The chosen radio ignores the heights or azimuths in the site list
    traffic_mismatch = auto()  # The streams that set the threshold carry under half, or over twice, a mean site's video traffic in its busy hour
    even_users_assumed = auto()  # Sites are told apart by their traffic, but nothing says where the users are, so the largest cells seem the busiest
    outside_sites_uncached = auto()  # Sites just outside the area count as having a cache only while all inside have one, so a set of sites compares badly with every site
    site_values_dropped = auto()  # A new site list took the place of one that had traffic, backhaul costs or other values, and lacks them
    site_traffic_imprecise = auto()  # The layout has so many sites that each one's share of the users is known only roughly; a `traffic` column settles it
    unlikely_site_density = auto()  # There are over 20,000 sites per km²
    unlikely_user_density = auto()  # There are over 200,000 users per km²

    # Videos and caches
    bitrate_assumed = auto()  # Run times became sizes at 5 Mbit/s, because no bitrate was given
    unlikely_video_size = auto()  # Videos take over 200 GB on average
    unlikely_usage = auto()  # A user watches over 2,000 GB a month
    cache_exceeds_catalogue = auto()  # The cache has more room than one retailer can use
    cache_smaller_than_videos = auto()  # The cache is smaller than any video
    cache_unlikely_large = auto()  # The cache is above 500 TB
    views_unused = auto()  # Placement is uniform, so a viewing report's counts have no effect
    uniform_placement = auto()  # The contents shown are those of uniform placement, which ignores popularity
    history_has_gaps = auto()  # Over a tenth of the periods between refills have no views

    # Costs
    turnover_missing = auto()  # A catalogue has `refresh_days` but no `turnover`, so its refills are taken to be free
    turnover_differs = auto()  # A refilled catalogue's `turnover` differs by a factor of over 1.5 from what its refills would write into the rented space
    fill_unused = auto()  # `costs.fill_per_gb` has no effect, because no catalogue has a `turnover`
    unlikely_fill_cost = auto()  # Filling a GB costs over ten times what a hit saves, so the cost may be per TB
    own_catalogue_differs = auto()  # A retailer's own catalogue does not state the `turnover` or `cacheable_share` that the scenario's has, and so takes the default
    surcharge_assumed = auto()  # Money is per GB and no surcharge is given, so it is taken to be the backhaul cost; the rent is roughly in proportion to it
    loses_money = auto()  # The caches cost more than they earn

    # Prices and offers
    one_retailer_takes_all = auto()  # Hits are in proportion to the sites that are rented, so the retailer to whom a site is worth most gets them all; `lease=storage` shares them
    caps_needed = auto()  # At its price a retailer would as soon rent more or less, so its fraction must be agreed too
    large_leader_gap = auto()  # The prices or offers are not proven to be as near the best as usual
    price_sensitive = auto()  # A price cut of under 0.1% takes a retailer from no sites to all of them, so post every digit of `posted_price`
    fragile_prices = auto()  # 10% less demand than forecast would cost over a quarter of the operator's profit
    sites_unleased = auto()  # The best prices leave some sites or storage empty
    several_prices = auto()  # Under `scheme=global`, no one price brings about the best sharing, so each retailer has its own
    oversubscribed = auto()  # Quoted prices attract more demand than there are sites
    may_be_oversubscribed = auto()  # They do so with some chance, as demand is uncertain
    caps_beat_equilibrium = auto()  # Although demand is known, offers with caps earn more than the equilibrium
    caps_fit_kept_sites = auto()  # The caps were made to fit the kept sites, at a cost in expected profit
    keep_unused = auto()  # A study's kept sites play no part: it has no site list, leases storage, or is quoted without caps
    own_terms_dropped = auto()  # A new list of retailers took the place of one in which some had terms of their own
    kept_sites_unwanted = auto()  # A retailer would rent under half of the sites that it holds
    agreed_cap_unused = auto()  # At its agreed price, a retailer would rent under half of its agreed cap
    agreed_price_gets_nothing = auto()  # A price was agreed without a cap, and the best cap at that price is 0
    agreed_sites_may_move = auto()  # A retailer has agreed a number of sites, and `keep` does not say which, so its list changes with other terms
    worse_than_refusal = auto()  # The operator would net more if a retailer with agreed terms declined; only with `negotiation`

    # Assignments of sites
    worse_than_random = auto()  # No list was found that gives every retailer the hits of a random sample
    list_ignores_costs = auto()  # The list was chosen for its hits, although the sites' backhaul costs differ
    keep_changes_counts = auto()  # To honour `keep`, a retailer has one site more or fewer than its fraction gives
    no_whole_site = auto()  # A retailer's fraction is less than one site, and it gets none
    sites_unbilled = auto()  # A retailer has sites, but `prices` has null for it
    hits_imprecise = auto()  # A retailer's hits are so rare that its hit probabilities may be off by over 5% of themselves
    distant_hits_left_out = auto()  # Sites beyond a user's 1,024 strongest would add hits, and are not counted

    # Sweeps, plans, simulations and studies
    parameter_has_no_effect = auto()  # The swept field changes nothing in this scenario
    no_storage_pays = auto()  # The best plan is to buy no storage
    rollout_approximate = auto()  # The sites were chosen at a handover margin of 0, and then priced by the scenario's rule
    costs_of_hubs = auto()  # The scenario had its caches at hubs, so its `costs` may not be those of a cache at a site
    hub_costs_partial = auto()  # The hubs' own `costs` leave out one that the scenario has, so it is 0 for them
    size_at_limit = auto()  # An option's best disk is the largest of those compared, or the best option's is the smallest, so another may be better
    precision_not_reached = auto()  # The simulation ran out of trials before it reached `precision`
    flag_unused = auto()  # A flag of the command has no effect on this question
    file_not_saved = auto()  # An upload is no longer stored, so the saved study only names it
    agreed_unused = auto()  # A study's agreed terms play no part in this answer, which prices every retailer afresh
    agreed_for_other_caches = auto()  # A study's caches, sites, lease or currency were changed after terms were agreed, so those now make another contract
    price_is_per_site = auto()  # Under a lease of storage, a quoted price without a unit was read as that of a site's whole cache, not of a TB
    preset_under_study = auto()  # A preset was given beside a saved study, and fills in what the study leaves to the defaults
    video_size_guessed = auto()  # A study's viewing report has no sizes or run times, so the size of a video is still a guess
    video_size_missing = auto()  # A study's cache is in GB, and nothing gives the size of a viewing report's videos
    study_note = auto()  # A note that the study carries, such as a warning from its retailer list


class Fault(_Code):
    # Any request
    invalid_input = auto()  # A field or an option is unknown, out of range, or at odds with another
    too_much_work = auto()  # Each field is within its limit, but together they ask for too much work
    malformed_json = auto()  # The body is not valid JSON
    malformed_request = auto()  # The HTTP request, or its multipart body, cannot be read
    body_too_large = auto()  # The body or the file exceeds a limit on its size, or on the time or memory to read it
    body_stalled = auto()  # The body stopped arriving
    not_found = auto()  # There is no such route, upload or simulation
    method_not_allowed = auto()  # The route does not take this method
    unauthorized = auto()  # The API key is missing or wrong
    forbidden = auto()  # The request is not allowed, for a reason that has no code of its own
    host_not_allowed = auto()  # The service has no keys, and the host name is not among those allowed
    origin_not_allowed = auto()  # The request comes from a web site that is not allowed

    # The service
    busy = auto()  # Too many requests are being computed or received; try again shortly
    shutting_down = auto()  # The server is stopping; try again
    no_worker = auto()  # No live worker runs simulations
    store_unavailable = auto()  # The database cannot be reached, read or written
    disk_full = auto()  # The server or its database has no room
    reader_stopped = auto()  # Something other than the file ended the process that was reading it; try again
    bad_settings = auto()  # The service cannot start as it is configured
    missing_extra = auto()  # A setting needs a package that is not installed
    internal_error = auto()  # The service failed, and its log holds the cause

    # Scenarios and studies
    unknown_layout = auto()  # No layout has this id
    unknown_catalogue = auto()  # No catalogue has this id
    unknown_demand_map = auto()  # No demand map has this id
    no_demand_in_area = auto()  # The demand map has no weight in the layout's service area
    no_coverage = auto()  # There is so much noise that no site of the layout covers anyone, or every user's own site lies outside the area
    unknown_site = auto()  # `cache.sites` names a site that the layout's service area does not have
    sizes_needed = auto()  # A cache in GB needs the sizes of the videos
    undated_catalogue = auto()  # `refresh_days` and a backtest need an upload with dates
    too_few_periods = auto()  # The history holds under four whole periods of `refresh_days`, or their later half has no views
    refresh_too_short = auto()  # `refresh_days` is shorter than the week or month that a row of the report covers
    nothing_recurs = auto()  # No video is watched in more than one period, so a refilled cache would serve nothing
    caps_exceed_network = auto()  # The agreed caps come to more than the network has, or than the kept sites leave
    keep_exceeds_fractions = auto()  # The kept sites do not fit the fractions, the caps or the shares of demand
    newer_study = auto()  # The study was saved by a later version of Cellmarket

    # Simulations
    queue_full = auto()  # Too many simulations are queued or running
    idempotency_key_reused = auto()  # The Idempotency-Key was used before with another body
    already_finished = auto()  # The simulation has ended, so it cannot be cancelled
    no_result = auto()  # The simulation has not succeeded, so it has no table
    conflict = auto()  # The request does not fit what is stored, for a reason that has no code of its own
    simulation_failed = auto()  # In a simulation's `error`: the computation failed
    worker_crashed = auto()  # In a simulation's `error`: the process running it died several times before it made progress

    # Any file
    empty_file = auto()  # The file or the archive holds nothing
    damaged_file = auto()  # The file, or an upload inside a study, is malformed, cut short or encrypted
    unsupported_file = auto()  # Files of this kind are not read
    wrong_kind = auto()  # The file is plainly another kind of upload, or holds totals by date
    unknown_encoding = auto()  # The encoding that is asked for or stated is not known
    ambiguous_file = auto()  # The archive holds several files, or not the one that `member` names
    ambiguous_sheet = auto()  # Several sheets could hold the table
    unknown_sheet = auto()  # The workbook has no such sheet
    ambiguous_layer = auto()  # The file has several layers, or they differ in their coordinate systems
    unknown_layer = auto()  # The file has no such layer with features in it
    ambiguous_separator = auto()  # The rows can be divided in more than one way
    ambiguous_number = auto()  # Numbers such as `1.234` could have either decimal mark
    ambiguous_columns = auto()  # It is not clear which columns to read
    unknown_column = auto()  # An option names no column, or several
    unclosed_quote = auto()  # A quotation mark is not closed, so rows run together
    ragged_rows = auto()  # Over 1% of the rows have more fields than the header
    row_too_long = auto()  # A row or a JSON value is too long
    too_many_rows = auto()  # The file has too many rows, records or features
    too_many_columns = auto()  # The table has too many columns
    no_rows = auto()  # The file has no rows of data, or the options leave none

    # Positions and site lists
    no_coordinates = auto()  # No columns hold positions in a notation that is read
    unreadable_coordinates = auto()  # Over 20% of the rows have a coordinate that is no angle
    swapped_coordinates = auto()  # The two coordinates look exchanged
    ambiguous_order = auto()  # A field with both coordinates could give either first
    crs_required = auto()  # Nothing gives the coordinate system, and the coordinates are not degrees: over 20% are out of range, or they look like a plane's
    unknown_crs = auto()  # The coordinate system is not known, or the rows give too many
    wrong_crs = auto()  # The coordinates do not fit their system
    too_few_sites = auto()  # The file or `bbox` has under 3 sites
    too_many_sites = auto()  # The file or `bbox` has more sites than a layout holds
    sites_on_a_line = auto()  # The sites enclose no area, and no `bbox` is given
    area_too_small = auto()  # The service area covers under 100 m²
    area_too_large = auto()  # The service area reaches over 3,000 km from its centre
    missing_values = auto()  # A named column has no value, or no traffic in the service area
    implausible_values = auto()  # Over 20% of a named column's values are out of range, or a backhaul cost is negative
    unit_required = auto()  # Nothing gives the unit of the powers, or of some of the traffic or backhaul costs
    conflicting_units = auto()  # Headers disagree on a unit, with each other or with an option; or backhaul costs are not per GB, or in several currencies

    # Viewing reports, request logs and retailer lists
    no_counts = auto()  # There is no count or weight above zero, or no request that succeeded
    unreadable_counts = auto()  # A retailer's count, over 1% of a viewing report's or over 5% of a demand map's weights are no numbers; or a count is too large
    negative_count = auto()  # A count is negative
    mixed_units = auto()  # The counts are not all written in one unit
    several_periods = auto()  # A retailer list holds several dates or markets; `where` picks one
    several_tables = auto()  # A log changes its fields part of the way through
    ambiguous_unit = auto()  # Nothing gives the unit of the named column of sizes or run times
    unreadable_sizes = auto()  # Over 20% of the named column are no sizes, or none is above zero
    unreadable_durations = auto()  # Over 20% of the named column are no run times, or none is above zero
    ambiguous_dates = auto()  # The named column's dates could have the day, the month or the year first
    unreadable_dates = auto()  # Over 5% of the named column's rows have no usable date, or its dates contradict each other or `date_order`
    not_viewing_dates = auto()  # The named column gives each video one date only, as dates of release do
    history_too_long = auto()  # The named column's dates span more days than a history holds
    too_many_videos = auto()  # The report has more videos than a catalogue holds
    too_many_retailers = auto()  # The list has more retailers than a scenario holds

    # Demand maps
    ambiguous_values = auto()  # The values could be counts or densities
    negative_counts = auto()  # The negative weights are too varied to stand for no data
    unreadable_shapes = auto()  # Over a tenth of the weight is in rows without a readable polygon
    too_many_corners = auto()  # The polygons have too many corners, even when simplified
    ambiguous_band = auto()  # The raster has several bands, or not the one that `band` names
    ambiguous_nodata = auto()  # The raster holds a value that usually stands for no data, but does not declare it
    too_many_cells = auto()  # The raster, or its part in `bbox`, has too many cells
