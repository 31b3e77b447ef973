"""Coverage-guided fuzzing of the upload readers: `python -m benchmarks.fuzz FOLDER [SECONDS]`.

It needs Linux and `pip install atheris`. FOLDER keeps the corpus between runs, and one input for
each place that fails or is slow. An input's first byte chooses the route and its second an option.
"""

import os
import random
import resource
import sys
import time
import traceback
import warnings
from contextlib import suppress
from pathlib import Path

MEMORY_BYTES = 6 * 2**30
SLOW_S = 5
OPTIONS = [
    *[{}] * 8,
    *({"header_row": row} for row in (0, 1, 2)),
    *({"separator": name} for name in ("space", "none", "semicolon")),
    *({"encoding": name} for name in ("utf-16", "cp1250")),
    {"decimal": "comma"},
    {"where": ["1=S1"]},
    {"lat": "2", "lon": "3", "title": "1", "count": "2"},
    {"crs": "EPSG:2154", "count": "rows"},
]


def routes():
    from app.services.uploads import catalogues, demand_maps, layouts, retailers

    return {
        "/layouts": (layouts.add_layout, layouts.LayoutOptions),
        "/demand-maps": (demand_maps.add_demand_map, demand_maps.DemandMapOptions),
        "/catalogues": (catalogues.add_catalogue, catalogues.CatalogueOptions),
        "/retailers": (retailers.read_retailers, retailers.RetailerOptions),
    }


def seeds():
    """Small files that this process parses itself, each with the routes that take it."""
    from tests.ingest import damage

    yield from ((s.data, s.routes) for s in damage.samples().values() if not s.is_native)
    tests = Path(damage.__file__).parent
    for folder, takers in (("sites/samples", damage.PLACES), ("reports", damage.COUNTS)):
        for path in sorted((tests / folder).iterdir()):
            if not path.suffix.startswith(".xls"):
                yield path.read_bytes(), takers


def main(folder, seconds=600):
    os.environ.update(POLARS_MAX_THREADS="1", OPENBLAS_NUM_THREADS="1")
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    import atheris

    with atheris.instrument_imports(include=["app.ingest"], enable_loader_override=False):
        takers = routes()
    from polars.exceptions import PanicException

    from app.errors import InvalidInputError, TooLargeError
    from app.services.context import Context
    from app.settings import Settings
    from tests.ingest.damage import spoil

    (corpus := folder / "corpus").mkdir(parents=True, exist_ok=True)
    for number, (data, paths) in enumerate(seeds()):
        for route in map(list(takers).index, paths):
            (corpus / f"seed-{number}-{route}").write_bytes(bytes([route, 0]) + data)
    context = Context(Settings(data_dir=folder))
    warnings.simplefilter("error")

    def keep(name, data, what):
        if not (path := folder / name).exists():
            path.write_bytes(data)
            print(f"Finding {path}: {what}", flush=True)

    def upload(data):
        if len(data) < 2:
            return
        route = list(takers)[data[0] % len(takers)]
        add, model = takers[route]
        options = OPTIONS[data[1] % len(OPTIONS)]
        given = {name: value for name, value in options.items() if name in model.model_fields}
        start = time.process_time()
        try:
            with suppress(InvalidInputError, TooLargeError):
                add(context, data[2:], model(**given)).model_dump_json()
        except (Exception, PanicException) as error:
            last = [f for f in traceback.extract_tb(error.__traceback__) if "app" in f.filename][-1]
            name = f"{type(error).__name__}-{Path(last.filename).stem}-{last.lineno}"
            keep(name, data, f"{route} {given}\n{traceback.format_exc()}")
        if (spent := time.process_time() - start) > SLOW_S:
            keep(f"slow-{spent:.0f}s", data, f"{route} {given}")

    def mutate(data, longest, seed):
        generator = random.Random(seed)
        if generator.random() < 0.5 or data[2:4] == b"PK":
            return atheris.Mutate(data, longest)
        option = generator.randbytes(1) if generator.random() < 0.2 else data[1:2]
        return (data[:1] + option + spoil(data[2:], generator))[:longest]

    flags = {"max_total_time": seconds, "max_len": 8192, "timeout": 120, "print_final_stats": 1}
    flags["artifact_prefix"] = f"{folder}/"
    arguments = [sys.argv[0], str(corpus), *(f"-{name}={value}" for name, value in flags.items())]
    atheris.Setup(arguments, upload, custom_mutator=mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
