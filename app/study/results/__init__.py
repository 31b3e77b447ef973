"""A study's results: one type for each question, which knows how to show itself."""

from app.study.results.assignments import Assignments as Assignments
from app.study.results.coverage import Coverage as Coverage
from app.study.results.coverage_map import CoverageMap as CoverageMap
from app.study.results.equilibrium import Equilibrium as Equilibrium
from app.study.results.offers import Offers as Offers
from app.study.results.placement import Placement as Placement
from app.study.results.quote import Quote as Quote
from app.study.results.result import Result as Result
from app.study.results.simulations import Simulation as Simulation
from app.study.results.storage_plan import StoragePlan as StoragePlan
from app.study.results.sweep import Sweep as Sweep
