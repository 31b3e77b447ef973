"""Prometheus metrics. No label takes its value from what a caller wrote.

Under `serve --workers N` each process counts in its own memory, and their supervisor adds up what
they report. The library's own way is mapped files, which kill a process when their disk is full.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy
from functools import cache
from typing import NamedTuple

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    Metric,
    ProcessCollector,
    generate_latest,
)
from prometheus_client.core import GaugeMetricFamily, Sample

from app.api.http.bodies import BodyBudget
from app.api.http.lanes import Lanes

_BUCKETS_S = (0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60)
_METHODS = frozenset({"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"})


class Metrics:
    def __init__(self, lanes: Lanes, bodies: BodyBudget) -> None:
        self._lanes, self._bodies = (lanes.quick, lanes.heavy), bodies
        self._registry = CollectorRegistry()
        requests = Counter(
            "cellmarket_requests",
            "Requests answered.",
            ["method", "route", "status"],
            registry=self._registry,
        )
        seconds = Histogram(
            "cellmarket_request_seconds",
            "Time from a request's headers to the end of its reply.",
            ["method", "route"],
            registry=self._registry,
            buckets=_BUCKETS_S,
        )
        self._requests, self._seconds = cache(requests.labels), cache(seconds.labels)
        self._admitted = self._gauge("lane_requests", "Requests computing or waiting.", "lane")
        self._capacity = self._gauge("lane_capacity", "Requests a lane admits at most.", "lane")
        self._body_bytes = self._gauge("body_bytes", "Large request bodies being held.")
        self._memory = self._gauge("resident_bytes", "Resident memory of the API's processes.")
        self._process = ProcessCollector(registry=None)
        # What /metrics reports. A process that has siblings replaces it, to ask for their sum.
        self.gather: Callable[[], list[Metric]] = self.snapshot

    def _gauge(self, name: str, meaning: str, *labels: str) -> Gauge:
        name = f"cellmarket_{name}"
        return Gauge(name, meaning, labels, registry=self._registry)

    def count(self, method: str, route: str, status: int, seconds: float) -> None:
        method = method if method in _METHODS else "other"
        self._requests(method, route, status).inc()
        self._seconds(method, route).observe(seconds)

    def snapshot(self) -> list[Metric]:
        """This process's own values."""
        for lane in self._lanes:
            self._admitted.labels(lane.name).set(lane.admitted)
            self._capacity.labels(lane.name).set(lane.capacity)
        self._body_bytes.set(self._bodies.held_bytes)
        for metric in self._process.collect():
            if metric.name == "process_resident_memory_bytes":
                self._memory.set(metric.samples[0].value)
        return list(self._registry.collect())

    def render(self, jobs: Mapping[str, int] | None) -> bytes:
        """The text format. `jobs` counts simulations by status; None if the store is down."""
        return generate_latest(_Listed([*self.gather(), *_store_metrics(jobs)]))


def added_up(families: Iterable[Metric]) -> list[Metric]:
    """The sum of several processes' snapshots. Times of creation have no sum, and are left out."""
    kinds: dict[str, Metric] = {}
    sums: dict[str, dict[object, Sample]] = {}
    for family in families:
        kinds.setdefault(family.name, copy(family))
        samples = sums.setdefault(family.name, {})
        for sample in family.samples:
            key = sample.name, frozenset(sample.labels.items())
            if not sample.name.endswith("_created"):
                earlier = samples[key].value if key in samples else 0
                samples[key] = sample._replace(value=earlier + sample.value)
    for name, family in kinds.items():
        family.samples = list(sums[name].values())
    return list(kinds.values())


class _Listed(NamedTuple):
    families: list[Metric]

    def collect(self) -> list[Metric]:
        return self.families


def _store_metrics(counts: Mapping[str, int] | None) -> Iterator[Metric]:
    is_up = counts is not None
    yield GaugeMetricFamily("cellmarket_store_up", "Whether the database answers.", is_up)
    jobs = GaugeMetricFamily("cellmarket_jobs", "Stored simulations.", labels=["status"])
    for status, count in (counts or {}).items():
        jobs.add_metric([status], count)
    yield jobs
