"""A study apart from its questions: what it holds, how it changes, and how a question is put."""

import os
from collections.abc import Iterable, Mapping, Sequence
from copy import copy, deepcopy
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import BaseModel

from app.codes import Fault, Warn
from app.errors import InvalidInputError
from app.schemas.common import Notice
from app.schemas.scenario.scenario import Scenario
from app.schemas.validation import validate
from app.study.assembly import Json, by_field
from app.study.decisions import LIST_NOTE, kept_sites
from app.study.files import ReadFile
from app.study.inputs import Inputs, gather
from app.study.memory import Progress
from app.study.output_file import check_output, write_output
from app.study.python_values import explained, in_python, plain
from app.study.results.blocks import Block, Facts, Remark
from app.study.results.result import Background
from app.study.results.shown import Shown, flattened

if TYPE_CHECKING:
    from app.services.questions.question import Answer, Question

FilePath = str | os.PathLike[str]
OneOrEach = float | Iterable[float] | Mapping[str, float]
"""One value for all retailers, or one each: in their order, or labelled by their names."""
Agreed = Mapping[str, Mapping[str, Any] | Literal["declined", "open"] | None]
"""By each retailer's name: a price and at most one cap. None is the same as "declined"."""

_AGREED_UNUSED = Notice(
    Warn.agreed_unused,
    "This answer ignores the study's agreed terms, and treats every retailer as still open. "
    "`POST /offers` shows what the deal earns.",
)


