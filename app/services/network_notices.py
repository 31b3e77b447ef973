"""The warnings about a network's radio and sites."""

from app.core import HitCurve, Radio, constants
from app.schemas.common import Notice


def about_noise(radio: Radio, curve: HitCurve) -> list[Notice]:
    if not radio.noise_ratio:
        return []
    coverage, quiet = float(curve.hit(1.0)), 1 / (1 + constants(radio).a)
    if coverage > quiet / 2:
        return []
    message = (
        f"With this noise the nearest site covers {coverage:.3g} of the users; Poisson sites "
        f"without noise cover {quiet:.3g}. Check the units: `noise_power_w` is in watts "
        "(−100 dBm is 1e-13), and `reference_loss_db` is the loss at 1 metre."
    )
    return [Notice("noise_dominates", message)]


def about_layout(curve: HitCurve, error: float) -> list[Notice]:
    coverage = float(curve.hit(1.0))
    if error <= 0.01 * coverage:
        return []
    message = (
        f"The layout's hit probabilities may be off by {error:.2g}, against a largest value of "
        f"{coverage:.2g}: users are covered only in small parts of its area. Upload it with a "
        "`bbox` around the area that it really serves."
    )
    return [Notice("layout_imprecise", message)]
