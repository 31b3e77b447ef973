"""The radio fields of a network: propagation, antennas, noise and what it takes to be covered."""

import math
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from app import limits
from app.radio_kinds import (
    MODELS,
    POWER_LAW,
    Antenna,
    Fading,
    Links,
    Propagation,
    Reception,
    has_closed_form,
)
from app.schemas import units
from app.schemas.common import WHOLE, fault
from app.schemas.described import ByChoice, Section, When, described

_MAX_THRESHOLD = 10 ** (limits.MAX_THRESHOLD_DB / 10)
_THERMAL_DBM_PER_HZ = -174.0
# The share of Shannon's rate that a real link reaches, and the least SINR at which it works.
_EFFICIENCY = 0.6
_LEAST_THRESHOLD = 0.1

_LINKS, _RECEPTION = Links(), Reception()
_BEYOND_PAPER = When("propagation", tuple(name for name in MODELS if name != POWER_LAW))
_SECTORS = When("antenna", ("sector",))


def _by_model(name: str) -> dict[str, Any]:
    """A field's condition and default, from the propagation models that read it."""
    each = {key: getattr(its.usual, name) for key, its in MODELS.items() if name in its.fields}
    default, *others = set(each.values())
    when = When("propagation", tuple(each))
    return {"when": when, "default": ByChoice("propagation", each) if others else default}


WITH_HEIGHTS: When = _by_model("site_height_m")["when"]


def watts(dbm: float) -> float:
    return math.pow(10, (dbm - 30) / 10)


