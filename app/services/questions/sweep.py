"""The optimum at each of several values of one field."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from app import core
from app.codes import Warn
from app.core.arrays import Floats
from app.errors import FieldError, InvalidInputError
from app.schemas.common import Notice
from app.schemas.questions.accounts import Summary
from app.schemas.questions.offers import OfferTerms
from app.schemas.questions.sweep import MOST_LISTED, Sweep, SweepRequest, SweepRow, SweptRetailer
from app.schemas.scenario.radio import RadioSetting
from app.schemas.scenario.scenario import Scenario, Scheme
from app.services.context import Context
from app.services.questions.offer_search import search_offers, terms_seconds
from app.services.questions.question import Question
from app.services.questions.swept_field import varier
from app.services.replies.accounts import offered, summary
from app.services.replies.inputs import inputs
from app.services.replies.offer_rows import posted_offers
from app.services.replies.prospects import expected_rates
from app.services.replies.stated_turnover import about_turnover
from app.services.replies.tables import Table
from app.services.scenario import notices, workload
from app.services.scenario.network import curves_seconds, prepare_networks
from app.services.scenario.refills import RefillWork
from app.services.scenario.resolve import Resolved, refills_seconds, resolve, upload_lengths

_ONLY_WITH_NOISE = "tx_power_w", "tx_power_dbm", "reference_loss_db", "antenna_gain_dbi"
_GROSS = "rent", "backhaul_saving", "nsp", "retailers", "total"
_NET = "fill_cost", "equipment_cost", "net_profit"
_COLUMNS = (
    *("value", "scheme", "participants", "min_storage", "leased_fraction", "hit_probability"),
    *(f"profit_{name}" for name in _GROSS),
    *("byte_hit_probability", "lowest_price", "highest_price"),
    *(f"totals_{name}" for name in ("area_km2", "sites", *_GROSS)),
    "currency",
    *(f"profit_{name}" for name in _NET),
    *(f"totals_{name}" for name in (*_NET, "payback_months", "net_profit_without_rent")),
)


def sweep(ctx: Context, request: SweepRequest) -> Sweep:
    scenario = request.scenario
    schemes = list(dict.fromkeys(request.schemes or [scenario.scheme]))
    vary = varier(scenario, request.parameter)
    _prepare(ctx, request, vary, schemes)

    rows: list[SweepRow] = []
    warnings: dict[str, Notice] = {}
    resolved: Resolved | None = None
    for done, value in enumerate(request.values, start=1):
        resolved = resolve(ctx, vary(value), like=resolved)
        if done == 1:
            warnings = {notice.code: notice for notice in _without_effect(request, resolved)}
        market = resolved.market()
        poisson = None if request.offers else resolved.as_poisson()
        alike = poisson and (poisson, poisson.market())
        found = resolved.warnings()
        for scheme in schemes:
            if request.offers:
                with _at_value(request, done - 1):
                    priced = _offered(resolved, market, scheme, request.offers)
            else:
                priced = _solved(resolved, market, scheme)
            found += about_turnover(resolved, priced.outcome.fractions) + priced.warnings
            rows.append(_row(value, scheme, resolved, priced, alike))
        for notice in found:
            first = f"First at {request.parameter} = {value:.10g}: {notice.message}"
            warnings.setdefault(notice.code, Notice(notice.code, first))
        ctx.progress(done / len(request.values))
    return {
        "parameter": request.parameter,
        "lease": scenario.lease,
        "currency": scenario.economics.currency,
        "rows": rows,
        # A surcharge that was left out follows the swept cost.
        "inputs": inputs(scenario, fill_surcharge="backhaul_cost" not in request.parameter),
        "warnings": list(warnings.values()),
    }


class _Priced(NamedTuple):
    outcome: core.Outcome
    summary: Summary
    posted: Floats
    min_storage: float | None
    warnings: list[Notice]


def _solved(resolved: Resolved, market: core.Market, scheme: Scheme) -> _Priced:
    outcome, certificate, selection = core.solve(market, scheme)
    return _Priced(
        outcome,
        summary(resolved, market, outcome),
        core.posted_prices(market, outcome),
        selection.min_storage if selection else None,
        notices.about_gap(certificate.leader_gap),
    )


def _offered(resolved: Resolved, market: core.Market, scheme: Scheme, terms: OfferTerms) -> _Priced:
    searched, uncertainty = search_offers(resolved, market, scheme, terms), terms.demand_uncertainty
    best = searched.offers.best
    rates = expected_rates(resolved, market, best, uncertainty)
    accounts = summary(resolved, market, best.expected, rates)
    accounts["participants"] = int(np.count_nonzero(best.caps))
    posted = posted_offers(market, best, searched.agreed, uncertainty)
    return _Priced(best.expected, accounts, posted, None, searched.warnings)


@contextmanager
def _at_value(request: SweepRequest, index: int) -> Iterator[None]:
    """Terms that do not fit are at fault inside `offers`, and may fit at the other values."""
    try:
        yield
    except InvalidInputError as error:
        start = f"At {request.parameter} = {request.values[index]:.10g}: "
        errors = [FieldError(f"/offers{pointer}", start + text) for pointer, text in error.errors]
        raise InvalidInputError(start + error.detail, code=error.code, errors=errors) from None


def _row(
    value: float,
    scheme: Scheme,
    resolved: Resolved,
    priced: _Priced,
    alike: tuple[Resolved, core.Market] | None,
) -> SweepRow:
    outcome, posted = priced.outcome, priced.posted
    paid = posted[outcome.fractions > 0]
    retailers: list[SweptRetailer] | None = None
    if posted.size <= MOST_LISTED:
        columns = offered(outcome.prices, outcome), offered(posted, outcome)
        retailers = [
            {"name": name, "price": price, "posted_price": shown, "fraction": fraction}
            for name, price, shown, fraction in zip(
                resolved.names(), *columns, outcome.fractions.tolist(), strict=True
            )
        ]
    return {
        "value": value,
        "scheme": scheme,
        "min_storage": priced.min_storage,
        **priced.summary,
        "lowest_price": float(paid.min()) if paid.size else None,
        "highest_price": float(paid.max()) if paid.size else None,
        "retailers": retailers,
        "derived": resolved.derived,
        "poisson": alike and summary(*alike, core.solve(alike[1], scheme).outcome),
    }


def sweep_table(result: Sweep) -> Table:
    def cells(row: SweepRow) -> list[object]:
        flat: dict[str, object] = {**row, "currency": result["currency"]}
        flat |= {f"profit_{name}": value for name, value in row["profit"].items()}
        flat |= {f"totals_{name}": value for name, value in (row["totals"] or {}).items()}
        return [flat.get(column) for column in _COLUMNS]

    return Table(_COLUMNS, map(cells, result["rows"]))


def _prepare(
    ctx: Context, request: SweepRequest, vary: Callable[[float], Scenario], schemes: list[Scheme]
) -> None:
    """Refuse a bad value, or too much work, before any of the work is done."""
    uploaded = upload_lengths(ctx, request.scenario)
    seconds, networks, refills = 0.0, [], RefillWork(ctx)
    if not request.parameter.endswith(".refresh_days"):
        seconds = refills_seconds(refills, request.scenario)
    for index, value in enumerate(request.values):
        try:
            varied = vary(value)
            seconds += refills_seconds(refills, varied)
        except InvalidInputError as error:
            cause = error.errors[0].detail if error.errors else error.detail
            raise InvalidInputError(
                f"{value:.10g} is not allowed for {request.parameter}: {cause}",
                code=error.code,
                pointer=f"/values/{index}",
            ) from None
        seconds += len(schemes) * workload.solve_seconds(varied, uploaded)
        seconds += len(schemes) * terms_seconds(varied, request.offers) if request.offers else 0.0
        networks.append(varied.network)
        _require_affordable(seconds * len(request.values) / (index + 1), spent=seconds)
    if not request.parameter.startswith("network."):
        networks = networks[:1]
    seconds += curves_seconds(ctx, networks, request.scenario.cache)
    _require_affordable(seconds, spent=seconds)
    prepare_networks(ctx, networks, request.scenario.cache)


def _require_affordable(expected: float, spent: float) -> None:
    """Once the values seen so far are too much, refuse with what all of them would take."""
    if not workload.is_affordable(spent):
        advice = "Send fewer values or schemes, or use fewer retailers, catalogues or videos."
        workload.require_affordable(expected, "/values", advice)


def _without_effect(request: SweepRequest, first: Resolved) -> list[Notice]:
    scenario, path, layout = first.scenario, request.parameter, first.network.layout
    section, _, field = path.partition(".")
    retailers = scenario.own_terms or [{"name": "", "share": 1.0}]
    if section == "retailers" and (number := field.partition(".")[0]).isdecimal():
        retailers = retailers[int(number) : int(number) + 1] or retailers
    elif section == "catalogue":
        retailers = [its for its in retailers if not its.get("catalogue")]
    elif field.startswith("surcharge"):
        retailers = [its for its in retailers if not its.get(field)]
    placements = {its.get("placement") or scenario.cache.placement for its in retailers}
    own_powers = "power" in field and layout is not None and layout.powers_w is not None
    is_radio = section == "network" and field in RadioSetting.model_fields
    is_unused = scenario.cache.hubs or (
        scenario.network.handover_margin_db == 0 and field != "handover_margin_db"
    )
    by_site = layout and (scenario.cache.sites or layout.backhaul_costs is not None)

    if is_radio and is_unused and not by_site and field != "bitrate_mbps":
        reason = "when each user is served by one cache, whatever the signal"
    elif not retailers:
        reason = "when every retailer has its own"
    elif path.endswith("catalogue.zipf_exponent") and placements == {"uniform"}:
        reason = "under uniform placement"
    elif path.endswith(_ONLY_WITH_NOISE) and not scenario.network.noise_w and not own_powers:
        reason = "without noise"
    else:
        return []
    return [Notice(Warn.parameter_has_no_effect, f"`{path}` changes nothing {reason}.")]


def _seconds(request: SweepRequest) -> float:
    """Infinite where the values themselves could decide the cost."""
    path, scenario = request.parameter, request.scenario
    is_plain = path.endswith((".size", ".zipf_exponent", "_density", ".share"))
    if not is_plain or request.offers or scenario.lease == "storage" or ".catalogue." in path:
        return math.inf
    return len(request.values) * len(request.schemes or [1]) * workload.reply_seconds(scenario)


SWEEP = Question(SweepRequest, Sweep, sweep, _seconds, sweep_table)
