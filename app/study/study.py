"""The library's one object. Each question's modules are imported when it is first asked."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from app.errors import InvalidInputError
from app.schemas.scenario.scenario import Scheme
from app.schemas.validation import validate
from app.study.assembly import Json
from app.study.output_file import check_output, write_output
from app.study.premises import Agreed, FilePath, OneOrEach, Premises, given
from app.study.python_values import explained

if TYPE_CHECKING:
    from app.study.results.assignments import Assignments
    from app.study.results.backtest import Backtest
    from app.study.results.coverage import Coverage
    from app.study.results.coverage_map import CoverageMap
    from app.study.results.equilibrium import Equilibrium
    from app.study.results.offers import Offers
    from app.study.results.placement import Placement
    from app.study.results.quote import Quote
    from app.study.results.rollout import Rollout
    from app.study.results.simulations import Simulation
    from app.study.results.storage_plan import StoragePlan
    from app.study.results.sweep import Sweep

Numbers = Iterable[float]
Prices = float | Iterable[float | None] | Mapping[str, float | None]


class Study(Premises):
    """A scenario, its files and your decisions. It never changes, and keeps nothing on disk.

    `source` is a saved study or a scenario (a path or a dictionary), a preset's name, or another
    study; by default the paper's market. It overrides `preset`, and is overridden by the files and
    then by `changes`, such as `{"cache.size_gb": 500}`. A file is a path, bytes, a data frame, or
    a `File` with options; `own_catalogues` has one for each retailer that it names.

    The decisions are `demand_uncertainty`, `correlation`, `keep`, `agreed`, `guesses` and `title`.
    Every question starts from them, and its own arguments override them for that answer alone.
    `keep` maps a site's label to its retailer, or is a table with the columns label and retailer.
    `agreed` has terms as `agree` takes them. `guesses` are by default what is left of a preset's.
    `on_progress` is told what share of a long computation is done.
    """

    def equilibrium(self) -> "Equilibrium":
        """What to charge each retailer if demand is known, and what everyone earns."""
        from app.services.questions.equilibrium import EQUILIBRIUM
        from app.study.results.equilibrium import Equilibrium

        return Equilibrium(*self._ask(EQUILIBRIUM, self._inputs.scenario, self._unheld()))

    def offers(
        self,
        demand_uncertainty: OneOrEach | None = None,
        correlation: float | None = None,
        keep: Any = None,
        *,
        agreed: Agreed | None = None,
        negotiation: bool = False,
    ) -> "Offers":
        """A price and a cap for each retailer that hold up if demand is off, by default by 20%.

        Agreed terms are held. `negotiation` adds the net profit without each, and its floor price.
        """
        from app.services.questions.offers import OFFERS
        from app.study.results.offers import Offers

        own = given(demand_uncertainty, correlation, keep)
        return Offers(*self._holding(agreed, own)._ask(OFFERS, own | {"negotiation": negotiation}))

    def quote(
        self,
        prices: Prices,
        max_fractions: OneOrEach | None = None,
        demand_uncertainty: OneOrEach | None = None,
        correlation: float | None = None,
        keep: Any = None,
        *,
        prices_per: Literal["site", "tb"] | None = None,
    ) -> "Quote":
        """What your own prices would earn: one for all, or one each, where None makes no offer.

        They are for a site's whole cache, unless `prices_per` is "tb".
        """
        from app.services.questions.quote import QUOTE
        from app.study.requests import quoted_prices
        from app.study.results.quote import Quote

        with explained():
            prices, doubts = quoted_prices(self._inputs.scenario, prices, prices_per)
        own = given(demand_uncertainty, correlation, keep, max_fractions=max_fractions)
        uncertainty = (self._inputs.decisions | own).get("demand_uncertainty")
        if uncertainty is None:
            own.setdefault("correlation", None)
        result = Quote(*self._ask(QUOTE, own | {"prices": prices}, doubts + self._unheld()))
        result.is_uncertain = uncertainty is not None
        return result

    def assignments(
        self,
        fractions: Numbers | Mapping[str, float] | None = None,
        prices: Prices | None = None,
        demand_uncertainty: OneOrEach | None = None,
        keep: Any = None,
        *,
        agreed: Agreed | None = None,
    ) -> "Assignments":
        """Which sites go to which retailer: at your `fractions`, or else at the equilibrium's.

        If terms are agreed or demand is uncertain, and you give neither fractions nor prices, they
        are the offers' caps and prices.
        """
        from app.services.questions.assignments import ASSIGNMENTS
        from app.services.questions.offers import site_terms
        from app.study.results.assignments import Assignments

        own, kept = given(fractions=fractions, prices=prices), given(keep=keep)
        if own and (asked := given(demand_uncertainty, agreed=agreed or None)):
            message = (
                "The offers set the fractions and prices; give `fractions` and `prices` alone."
            )
            with explained():
                raise InvalidInputError(message, pointer=f"/{next(iter(asked))}")
        held = self._holding(agreed, terms := given(demand_uncertainty) | kept)
        if own or not (held._inputs.decisions | terms).keys() & {"demand_uncertainty", "agreed"}:
            return Assignments(*held._ask(ASSIGNMENTS, own | kept, held._unheld()))
        return Assignments(*held._ask(ASSIGNMENTS, site_terms(held.offers(**terms).reply) | kept))

    def report(
        self,
        path: FilePath,
        title: str | None = None,
        demand_uncertainty: OneOrEach | None = None,
        correlation: float | None = None,
        keep: Any = None,
        *,
        agreed: Agreed | None = None,
        negotiation: bool = False,
        for_retailer: str | None = None,
    ) -> "Offers":
        """Write the offer sheet, a workbook, and return its offers.

        With `for_retailer` it is a letter to that one alone. The offers are still all of yours.
        """
        from app.services.questions.report import REPORT
        from app.study.results.offers import Offers

        with explained():
            check_output(file := Path(path).expanduser(), ".xlsx")
        terms = given(demand_uncertainty, correlation, keep)
        own = given(title=title, negotiation=negotiation, for_retailer=for_retailer)
        reply: Any
        reply, table, background = self._holding(agreed, terms)._ask(REPORT, terms | own)
        write_output(file, reply.pop("workbook"))
        letter = None if for_retailer is None else (for_retailer, file)
        return Offers(reply, table, background, letter=letter)

    def coverage(self, fraction: float = 1.0, distribution: bool = False) -> "Coverage":
        """The share of a retailer's requests that are hits if it rents this fraction."""
        from app.services.questions.coverage import COVERAGE
        from app.study.results.coverage import Coverage

        own = given(fraction=fraction, distribution=distribution or None)
        return Coverage(*self._ask(COVERAGE, own))

    def coverage_map(self, fraction: float = 1.0, resolution: int | None = None) -> "CoverageMap":
        """The same from place to place, with `resolution` cells along the area's longer side."""
        from app.services.questions.coverage_map import COVERAGE_MAP
        from app.study.results.coverage_map import CoverageMap

        if self._inputs.scenario.network.layout_id is None:
            raise InvalidInputError("A map needs a site list: give `sites`.", pointer="/sites")
        own = given(fraction=fraction, resolution=resolution)
        return CoverageMap(*self._ask(COVERAGE_MAP, own))

    def placement(
        self, fraction: float = 1.0, retailer: str | None = None, top: int | None = None
    ) -> "Placement":
        """Which videos a retailer should hold, and how widely; with `top`, the most requested."""
        from app.services.questions.placement import PLACEMENT
        from app.study.results.placement import Placement

        own = given(fraction=fraction, retailer=retailer, top=top)
        return Placement(*self._ask(PLACEMENT, own))

    def backtest(
        self,
        cache_sizes: Numbers | None = None,
        *,
        cache_sizes_gb: Numbers | None = None,
        retailer: str | None = None,
        refresh_days: int | None = None,
        half_life_days: float | None = None,
    ) -> "Backtest":
        """What caches refilled from the past would have served, and their turnover.

        It needs a catalogue with dates: the study's, or that of this `retailer`. By default the
        sizes include the study's own, whose row is the result's `current`. The result's `turnover`
        is the one to price with.
        """
        from app.services.questions.backtest import BACKTEST
        from app.study.backtest_request import backtest_request, own_size, tested_catalogue
        from app.study.rented_turnover import rented_turnover
        from app.study.results.backtest import Backtest

        refills = given(refresh_days=refresh_days, half_life_days=half_life_days)
        sizes = given(cache_sizes=cache_sizes, cache_sizes_gb=cache_sizes_gb)
        with explained(), tested_catalogue(self._inputs, retailer) as (catalogue, path):
            answer = self._ask(BACKTEST, backtest_request(self._inputs, catalogue, refills, sizes))
        rented = partial(rented_turnover, self._inputs, catalogue, refills)
        return Backtest(*answer, own_size=own_size(self._inputs), path=path, rented=rented)

    def sweep(
        self,
        parameter: str,
        values: Numbers,
        schemes: Sequence[Scheme] | None = None,
        *,
        offers: bool | None = None,
        demand_uncertainty: OneOrEach | None = None,
        correlation: float | None = None,
        keep: Any = None,
        agreed: Agreed | None = None,
    ) -> "Sweep":
        """The equilibrium at each of several values of one field, such as "cache.size_gb".

        With `offers`, it is the offers, with any agreed terms held. That is the default if the
        study has such terms, or if you give a decision here.
        """
        from app.services.questions.sweep import SWEEP
        from app.study.results.sweep import Sweep

        own = given(parameter=parameter, values=values, schemes=schemes)
        terms = given(demand_uncertainty, correlation, keep)
        if offers is False and (asked := terms | given(agreed=agreed or None)):
            with explained():
                message = "It has no effect on a sweep of the equilibrium."
                raise InvalidInputError(message, pointer=f"/{next(iter(asked))}")
        held = self._holding(agreed, terms)
        if offers is None:
            offers = bool(terms) or "agreed" in held._inputs.decisions
        if not offers:
            return Sweep(*held._ask(SWEEP, own, held._unheld()))
        settled = list(held._inputs.decisions.get("agreed", ()))
        return Sweep(*held._ask(SWEEP, own | {"offers": terms}), settled=settled)

    def storage_plan(
        self, *, cost_per_slot: float | None = None, cost_per_gb: float | None = None
    ) -> "StoragePlan":
        """The cache size that nets most, after the study's `costs`.

        The monthly cost of a video's room, or of a GB, may be given here instead.
        """
        from app.services.questions.storage_plan import STORAGE_PLAN
        from app.study.results.storage_plan import StoragePlan

        own = given(cost_per_slot=cost_per_slot, cost_per_gb=cost_per_gb)
        return StoragePlan(*self._ask(STORAGE_PLAN, own, self._unheld()))

    def rollout(
        self, disk_sizes_gb: Numbers | None = None, hubs: Mapping[str, Any] | None = None
    ) -> "Rollout[Study]":
        """Whether to build caches, where, and how large. The result's `adopt` gives a new study.

        `hubs` has `count` and `saving_share`, by default those of the study's `cache.hubs`. It may
        have its own `disk_sizes_gb`, and `costs` that take the place of all of the study's.
        """
        from app.services.questions.rollout import ROLLOUT
        from app.study.results.rollout import Rollout

        if (planned := self._inputs.scenario.cache.hubs) and isinstance(hubs, Mapping | None):
            hubs = planned.model_dump() | dict(hubs or {})
        own = given(disk_sizes_gb=disk_sizes_gb, hubs=hubs)
        return Rollout(*self._ask(ROLLOUT, own, self._unheld()), study_of=self._built_as)

    def simulate(
        self,
        fractions: Numbers | None = None,
        *,
        cache_sizes: Numbers | None = None,
        cache_sizes_gb: Numbers | None = None,
        trials: float | None = None,
        precision: float | None = None,
        seed: int | None = None,
        association: str | None = None,
        estimator: str | None = None,
    ) -> "Simulation":
        """Hit probabilities by Monte Carlo, with 95% intervals; by default at the study's size."""
        from app.services.questions.simulations import SIMULATION
        from app.study.requests import simulation_fields
        from app.study.results.simulations import Simulation

        own = given(fractions=fractions, trials=trials, precision=precision, seed=seed)
        own |= given(cache_sizes=cache_sizes, cache_sizes_gb=cache_sizes_gb)
        own |= given(association=association, estimator=estimator)
        with explained():
            request = validate(SIMULATION.request, simulation_fields(self._inputs.scenario, own))
        reply: Any
        reply, table, background = self._ask(SIMULATION, request)
        result = Simulation({"seed": request.seed} | reply, table, background)
        result.request = request
        return result

    def _built_as(self, scenario: Json) -> "Study":
        """With the caches and the costs of a rollout's scenario, which changes nothing else."""
        built, costs = [("cache", scenario["cache"])], scenario["costs"]
        own = self._inputs.scenario.costs.model_dump(exclude_unset=True)
        # Costs that are set count as meant for the new places, which the study's own may not be.
        if costs != own:
            built.append(("costs", costs))
        # A hub's cost that only repeats a guess confirms nothing.
        chosen = {"cache.size_gb", *(f"costs.{its}" for its in own if costs.get(its) != own[its])}
        guesses = [path for path in self.guesses if path not in chosen]
        return Study(self, changes=built, guesses=guesses, on_progress=self._ctx.on_progress)
