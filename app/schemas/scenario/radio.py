"""The radio fields of a network: propagation, antennas, noise and what it takes to be covered."""

import math
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from app import limits
from app.radio_kinds import Antenna, Fading, Propagation, has_closed_form
from app.schemas.common import WHOLE, RequestModel, fault

SITE_HEIGHTS_M = {"umi": 10.0, "uma": 25.0}

_MAX_THRESHOLD = 10 ** (limits.MAX_THRESHOLD_DB / 10)
_THERMAL_DBM_PER_HZ = -174.0
# The share of Shannon's rate that a real link reaches, and the least SINR at which it works.
_EFFICIENCY = 0.6
_LEAST_THRESHOLD = 0.1

_POWER_LAW = {"path_loss_exponent": 4.0, "reference_loss_db": 0.0}
_URBAN = {"frequency_ghz": 3.5, "indoor_share": 0.8, "high_loss_share": 0.5}
_SECTOR = {"antenna_elements": 10, "downtilt_deg": 12.0}
_GENERAL = {"antenna": "omni", "antenna_gain_dbi": 0.0, "load": 1.0, "fading": "rayleigh"}


def optional(description: str, default: object = None, **bounds: Any) -> Any:
    """A field that ends up None wherever the chosen model has no use for it."""
    return Field(default, description=description, **bounds)


def watts(dbm: float) -> float:
    return math.pow(10, (dbm - 30) / 10)