class RadioSetting(Section):
    """How signals travel and what it takes to be covered."""

    # fmt: off
    propagation: Propagation | None = described(
        "Propagation", "How a site's mean power falls with distance: "
        + "; ".join(f"`{name}`, {model.label}" for name, model in MODELS.items()) + ".",
        default=POWER_LAW, choices={name: model.label for name, model in MODELS.items()},
    )
    path_loss_exponent: float | None = described(
        "Path loss exponent", "Received power falls as distance to the power −α.",
        ge=limits.MIN_PATH_LOSS_EXPONENT, le=limits.MAX_PATH_LOSS_EXPONENT,
        symbol="α", published=True, **_by_model("path_loss_exponent"),
    )
    sinr_threshold: float | None = described(
        "Least usable SINR as a ratio", "The least SINR that serves a video, as a ratio (not dB).",
        default=_RECEPTION.sinr_threshold, ge=1 / _MAX_THRESHOLD, le=_MAX_THRESHOLD, symbol="δ",
        echoed=True,
    )
    sinr_threshold_db: float | None = described(
        "Least usable SINR", "The least SINR that serves a video.", units.DB,
        ge=-limits.MAX_THRESHOLD_DB, le=limits.MAX_THRESHOLD_DB, replaces=("sinr_threshold",),
        symbol="δ",
    )
    bitrate_mbps: float | None = described(
        "Bit rate of a stream", "It sets the threshold: δ = 2^(streams × rate / (0.6 × bandwidth)) "
        "− 1, and at least 0.1. It needs a bandwidth.", units.MBPS,
        ge=1e-3, le=1e5, replaces=("sinr_threshold", "sinr_threshold_db"),
    )
    streams_per_site: float | None = described(
        "Streams at once", "The streams that share the bandwidth.", units.COUNT.per("site"),
        default=1.0, ge=1, le=1e5, when=When("bitrate_mbps"), echoed=True,
    )
    tx_power_w: float | None = described(
        "Transmit power", "The power of each site or sector. It matters only with noise, or beside "
        "sites that have their own.", units.WATTS, default=_LINKS.tx_power_w, ge=1e-6, le=1e6,
        hint="For each sector; it counts only against noise. You can type dBm.", symbol="P",
        published=True,
    )
    tx_power_dbm: float | None = described(
        "Transmit power in dBm", "The power of each site or sector.", units.DBM,
        ge=-30, le=90, replaces=("tx_power_w",), symbol="P",
    )
    noise_power_w: float | None = described(
        "Noise power", "The noise at the user; −100 dBm is 1e-13. With 0, the paper's case, only "
        "interference counts.", units.WATTS,
        default=ByChoice("propagation", {POWER_LAW: 0.0}), ge=0, le=1, symbol="σ²",
        hint="With 0, only interference counts. You can type dBm.", published=True,
    )
    bandwidth_mhz: float | None = described(
        "Bandwidth", "The carrier's bandwidth. The noise is −174 dBm/Hz over it, plus the noise "
        "figure.", units.MHZ, ge=1e-3, le=1e4, replaces=("noise_power_w",), echoed=True,
        default=ByChoice("propagation", dict.fromkeys(_BEYOND_PAPER.values, 20.0)),
    )
    noise_figure_db: float | None = described(
        "Noise figure", "The noise that the receiver adds.", units.DB,
        default=9.0, ge=0, le=50, when=When("bandwidth_mhz"), echoed=True,
    )
    reference_loss_db: float | None = described(
        "Path loss at 1 metre", "It matters only with noise.", units.DB,
        ge=-100, le=200, symbol="L", published=True, **_by_model("reference_loss_db"),
    )
    shadowing_db: float | None = described(
        "Shadowing", "The standard deviation of a log-normal factor on each link.", units.DB,
        ge=0, le=20, **_by_model("shadowing_db"),
    )
    frequency_ghz: float | None = described(
        "Frequency", "The carrier's frequency.", units.GHZ,
        ge=0.05, le=300, echoed=True, **_by_model("frequency_ghz"),
    )
    site_height_m: float | None = described(
        "Site height", "The antennas' height above the ground. A layout's own heights come first.",
        units.METRES, ge=1, le=1000, echoed=True, **_by_model("site_height_m"),
    )
    indoor_share: float | None = described(
        "Users indoors", "The share of the users who are indoors.", units.SHARE,
        ge=0, le=1, echoed=True, **_by_model("indoor_share"),
    )
    high_loss_share: float | None = described(
        "Indoor users behind high-loss walls", "The share of the indoor users who are behind "
        "concrete and coated glass.", units.SHARE,
        ge=0, le=1, echoed=True, **_by_model("high_loss_share"),
    )
    antenna: Antenna | None = described(
        "Antennas", "`sector` is 3GPP's pattern, facing 0°, 120° and 240° unless the layout has "
        "its own azimuths. It needs a model with heights.", default=_LINKS.antenna,
        choices={"omni": "Omnidirectional", "sector": "Sectors"}, echoed=_BEYOND_PAPER,
    )
    antenna_gain_dbi: float | None = described(
        "Extra antenna gain", "A gain on top of either pattern. The sector's pattern has its own "
        "already: 18 dBi with 10 elements.", units.DBI,
        default=_LINKS.antenna_gain_dbi, ge=-50, le=50, echoed=_BEYOND_PAPER,
    )
    antenna_elements: Annotated[int, Field(ge=1, le=64), WHOLE] | None = described(
        "Elements in a sector's column", "They stand one above another, and narrow the beam.",
        units.Unit("elements", is_whole=True), default=_LINKS.antenna_elements, when=_SECTORS,
        echoed=True,
    )
    downtilt_deg: float | None = described(
        "Downtilt", "The column's electrical tilt below the horizon.", units.DEGREES,
        default=_LINKS.downtilt_deg, ge=-90, le=90, when=_SECTORS, echoed=True,
    )
    load: float | None = described(
        "Load", "The chance that each other transmitter is on, independently. 0 needs noise.",
        units.SHARE, default=_RECEPTION.load, ge=0, le=1,
        hint="The share of the time that other transmitters are on.", echoed=_BEYOND_PAPER,
    )
    fading: Fading | None = described(
        "Fading", "`none` compares mean powers, with the interference times `load` (3GPP's "
        "geometry).", default=_RECEPTION.fading,
        choices={"rayleigh": "Rayleigh", "none": "None: mean powers"}, echoed=_BEYOND_PAPER,
    )
    handover_margin_db: float | None = described(
        "Handover margin", "The own-cell rule. A user's own site, the strongest on average, serves "
        "whatever it holds. Another site serves only if its mean power is within this margin of "
        "the own site's and its SINR reaches the threshold. Without it the paper's rule holds: any "
        "site may serve, and every hit must reach the threshold.", units.DB, ge=0, le=30,
        hint="0 keeps users on their own cell, as real networks do. Blank is the paper's rule.",
    )
    # fmt: on

    @property
    def has_closed_form(self) -> bool:
        return has_closed_form(self.propagation, self.antenna, self.fading, self.handover_margin_db)

    @property
    def has_formula(self) -> bool:
        """Whether the hit curve of Poisson sites needs no kernel. At a margin of 0, h(p) = p."""
        return self.has_closed_form or self.handover_margin_db == 0

    @property
    def threshold(self) -> float:
        """δ as a ratio, however it was given."""
        if self.bitrate_mbps is None:
            return self.sinr_threshold or math.pow(10, (self.sinr_threshold_db or 0) / 10)
        return max(math.expm1(math.log(2) * self._bits_per_hertz()), _LEAST_THRESHOLD)

    @property
    def noise_w(self) -> float:
        if self.bandwidth_mhz is None:
            return self.noise_power_w or 0.0
        return 1e6 * self.bandwidth_mhz * watts(_THERMAL_DBM_PER_HZ + (self.noise_figure_db or 0))

    @property
    def power_w(self) -> float:
        return self.tx_power_w or watts(self.tx_power_dbm or 0)

    @model_validator(mode="after")
    def _can_serve(self) -> Self:
        if self.antenna == "sector" and not self._holds(WITH_HEIGHTS):
            raise fault(f"sectors need {WITH_HEIGHTS}", at="antenna")
        if self.load == 0 and not self.noise_w:
            raise fault(
                "with no load and no noise every site would cover every user, however far; raise "
                "the load, or add noise with `bandwidth_mhz`",
                at="load",
            )
        if self.bitrate_mbps is None:
            return self
        if self.bandwidth_mhz is None:
            raise fault(
                "a bit rate needs `bandwidth_mhz`, which takes the place of `noise_power_w`",
                at="bitrate_mbps",
            )
        if (excess := self._bits_per_hertz() / math.log2(1 + _MAX_THRESHOLD)) > 1:
            raise fault(
                f"these streams need an SINR above {limits.MAX_THRESHOLD_DB:g} dB: "
                f"{self.bandwidth_mhz:g} MHz carries at most {self.bitrate_mbps / excess:.3g} "
                "Mbit/s for each of them",
                at="bitrate_mbps",
            )
        return self

    def _bits_per_hertz(self) -> float:
        rate = (self.streams_per_site or 1) * (self.bitrate_mbps or 0)
        return rate / (_EFFICIENCY * (self.bandwidth_mhz or 1))
