"""The kinds of radio and their defaults. The schemas read them, and load without NumPy."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

POWER_LAW = "power_law"
Antenna = Literal["omni", "sector"]
Fading = Literal["rayleigh", "none"]


@dataclass(frozen=True, slots=True)
class Links:
    """All that decides the mean power from a site to a user.

    `MODELS` says which fields each `propagation` reads. A layout's own heights and powers take the
    place of the ones here.
    """

    propagation: str = POWER_LAW
    path_loss_exponent: float = 4.0
    reference_loss_db: float = 0.0
    shadowing_db: float = 0.0
    frequency_ghz: float = 3.5
    site_height_m: float = 10.0
    indoor_share: float = 0.8
    high_loss_share: float = 0.5
    antenna: Antenna = "omni"
    antenna_gain_dbi: float = 0.0
    antenna_elements: int = 10
    downtilt_deg: float = 12.0
    tx_power_w: float = 2.0

    @property
    def shadowing_density_factor(self) -> float:
        """E[S^(2/α)]: under the power law, shadowing makes Poisson sites seem this much denser."""
        return math.exp(2 * (self.shadowing_db * math.log(10) / 10 / self.path_loss_exponent) ** 2)


@dataclass(frozen=True, slots=True)
class Reception:
    """What it takes to be served. `load` is the chance that each other transmitter is on.

    With a `handover_margin_db`, a user's own site always serves, and another only within that
    margin of it. Without one, any site serves that covers the user, as in the paper.
    """

    sinr_threshold: float = 0.01
    noise_power_w: float = 0.0
    load: float = 1.0
    fading: Fading = "rayleigh"
    handover_margin_db: float | None = None


class Model(NamedTuple):
    """A propagation model, whose mathematics is the `module` of `app.sim.links.models`."""

    label: str
    module: str
    fields: tuple[str, ...]
    """Of the fields that depend on the model, those that it reads."""
    usual: Links = Links()
    """Their defaults. If it does not read `path_loss_exponent`, that is its typical exponent."""
    standard: tuple[str, float, float] | None = None
    """The document that states it, for the usual height, and from and to how many GHz."""


_PAPER = "path_loss_exponent", "reference_loss_db", "shadowing_db"
_URBAN = "frequency_ghz", "site_height_m", "indoor_share", "high_loss_share"
_STREET = Links(path_loss_exponent=3.53)
_ROOFTOP = Links(path_loss_exponent=3.908, site_height_m=25.0)
_TR_38901 = "TR 38.901", 0.5, 100.0

MODELS = {
    POWER_LAW: Model("Power law (the paper)", "power_law", _PAPER),
    "umi": Model("Street (3GPP urban micro)", "urban", _URBAN, _STREET, _TR_38901),
    "uma": Model("Rooftop (3GPP urban macro)", "urban", _URBAN, _ROOFTOP, _TR_38901),
}

if TYPE_CHECKING:
    Propagation = str
else:
    Propagation = Literal[tuple(MODELS)]


def has_closed_form(
    propagation: Propagation | None,
    antenna: Antenna | None,
    fading: Fading | None,
    handover_margin_db: float | None,
) -> bool:
    """Whether the paper's formulas hold on Poisson sites. None stands for the paper's kind."""
    return (
        propagation in (None, POWER_LAW)
        and antenna in (None, "omni")
        and fading in (None, "rayleigh")
        and handover_margin_db is None
    )
