"""The optimum at each of several values of one field."""

from collections.abc import Callable

from app import core
from app.errors import InvalidInputError
from app.schemas.accounts import Profit
from app.schemas.common import Notice
from app.schemas.scenario import Scenario
from app.schemas.sweep import Sweep, SweepRequest, SweepRow
from app.services import notices, workload
from app.services.accounts import summary
from app.services.context import Context
from app.services.network import resolve_radio
from app.services.reply_inputs import inputs
from app.services.resolve import Resolved, resolve, resolve_popularity
from app.services.stored_layouts import load_layout
from app.services.swept_field import varier
from app.services.tables import Table


def sweep(
    ctx: Context, request: SweepRequest, on_progress: Callable[[float], None] | None = None
) -> Sweep:
    scenario = request.scenario
    schemes = list(dict.fromkeys(request.schemes or [scenario.scheme]))
    vary = varier(scenario, request.parameter)
    popularity = resolve_popularity(ctx, scenario.catalogue, "/scenario/catalogue")
    _check(ctx, request, vary, len(schemes), popularity.videos)

    rows: list[SweepRow] = []
    warnings = {notice.code: notice for notice in _without_effect(request)}
    resolved: Resolved | None = None
    for done, value in enumerate(request.values, start=1):
        varied = vary(value)
        known = popularity if varied.catalogue is scenario.catalogue else None
        resolved = resolve(ctx, varied, "/scenario", like=resolved, popularity=known)
        market = resolved.market()
        poisson = resolved.as_poisson().market() if resolved.network.layout else None
        found = resolved.warnings()
        for scheme in schemes:
            outcome, certificate, selection = core.solve(market, scheme)
            found += notices.about_gap(certificate.leader_gap)
            rows.append(
                {
                    "value": value,
                    "scheme": scheme,
                    "min_storage": selection.min_storage if selection else None,
                    **summary(outcome),
                    "poisson": summary(core.solve(poisson, scheme).outcome) if poisson else None,
                }
            )
        for notice in found:
            first = f"First at {request.parameter} = {value:.10g}: {notice.message}"
            warnings.setdefault(notice.code, Notice(notice.code, first))
        if on_progress:
            on_progress(done / len(request.values))
    echoed = inputs(scenario)
    if request.parameter == "economics.backhaul_cost":
        # A surcharge that was left out follows the swept cost.
        echoed["economics"]["surcharge"] = scenario.economics.surcharge
    return {
        "parameter": request.parameter,
        "rows": rows,
        "inputs": echoed,
        "warnings": list(warnings.values()),
    }


def sweep_table(result: Sweep) -> Table:
    columns = "value", "scheme", "participants", "min_storage", "leased_fraction", "hit_probability"
    header = [*columns, *(f"profit_{name}" for name in Profit.__annotations__)]
    rows = ([*map(row.get, columns), *row["profit"].values()] for row in result["rows"])
    return Table(header, rows)


def _check(
    ctx: Context,
    request: SweepRequest,
    vary: Callable[[float], Scenario],
    schemes: int,
    listed: int,
) -> None:
    """Refuse a bad value, or too much work, before any of the work is done."""
    scenario = request.scenario
    seconds, radios = 0.0, set()
    for index, value in enumerate(request.values):
        try:
            varied = vary(value)
        except InvalidInputError as error:
            cause = error.errors[0].detail if error.errors else error.detail
            raise InvalidInputError(
                f"{value:.10g} is not allowed for {request.parameter}: {cause}",
                pointer=f"/values/{index}",
            ) from None
        seconds += schemes * workload.solve_seconds(varied, varied.catalogue.videos or listed)
        radios.add(resolve_radio(varied.network))
    if scenario.network.layout_id is not None:
        layout = load_layout(ctx, scenario.network.layout_id, "/scenario/network/layout_id")
        seconds += len(radios) * workload.profile_seconds(len(layout.sites))
    workload.require_affordable(
        seconds, "/values", "Send fewer values or schemes, or use fewer retailers or videos."
    )


def _without_effect(request: SweepRequest) -> list[Notice]:
    scenario, path = request.scenario, request.parameter
    if path == "catalogue.zipf_exponent" and scenario.cache.placement == "uniform":
        reason = "under `uniform` placement"
    elif path.endswith(("tx_power_w", "loss_db")) and not scenario.network.noise_power_w:
        reason = "without noise"
    else:
        return []
    return [Notice("parameter_has_no_effect", f"`{path}` changes nothing {reason}.")]
