"""Which sites go to which retailer. The names here are public; the modules are not."""

from app.sim.assignment.assign import Assignment, Scores, assign_sites
from app.sim.assignment.quotas import KeepError
from app.sim.layout.scene import Scene

__all__ = ["Assignment", "KeepError", "Scene", "Scores", "assign_sites"]
