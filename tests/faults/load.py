"""The jobs and uploads that a storm sends, and what must have become of them afterwards."""

import json
from contextlib import closing

import numpy as np
import orjson

from app.schemas.questions.simulations import SimulationRequest
from app.services.context import Context
from app.services.questions.simulations import run_here
from app.settings import Settings
from tests.api.serving import make_client
from tests.jobs.plans import trials_lasting

FILES_OF_A_KIND = 3
SEEDS_OF_A_KIND = 3
STREET = {"propagation": "umi"}
ROOFTOP = {"propagation": "uma", "antenna": "sector", "load": 0.5}


def undisturbed_result(body, context=None):
    result = run_here(context or Context(Settings()), SimulationRequest(**body))
    return orjson.loads(orjson.dumps(result))


def _files(generator):
    """By route, some seeded files of one town."""

    def places(count):
        return generator.uniform((52.0, 21.0), (52.02, 21.03), (count, 2)).round(6)

    def table(header, rows):
        return "\n".join([header, *(",".join(map(str, row)) for row in rows)])

    makers = {
        "/layouts": lambda: table("lat,lon", places(60)),
        "/catalogues": lambda: table(
            "title,views",
            ((f"Film {n}", views) for n, views in enumerate(generator.integers(1, 10**6, 2000))),
        ),
        "/demand-maps": lambda: table(
            "lat,lon,population", ((*place, generator.integers(1, 99)) for place in places(200))
        ),
    }
    return {route: [make() for _ in range(FILES_OF_A_KIND)] for route, make in makers.items()}


class Load:
    """Bodies come from a small seeded set, so that each is checked against one quiet run."""

    def __init__(self, deployment, seed):
        self._deployment, self._seed = deployment, seed
        self.files = _files(np.random.default_rng(seed))
        self.jobs, self.uploads = {}, {}
        first = {route: self.upload(route, 0, "first") for route in self.files}
        town = {"layout_id": first["/layouts"]}
        people = town | {"demand_map_id": first["/demand-maps"]}
        popular = {"placement": "popularity", "cache_sizes": [50]}
        # Long enough that a fault finds a checkpoint, and work in flight.
        self.long_job = {"trials": trials_lasting(0.8)}
        self.short_jobs = [
            {"trials": 100_000, "estimator": "direct", "cache_sizes": [10, 100]},
            {"precision": 1e-4, "fractions": [0.1, 0.5]},
            {"trials": 50_000, "association": "any", **popular},
            {"trials": 20_000, "network": town, "catalogue": {"id": first["/catalogues"]}},
            {"trials": 10_000, "network": STREET},
            {"trials": 10_000, "network": ROOFTOP | town, "estimator": "direct"},
            {"trials": 10_000, "network": STREET | people, **popular},
        ]

    def submit(self, kind, variant, key):
        body = kind | {"seed": self._seed * SEEDS_OF_A_KIND + variant}
        headers = {"Idempotency-Key": key}
        reply = self._deployment.request("POST", "/simulations", json=body, headers=headers)
        assert reply.status_code == 202, reply.text
        self.jobs[reply.headers["Location"]] = body

    def upload(self, route, variant, name):
        options = {"content": self.files[route][variant], "params": {"name": name}}
        reply = self._deployment.request("POST", route, **options)
        assert reply.status_code == 201, reply.text
        self.uploads[reply.headers["Location"]] = route, variant, reply.json()
        return reply.json()["id"]

    def check_jobs(self):
        """Those that gave no result, and those whose result is not an undisturbed run's."""
        lost, different, expected = [], [], {}
        with closing(Context(Settings(database_url=self._deployment.url))) as context:
            for location, body in self.jobs.items():
                job = self._deployment.request("GET", location).json()
                if (key := json.dumps(body)) not in expected:
                    expected[key] = undisturbed_result(body, context)
                if job.get("result") != expected[key]:
                    (different if job.get("result") else lost).append(job)
        return lost, different

    def check_uploads(self):
        """Those that are gone, and those whose summary or arrays are not an undisturbed one's."""
        lost, different = [], []
        with (
            make_client(self._deployment.folder / "quiet") as quiet,
            closing(Context(Settings(database_url=self._deployment.url))) as context,
        ):
            ids = {
                route: [quiet.post(route, content=file).json()["id"] for file in files]
                for route, files in self.files.items()
            }
            for location, (route, variant, accepted) in self.uploads.items():
                part = route[1:].replace("-", "_")
                found = getattr(context.store, part).arrays(accepted["id"])
                expected = getattr(quiet.app.state.context.store, part).arrays(ids[route][variant])
                summary = self._deployment.request("GET", location).json()
                if found is None:
                    lost.append(location)
                elif summary != accepted or _as_bytes(found) != _as_bytes(expected):
                    different.append(location)
        return lost, different


def _as_bytes(arrays):
    return {name: (array.shape, array.tobytes()) for name, array in arrays.items()}
