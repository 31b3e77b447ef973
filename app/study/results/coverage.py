"""The result of `Study.coverage`."""

from collections.abc import Iterator

from app.schemas.questions import coverage as schema
from app.study.results import parts
from app.study.results.blocks import Block, Column, Facts, Grid, percent
from app.study.results.result import Result


class Coverage(Result[schema.Coverage]):
    """A hit probability. Its frame has one row, or one for each percentile of the SINR."""

    hit_probability: float
    byte_hit_probability: float | None
    distribution: schema.Distribution | None

    def blocks(self) -> Iterator[Block]:
        result: parts.Reply = self.reply
        inputs = result["inputs"]
        held = parts.caches(
            inputs.get("cache_size"), inputs.get("cache_size_gb"), inputs["placement"]
        )
        yield f"{percent(inputs['fraction'])} of the {inputs.get('lease', 'sites')} rented; {held}"
        yield Facts(_facts(result))
        if spread := result.get("distribution"):
            columns = [Column("Percentile", "", [f"{at:g}" for at in spread["percentiles"]])]
            for title, field in (("SINR", "sinr_db"), ("SIR", "sir_db")):
                cells = ["-" if value is None else f"{value:.1f}" for value in spread[field]]
                columns.append(Column(title, "dB", cells))
            yield Grid(columns)


def _facts(result: parts.Reply) -> parts.FactRows:
    yield "Hit probability", f"{result['hit_probability']:.6g}"
    if result["byte_hit_probability"] is not None:
        yield "  by bytes", f"{result['byte_hit_probability']:.6g}"
    if result["poisson"]:
        yield "  on Poisson sites", f"{result['poisson']['hit_probability']:.6g}"
    if error := result["derived"]["numerical_error"]:
        yield "  numerical error", f"{error:.1e}"
    inputs, has_hubs = result["inputs"], "hubs" in result["inputs"]
    yield from parts.radio_facts(inputs, result["derived"], has_hubs)
    is_papers_rule = inputs.get("handover_margin_db") is None and not has_hubs
    if is_papers_rule and inputs.get("propagation", "power_law") == "power_law":
        for name, value in zip(("A", "C", "theta"), result["constants"].values(), strict=True):
            yield f"Theorem 1's {name}", f"{value:.6g}"
    yield from parts.rule_facts(inputs, has_hubs)
