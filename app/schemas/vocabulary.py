"""Every name that a message may mention, and its words for an analyst."""

from functools import cache

from app.schemas.questions.agreed import AgreedTerms
from app.schemas.questions.assignments import AssignmentsRequest
from app.schemas.questions.coverage import CoverageQuery
from app.schemas.questions.quote import QuoteRequest
from app.schemas.questions.report import ReportRequest
from app.schemas.questions.rollout import RolloutRequest
from app.schemas.questions.simulations import SimulationRequest
from app.schemas.questions.storage_plan import StoragePlanRequest
from app.schemas.scenario.fields import Known, fields_of, scenario_fields
from app.schemas.uploads.catalogues import CatalogueOptions
from app.schemas.uploads.demand_maps import DemandMapOptions
from app.schemas.uploads.layouts import LayoutOptions
from app.wording import Mention, reworded

ROUTES = {
    "POST /offers": "Offers",
    "POST /rollout": "Where to build",
    "POST /backtest": "Videos",
    "POST /layouts": "Site list",
    "POST /catalogues": "Viewing report",
    "POST /demand-maps": "Demand map",
    "POST /retailers": "Retailer list",
    **dict.fromkeys(("GET /layouts", "GET /catalogues", "GET /demand-maps"), "Facts and files"),
}


def _first_of_each(*models: type) -> dict[str, Known]:
    return {name: its for model in reversed(models) for name, its in fields_of(model).items()}


@cache
def question_fields() -> dict[str, Known]:
    """What the questions take beside the scenario's own fields."""
    requests = ReportRequest, QuoteRequest, AssignmentsRequest, StoragePlanRequest, RolloutRequest
    own = {path.rpartition(".")[2] for path in scenario_fields()}
    found = _first_of_each(*requests, AgreedTerms, CoverageQuery, SimulationRequest)
    return {name: its for name, its in found.items() if name not in own}


@cache
def file_options() -> dict[str, Known]:
    return _first_of_each(LayoutOptions, CatalogueOptions, DemandMapOptions)


def field_named(name: str) -> Known | None:
    """By its path, or by the end of the shallowest path that has it."""
    fields = scenario_fields() | question_fields()
    name = ".".join("N" if part.isdecimal() else part for part in name.split("."))
    name = name.replace("retailers.N.catalogue.", "catalogue.")
    paths = sorted((at for at in fields if at.endswith(f".{name}")), key=lambda at: at.count("."))
    return fields.get(name) or (fields[paths[0]] if paths else None)


def in_plain_words(message: str, of_file: bool = False) -> str:
    """With labels for names. In a message about a file, a name is first of all an option's."""

    def words(mention: Mention) -> str | None:
        name, value = mention
        option, field = file_options().get(name), field_named(name)
        if not (known := (option or field) if of_file else (field or option)):
            return ROUTES.get(name) and f"“{ROUTES[name]}”"
        label, choices = known.description.label, known.description.choices or {}
        return f"“{label}”" if value is None else f"“{label}: {choices.get(value, value)}”"

    return reworded(message, words)
