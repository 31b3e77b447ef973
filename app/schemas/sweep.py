"""POST /sweep: the optimum as one field of a scenario varies."""

from typing import Annotated

from pydantic import Field
from typing_extensions import TypedDict

from app import limits
from app.schemas.accounts import Inputs, MinStorage, Summary, UsedScheme
from app.schemas.common import Warnings, about
from app.schemas.scenario import (
    ScenarioRequest,
    Scheme,
)
from app.schemas.sites_used import ON_POISSON


class SweepRequest(ScenarioRequest):
    """One scenario priced at several values of one field."""

    parameter: str = Field(
        max_length=100,
        description="The path of a numeric field of the scenario, such as `cache.size` or "
        "`retailers.zipf_exponent`; for the first retailer of a list, `retailers.0.share`.",
    )
    values: list[float] = Field(
        min_length=1,
        max_length=limits.MAX_SWEEP_VALUES,
        fail_fast=True,
        description="The values to give that field, in its own unit.",
    )
    schemes: Annotated[list[Scheme], Field(min_length=1, max_length=3)] | None = Field(
        None, description="The schemes to price each value under; by default the scenario's."
    )


class SweepRow(Summary):
    """The optimum at one value under one scheme."""

    value: Annotated[float, about("The value of the swept field.")]
    scheme: UsedScheme
    min_storage: MinStorage
    poisson: Annotated[Summary | None, ON_POISSON]


class Sweep(TypedDict):
    """The optimum as one field varies."""

    parameter: Annotated[str, about("The path of the swept field.")]
    rows: Annotated[list[SweepRow], about("For each value in order, a row for each scheme.")]
    inputs: Inputs
    warnings: Warnings