class RadioSetting(RequestModel):
    """How signals travel and what it takes to be covered."""

    propagation: Propagation | None = optional(
        "`power_law` (the paper, and the default), or 3GPP TR 38.901's urban micro in a street "
        "canyon (`umi`) or urban macro (`uma`)."
    )
    path_loss_exponent: float | None = optional(
        "α, under `power_law`: received power falls as distance to the power −α. No unit.",
        4.0,
        ge=limits.MIN_PATH_LOSS_EXPONENT,
        le=limits.MAX_PATH_LOSS_EXPONENT,
    )
    sinr_threshold: float | None = optional(
        "δ: the least SINR that serves a video, as a ratio (not dB). 0.01 unless this, "
        "`sinr_threshold_db` or `bitrate_mbps` is given.",
        ge=1 / _MAX_THRESHOLD,
        le=_MAX_THRESHOLD,
    )
    sinr_threshold_db: float | None = optional(
        "δ in dB, in place of `sinr_threshold`.",
        ge=-limits.MAX_THRESHOLD_DB,
        le=limits.MAX_THRESHOLD_DB,
    )
    bitrate_mbps: float | None = optional(
        "A stream's bit rate, in Mbit/s, in place of a threshold: δ = 2^(streams × rate / "
        "(0.6 × bandwidth)) − 1, and at least 0.1.",
        ge=1e-3,
        le=1e5,
    )
    streams_per_site: float | None = optional(
        "With `bitrate_mbps`: the streams that share the bandwidth at once; 1 by default.",
        ge=1,
        le=1e5,
    )
    tx_power_w: float | None = optional(
        "P: the transmit power of each site or sector, in watts. It matters only with noise, or "
        "beside sites that have their own.",
        2.0,
        ge=1e-6,
        le=1e6,
    )
    tx_power_dbm: float | None = optional("P in dBm, in place of `tx_power_w`.", ge=-30, le=90)
    noise_power_w: float | None = optional(
        "σ²: noise power at the user, in watts (−100 dBm is 1e-13). With 0, the paper's case, "
        "only interference counts. Under `umi` and `uma` the default is the bandwidth's noise.",
        0.0,
        ge=0,
        le=1,
    )
    bandwidth_mhz: float | None = optional(
        "The carrier's bandwidth, in MHz, in place of `noise_power_w`: the noise is −174 dBm/Hz "
        "plus the noise figure. 20 by default under `umi` and `uma`.",
        ge=1e-3,
        le=1e4,
    )
    noise_figure_db: float | None = optional(
        "With a bandwidth: the receiver's noise figure, in dB; 9 by default.", ge=0, le=50
    )
    reference_loss_db: float | None = optional(
        "L, under `power_law`: the path loss at 1 metre, in dB. It matters only with noise.",
        0.0,
        ge=-100,
        le=200,
    )
    shadowing_db: float | None = optional(
        "Under `power_law`: the standard deviation, in dB, of a log-normal factor on each link; "
        "0 by default.",
        ge=0,
        le=20,
    )
    frequency_ghz: float | None = optional(
        "Under `umi` and `uma`: the carrier's frequency, in GHz; 3.5 by default.", ge=0.05, le=300
    )
    site_height_m: float | None = optional(
        "Under `umi` and `uma`: the antennas' height above ground, in metres; by default 10 and "
        "25. A layout's own heights come first.",
        ge=1,
        le=1000,
    )
    indoor_share: float | None = optional(
        "Under `umi` and `uma`: the share of users who are indoors; 0.8 by default.", ge=0, le=1
    )
    high_loss_share: float | None = optional(
        "Under `umi` and `uma`: the share of indoor users behind high-loss walls (concrete and "
        "coated glass); 0.5 by default.",
        ge=0,
        le=1,
    )
    antenna: Antenna | None = optional(
        "`omni` (the default), or under `umi` and `uma` also `sector`: 3GPP's pattern, facing 0°, "
        "120° and 240° unless the layout has its own azimuths."
    )
    antenna_gain_dbi: float | None = optional(
        "A gain, in dB, on top of either pattern; 0 by default. The sector's pattern has its own "
        "gain already: 18 dBi with 10 elements.",
        ge=-50,
        le=50,
    )
    antenna_elements: Annotated[int, Field(ge=1, le=64), WHOLE] | None = optional(
        "With sectors: the elements in a sector's vertical column; 10 by default."
    )
    downtilt_deg: float | None = optional(
        "With sectors: the column's electrical tilt below the horizon, in degrees; 12 by default.",
        ge=-90,
        le=90,
    )
    load: float | None = optional(
        "The chance that each other transmitter is on, independently; 1 by default.", ge=0, le=1
    )
    fading: Fading | None = optional(
        "`rayleigh` (the default), or `none` to compare mean powers, with the interference times "
        "`load` (3GPP's geometry)."
    )

    @property
    def is_urban(self) -> bool:
        return self.propagation in SITE_HEIGHTS_M

    @property
    def has_closed_form(self) -> bool:
        return has_closed_form(self.propagation, self.antenna, self.fading)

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
    def _one_radio(self) -> Self:
        if self.is_urban:
            self._drop_defaults(*_POWER_LAW)
            self._refuse([*_POWER_LAW, "shadowing_db"], "`propagation` to be `power_law`")
            height = SITE_HEIGHTS_M[str(self.propagation)]
            self._default(_URBAN | _GENERAL | {"site_height_m": height})
        else:
            self._refuse([*_URBAN, "site_height_m"], "`propagation` to be `umi` or `uma`")
            if self.antenna == "sector":
                raise fault("sectors need `propagation` to be `umi` or `uma`", at="antenna")
            self._default(_POWER_LAW)
        if self.antenna == "sector":
            self._default(_SECTOR)
        else:
            self._refuse([*_SECTOR], "`antenna` to be `sector`")
        if self.tx_power_dbm is None:
            self._default({"tx_power_w": 2.0})
        else:
            self._drop_defaults("tx_power_w")
            self._at_most_one("tx_power_w", "tx_power_dbm")
        self._settle_noise()
        self._settle_threshold()
        return self

    def _settle_noise(self) -> None:
        if self.is_urban or self.bandwidth_mhz is not None or self.noise_figure_db is not None:
            self._drop_defaults("noise_power_w")
        if self.noise_power_w is not None:
            self._at_most_one("noise_power_w", "bandwidth_mhz")
            self._at_most_one("noise_power_w", "noise_figure_db")
        elif self.is_urban or self.bandwidth_mhz is not None:
            self._default({"bandwidth_mhz": 20.0, "noise_figure_db": 9.0})
        else:
            self._refuse(["noise_figure_db"], "`bandwidth_mhz`")
            self._fill("noise_power_w", 0.0)
        if self.load == 0 and not self.noise_w:
            raise fault(
                "with no load and no noise every site would cover every user, however far; raise "
                "the load, or add noise with `bandwidth_mhz`",
                at="load",
            )

    def _settle_threshold(self) -> None:
        self._at_most_one("sinr_threshold", "sinr_threshold_db", "bitrate_mbps")
        if self.bitrate_mbps is None:
            self._refuse(["streams_per_site"], "`bitrate_mbps`")
            if self.sinr_threshold_db is None:
                self._default({"sinr_threshold": 0.01})
            return
        if self.bandwidth_mhz is None:
            raise fault(
                "a bit rate needs `bandwidth_mhz`, which takes the place of `noise_power_w`",
                at="bitrate_mbps",
            )
        self._default({"streams_per_site": 1.0})
        if (excess := self._bits_per_hertz() / math.log2(1 + _MAX_THRESHOLD)) > 1:
            raise fault(
                f"these streams need an SINR above {limits.MAX_THRESHOLD_DB:g} dB: "
                f"{self.bandwidth_mhz:g} MHz carries at most {self.bitrate_mbps / excess:.3g} "
                "Mbit/s for each of them",
                at="bitrate_mbps",
            )

    def _bits_per_hertz(self) -> float:
        rate = (self.streams_per_site or 1) * (self.bitrate_mbps or 0)
        return rate / (_EFFICIENCY * (self.bandwidth_mhz or 1))

    def _default(self, defaults: dict[str, Any]) -> None:
        for name, value in defaults.items():
            if self.__dict__[name] is None:
                self._fill(name, value)

    def _drop_defaults(self, *names: str) -> None:
        for name in names:
            if name not in self.model_fields_set:
                self._fill(name, None)

    def _refuse(self, names: list[str], need: str) -> None:
        for name in names:
            if self.__dict__[name] is not None:
                raise fault(f"{name} would have no effect: it needs {need}", at=name)
