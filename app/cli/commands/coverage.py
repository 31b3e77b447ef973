"""cellmarket coverage."""

from collections.abc import Iterator
from typing import Annotated, Any

import typer

from app.cli import views
from app.cli.columns import Column, facts, percent, table
from app.cli.values import number
from app.cli.work import Answer, Work
from app.schemas.questions.coverage import CoverageQuery
from app.schemas.validation import validate

Fraction = Annotated[
    str, typer.Option(metavar="NUMBER", help="The fraction of the sites rented, 0 to 1.")
]


def coverage(
    work: Work,
    fraction: Fraction = "1",
    distribution: Annotated[
        bool, typer.Option("--distribution", help="Also give the percentiles of SINR and SIR.")
    ] = False,
) -> Answer:
    """Find the share of a retailer's requests served from caches."""
    from app.services.questions import coverage as service
    from app.services.replies.inputs import given
    from app.services.replies.tables import Table, table_of

    scenario, cache = work.scenario, work.scenario.cache
    query = given(scenario.network) | _catalogue_query(work)
    query |= {
        "fraction": number(fraction, "fraction"),
        "cache_size": cache.size,
        "cache_size_gb": cache.size_gb,
        "placement": cache.placement,
        "lease": None if scenario.lease == "sites" else scenario.lease,
        "per_gb": scenario.economics.per_gb or None,
        "distribution": distribution or None,
    }
    result: views.Reply = service.coverage(work.ctx, validate(CoverageQuery, query))
    if spread := result.get("distribution"):
        rows = zip(spread["percentiles"], spread["sinr_db"], spread["sir_db"], strict=True)
        return Answer(result, Table(["percentile", "sinr_db", "sir_db"], rows), _lines(result))
    row = {
        "cache_size": cache.size,
        "fraction": query["fraction"],
        "hit_probability": result["hit_probability"],
        **(result["constants"] or dict.fromkeys(("a", "c", "theta"))),
        "cache_size_gb": cache.size_gb,
        "byte_hit_probability": result["byte_hit_probability"],
    }
    return Answer(result, table_of(row, [row]), _lines(result))


def _catalogue_query(work: Work) -> dict[str, Any]:
    """A query takes lists of views, sizes or durations only as a stored catalogue."""
    from app.services.scenario.caching import resolve_videos

    catalogue = work.scenario.catalogue
    durations = catalogue.durations_s or catalogue.video_duration_s
    if not (catalogue.views or catalogue.sizes_gb or durations):
        return {
            "videos": catalogue.videos,
            "zipf_exponent": catalogue.zipf_exponent,
            "catalogue_id": catalogue.id,
            "video_size_gb": catalogue.video_size_gb,
            "catalogue_bitrate_mbps": catalogue.bitrate_mbps,
        }
    import numpy as np

    bitrate = work.scenario.network.bitrate_mbps
    videos = resolve_videos(work.ctx, catalogue, "/catalogue", bitrate).popularity
    arrays = {"views": np.array(catalogue.views or videos.probabilities)}
    if videos.sizes is not None:
        arrays["sizes_gb"] = np.broadcast_to(videos.sizes, videos.videos).copy()
    return {"catalogue_id": work.ctx.store.catalogues.add(None, {}, arrays).id}


def _lines(result: views.Reply) -> Iterator[str]:
    inputs = result["inputs"]
    held = views.caches(inputs.get("cache_size"), inputs.get("cache_size_gb"), inputs["placement"])
    yield f"{percent(inputs['fraction'])} of the {inputs.get('lease', 'sites')} rented; {held}"
    yield from facts(_facts(result))
    if spread := result.get("distribution"):
        columns = [Column("Percentile", "", [f"{at:g}" for at in spread["percentiles"]])]
        for title, field in (("SINR", "sinr_db"), ("SIR", "sir_db")):
            cells = ["-" if value is None else f"{value:.1f}" for value in spread[field]]
            columns.append(Column(title, "dB", cells))
        yield from table(columns)


def _facts(result: views.Reply) -> views.Facts:
    yield "Hit probability", f"{result['hit_probability']:.6g}"
    if result["byte_hit_probability"] is not None:
        yield "  by bytes", f"{result['byte_hit_probability']:.6g}"
    if result["poisson"]:
        yield "  on Poisson sites", f"{result['poisson']['hit_probability']:.6g}"
    if error := result["derived"]["numerical_error"]:
        yield "  numerical error", f"{error:.1e}"
    yield from views.radio_facts(result["derived"])
    if result["inputs"].get("propagation", "power_law") == "power_law":
        for name, value in zip(("A", "C", "theta"), result["constants"].values(), strict=True):
            yield f"Theorem 1's {name}", f"{value:.6g}"