class Premises(Shown):
    """What every answer of a study rests on. `Study` describes the arguments."""

    def __init__(
        self,
        source: "FilePath | Mapping[str, Any] | Premises | None" = None,
        *,
        preset: str | None = None,
        sites: Any = None,
        demand_map: Any = None,
        catalogue: Any = None,
        retailers: Any = None,
        own_catalogues: Mapping[str, Any] | None = None,
        changes: Mapping[str, Any] | Iterable[tuple[str, Any]] = (),
        demand_uncertainty: OneOrEach | None = None,
        correlation: float | None = None,
        keep: Any = None,
        agreed: Agreed | None = None,
        guesses: Iterable[str] | None = None,
        title: str | None = None,
        on_progress: Progress | None = None,
    ) -> None:
        self._inputs: Inputs = gather(
            source._inputs if isinstance(source, Premises) else source,
            preset,
            {
                "sites": sites,
                "demand_map": demand_map,
                "catalogue": catalogue,
                "retailers": retailers,
            },
            own_catalogues or {},
            by_field(changes) if isinstance(changes, Mapping) else changes,
            given(demand_uncertainty, correlation, keep, guesses=guesses, title=title),
        )
        self._ctx = self._inputs.ctx
        self._ctx.on_progress = on_progress
        self._readings: list[str] = []
        held = self._holding(agreed, {})
        self._inputs, self._readings = held._inputs, held._readings

    @property
    def scenario(self) -> Scenario:
        return self._inputs.scenario.model_copy(deep=True)

    @property
    def decisions(self) -> dict[str, Any]:
        return dict(plain(self._inputs.decisions))

    @property
    def guesses(self) -> list[str]:
        """The paths of the figures that are still a preset's; "retailers" stands for the shares."""
        return list(self._inputs.decisions.get("guesses", ()))

    @property
    def readings(self) -> list[str]:
        """What was made of the terms that it was just given, such as a price in percent."""
        return list(self._readings)

    @property
    def files(self) -> list[ReadFile]:
        return list(self._inputs.files)

    @property
    def doubts(self) -> list[Notice]:
        """Those of `warnings` that are about how it was put together, in the API's words."""
        return list(self._inputs.doubts)

    @property
    def warnings(self) -> list[Notice]:
        """About how its files were read and how it was changed. Every result repeats them."""
        found = [(f"{file.name}: ", its) for file in self.files for its in file.warnings]
        found += [("", its) for its in self._inputs.doubts]
        notices = [Notice(its.code, name + in_python(its.message, True)) for name, its in found]
        has_list = any(file.kind == "retailers" for file in self.files)
        for note in self._inputs.decisions.get("notes", ()):
            if not (has_list and note.startswith(LIST_NOTE)):
                notices.append(Notice(Warn.study_note, in_python(note, True)))
        return notices

    def changed(self, changes: Mapping[str, Any] | None = None, **more: Any) -> Self:
        """A study with these fields changed, or with other files or decisions, given as to `Study`.

        None takes a decision back.
        """
        base = copy(self)
        left = {name: its for name, its in self.decisions.items() if more.get(name, 0) is not None}
        base._inputs = self._inputs._replace(decisions=left)
        return type(self)(
            base, changes=changes or (), **{"on_progress": self._ctx.on_progress} | more
        )

    def agree(self, terms: Agreed) -> Self:
        """A study with these retailers' terms settled, beside those that it has of the others.

        Terms are those of `agreed` in the API: a `price` for a whole cache or a `price_per_tb`, and
        at most one of `max_fraction`, `max_sites` and `max_storage_gb`. A `price` such as "-20%" is
        a change to the retailer's offer, and becomes a number now. "declined" leaves a retailer
        out, and "open" reopens it.
        """
        return self._holding(terms, {}, adds=True)

    def save(self, path: FilePath) -> None:
        """Write it whole as JSON, which the page, the command and `Study` open."""
        from app.schemas.studies import Decisions
        from app.study.document import save_document

        with explained():
            check_output(file := Path(path).expanduser(), ".json")
            decisions = validate(Decisions, self._inputs.decisions)
            write_output(file, save_document(self._ctx, self._inputs.scenario, decisions)[0])

    def blocks(self) -> Iterable[Block]:
        """What is shown of it."""
        from app.study.agreed import described

        decisions = self.decisions
        agreed, _ = decisions.pop("agreed", {}), decisions.pop("guesses", None)
        yield decisions.get("title") or "A study"
        yield Facts([*flattened("", self._inputs.fields | decisions), *described(agreed)])
        yield from (Remark(repr(file)) for file in self.files)
        yield from map(Remark, self._readings)
        yield from self._background().about_guesses()

    def _holding(self, agreed: Agreed | None, own: Json, adds: bool = False) -> Self:
        """With these terms. A percentage refers to the offers under the arguments in `own`."""
        if agreed is None:
            return self
        from app.study.agreed import settle

        held, decisions = copy(self), self.decisions
        with explained():
            terms, held._readings = settle(self._inputs, agreed, partial(self._offered, own), adds)
        before = decisions.pop("agreed", {})
        inputs = self._inputs._replace(decisions=decisions | given(agreed=terms or None))
        if all(terms.get(name) != its for name, its in before.items() if its):
            left = [its for its in inputs.doubts if its.code != Warn.agreed_for_other_caches]
            inputs = inputs._replace(doubts=left)
        held._inputs = inputs
        return held

    def _offered(self, own: Json, agreed: Json) -> Mapping[str, Any]:
        from app.services.questions.offers import OFFERS

        return self._ask(OFFERS, own | {"agreed": agreed})[0]

    def _unheld(self) -> list[Notice]:
        """The warning for an answer that cannot hold agreed terms."""
        return [_AGREED_UNUSED] if self._inputs.decisions.get("agreed") else []

    def _background(self) -> Background:
        told = [its for file in self.files for its in file.warnings]
        return Background(self.warnings, told, self.guesses, self.readings)

    def _ask(
        self,
        question: "Question[Any, Answer]",
        own: BaseModel | dict[str, Any],
        doubts: Sequence[Notice] = (),
    ) -> tuple["Answer", Any, Background]:
        """From a request, or from the fields that it has beside the scenario and the decisions."""
        with explained():
            if isinstance(own, dict):
                from app.study.requests import request_of

                own, unused = request_of(self._inputs, question.request, own)
                doubts = [*unused, *doubts]
            try:
                reply: Any = question.ask(self._ctx, own)
            except InvalidInputError as error:
                asked = [its.message for its in self.doubts if its.code == Warn.video_size_missing]
                if error.code != Fault.sizes_needed or not asked:
                    raise
                raise InvalidInputError(asked[0], code=error.code, pointer="/catalogue") from None
        # These may be parts of the scenario, or of what the services remember.
        reply |= {name: deepcopy(its) for name, its in reply.items() if isinstance(its, dict)}
        reply["warnings"] = [*reply["warnings"], *doubts]
        return reply, question.table, self._background()


def given(
    demand_uncertainty: object = None, correlation: object = None, keep: Any = None, **more: object
) -> dict[str, Any]:
    """The arguments that are not None."""
    more |= {"demand_uncertainty": demand_uncertainty, "correlation": correlation}
    return {
        name: its for name, its in (more | {"keep": kept_sites(keep)}).items() if its is not None
    }
