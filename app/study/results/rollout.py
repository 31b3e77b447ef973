"""The result of `Study.rollout`."""

from collections.abc import Callable, Iterator
from typing import Any, Generic, Literal

from typing_extensions import TypeVar

from app.errors import InvalidInputError
from app.schemas.questions import rollout as schema
from app.schemas.questions.accounts import Totals
from app.services.replies.tables import GEOJSON
from app.study.python_values import explained
from app.study.results import parts, profits
from app.study.results.blocks import Block, Column, Facts, Grid, Remark, amounts
from app.study.results.result import Result

Adopted = TypeVar("Adopted", default=Any)
"""A study. Results lie below studies, and so cannot name the class."""

_NAMES = {"none": "Nothing", "every_site": "Every site", "best_sites": "Best sites", "hubs": "Hubs"}
_TOTALS = [name for name in Totals.__annotations__ if name not in ("area_km2", "sites")]
_MONEY = {
    "Net profit": "net_profit",
    "Gross": "nsp",
    "Filling": "fill_cost",
    "Equipment": "equipment_cost",
}
_SITES_AT_EACH_END = 5


class Rollout(Result[schema.Rollout], Generic[Adopted]):
    """Whether to build caches, and where. Its frame has a row for each site, best first, and
    `to_frame("options")` one for each option."""

    best: Literal["every_site", "best_sites", "hubs", "none"]
    options: schema.RolloutOptions
    sites: list[schema.RankedSite]
    curve: list[schema.RolloutPoint]
    approximate: bool

    def __init__(self, *answer: Any, study_of: Callable[[dict[str, Any]], Adopted]) -> None:
        super().__init__(*answer)
        self._study_of = study_of

    @property
    def net_profit(self) -> float:
        """A month's under the best option, for the whole area; 0 if that is to build nothing."""
        return float(self._options()[self.best]["net_profit"])

    @property
    def verdict(self) -> str:
        """The answer in a sentence."""
        if self.best == "none":
            return "Build nothing: no option earns what its caches cost."
        options = self._options()
        best, count = options[self.best], options[self.best]["caches"]
        where = {
            "every_site": f"every site ({count:,.10g} in all)",
            "best_sites": f"the best {count:,.10g} of the {len(self.sites):,} sites",
            "hubs": f"{count:,.10g} hub{'s' * (count != 1)}",
        }
        money = " ".join(filter(None, [*amounts([best["net_profit"]]), self.reply["currency"]]))
        return (
            f"Build caches of {best['size_gb']:,.10g} GB at {where[self.best]}, for a net profit "
            f"of {money} a month."
        )

    def adopt(self, option: str | None = None) -> Adopted:
        """The study with the caches of `every_site`, `best_sites` or `hubs`; by default the best.

        It has the same files and decisions, and its equilibrium has that option's totals.
        """
        options: parts.Reply = self.reply["options"]
        built = {name: its["scenario"] for name, its in options.items() if its and its["scenario"]}
        if (name := option or self.best) in built:
            return self._study_of(built[name])
        causes = {
            "none": "No option pays, so there is none to adopt unless you name it. "
            if option is None
            else "Building nothing leaves nothing to price. ",
            "best_sites": "No site pays. " if self.sites else "The best sites need `sites`. ",
            "hubs": "No `hubs` were compared. ",
        }
        with explained():
            message = f"{causes.get(name, '')}Choose from {', '.join(built)}."
            raise InvalidInputError(message, pointer="/option")

    def to_geojson(self) -> str:
        """A point for each site."""
        from app.services.questions.rollout import ROLLOUT

        return ROLLOUT.formats[GEOJSON](self.reply).decode()

    def blocks(self) -> Iterator[Block]:
        result: parts.Reply = self.reply
        rows, unit = list(self._options().values()), parts.Units.of(result).whole
        sizes = [f"{row['size_gb']:,.10g}" if row["size_gb"] else "-" for row in rows]
        paybacks = [profits.payback(row) if row["caches"] else "-" for row in rows]
        cells = iter(amounts(row[field] for field in _MONEY.values() for row in rows))
        net, *terms = (Column(title, unit, [next(cells) for _ in rows]) for title in _MONEY)
        names = [_NAMES[row["option"]] for row in rows]
        yield self.verdict
        yield Grid(
            [
                Column("Option", "", names, is_text=True),
                Column("Disk", "GB", sizes),
                parts.exact_column("Caches", "", rows, "caches"),
                net,
                Column("Payback", "months", paybacks),
                *terms,
            ]
        )
        if result["sites"]:
            yield from _ends(result, unit)
        # The study's own hubs, if it has any, are only one of the options.
        at_sites = {**result, "inputs": result["inputs"] | {"cache": {}}}
        yield Facts(parts.network_facts(at_sites))
        yield from self._background.about_guesses()

    def _options(self) -> dict[str, dict[str, Any]]:
        """A flat row for building nothing, and for each option that was weighed."""
        nothing = {"size_gb": None, "caches": 0.0, "totals": dict.fromkeys(_TOTALS, 0.0)}
        options: parts.Reply = {"none": nothing, **self.reply["options"]}
        return {
            name: {"option": name, "best": name == self.best}
            | {"size_gb": its["size_gb"], "caches": its["caches"]}
            | {term: its["totals"][term] for term in _TOTALS}
            | {"currency": self.reply["currency"]}
            for name, its in options.items()
            if its
        }

    def _tables(self) -> dict[str, parts.Rows]:
        return super()._tables() | {"options": list(self._options().values())}


def _ends(result: parts.Reply, unit: str) -> Iterator[Block]:
    """The best and the worst few sites."""
    ranked, few = list(enumerate(result["sites"], start=1)), _SITES_AT_EACH_END
    shown = ranked[:few] + ranked[few:][-few:]
    rows = [site for _, site in shown]
    which = "The sites" if len(shown) == len(ranked) else "The best and the worst sites"
    size = result["options"]["best_sites"]["size_gb"]
    disk = f", each with a cache of {size:,.10g} GB" if size else ""
    yield Remark(f"{which}{disk}{', at a handover margin of 0' * result['approximate']}:")
    yield Grid(
        [
            Column("Rank", "", [f"{rank:,}" for rank, _ in shown]),
            Column("Site", "", [row["label"] for row in rows], is_text=True),
            parts.amount_column("Traffic", "GB/month", rows, "traffic_gb"),
            parts.amount_column("Net profit", unit, rows, "net_profit"),
            Column("Among the", "best sites", ["yes" if row["equipped"] else "no" for row in rows]),
        ],
        keys=2,
    )
