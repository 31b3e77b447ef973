"""Prometheus metrics. No label takes its value from what a caller wrote.

Under `serve --workers N` each process writes its values to a file in PROMETHEUS_MULTIPROC_DIR,
and whichever process is asked adds them up.
"""

import asyncio
import os
from collections.abc import Iterator, Mapping
from functools import cache

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    Metric,
    ProcessCollector,
    generate_latest,
)
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from app.api.bodies import BodyBudget
from app.api.lanes import Lanes

SHARED_FOLDER = "PROMETHEUS_MULTIPROC_DIR"

_SAMPLE_S = 1.0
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

    def _gauge(self, name: str, meaning: str, *labels: str) -> Gauge:
        name = f"cellmarket_{name}"
        return Gauge(name, meaning, labels, registry=self._registry, multiprocess_mode="livesum")

    def count(self, method: str, route: str, status: int, seconds: float) -> None:
        method = method if method in _METHODS else "other"
        self._requests(method, route, status).inc()
        self._seconds(method, route).observe(seconds)

    async def keep_sampling(self) -> None:
        """Keep this process's gauges fresh for the other processes to report."""
        while SHARED_FOLDER in os.environ:
            self._sample()
            await asyncio.sleep(_SAMPLE_S)

    def _sample(self) -> None:
        for lane in self._lanes:
            self._admitted.labels(lane.name).set(lane.admitted)
            self._capacity.labels(lane.name).set(lane.capacity)
        self._body_bytes.set(self._bodies.held_bytes)
        for metric in self._process.collect():
            if metric.name == "process_resident_memory_bytes":
                self._memory.set(metric.samples[0].value)

    def render(self, jobs: Mapping[str, int] | None) -> bytes:
        """The text format. `jobs` counts simulations by status; None if the store is down."""
        self._sample()
        source: Collector = self._registry
        if SHARED_FOLDER in os.environ:
            source = MultiProcessCollector(None)  # type: ignore[no-untyped-call]
        return generate_latest(source) + generate_latest(_StoreMetrics(jobs))


class _StoreMetrics:
    def __init__(self, jobs: Mapping[str, int] | None) -> None:
        self._jobs = jobs

    def collect(self) -> Iterator[Metric]:
        is_up = self._jobs is not None
        yield GaugeMetricFamily("cellmarket_store_up", "Whether the database answers.", is_up)
        jobs = GaugeMetricFamily("cellmarket_jobs", "Stored simulations.", labels=["status"])
        for status, count in (self._jobs or {}).items():
            jobs.add_metric([status], count)
        yield jobs
