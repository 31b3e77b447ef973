"""The states of a job, shared by the schemas and the store, which do not import each other."""

from typing import Literal

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
