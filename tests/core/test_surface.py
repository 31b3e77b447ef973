import subprocess
import sys

import app.core

RELEASED = """Certificate Constants Equilibrium HitCurve LayoutCurve Market Outcome Popularity
Profit Radio RentalCurve Selection StoragePlan certify constants plan_storage poisson_curve quote
rental_curve settle solve zipf"""


def test_the_public_names_stay():
    assert set(RELEASED.split()) <= set(app.core.__all__) <= set(vars(app.core))


def test_the_library_needs_only_numpy_and_scipy():
    others = "{'fastapi', 'pydantic', 'numba', 'sqlalchemy'}"
    code = f"import sys, app.core; print(sorted({others} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
