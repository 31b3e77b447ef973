"""The warnings about a network's radio and sites."""

import numpy as np

from app.codes import Warn
from app.core.radio.model import Links, RadioModel
from app.radio_kinds import MODELS
from app.schemas.common import Notice
from app.schemas.scenario.network import Network
from app.schemas.scenario.radio import WITH_HEIGHTS
from app.services.scenario.ground import SitesAndUsers
from app.services.scenario.methods import MeasuredCurve, Method

# The shares of a rare video's hits that noise must cost to limit the network, or to be mentioned.
NOISE_LIMITED = 0.5
_NOISE_MATTERS = 0.1
# No receiver has this much noise: −60 dBm is the thermal noise of 250 GHz.
_IMPLAUSIBLE_NOISE_W = 1e-9

_HEIGHT_TOLERANCE = 0.2


def about_network(
    network: Network, method: Method, model: RadioModel, measured: MeasuredCurve
) -> list[Notice]:
    return [
        *_about_noise(model, measured),
        *method.check(network, measured),
        *_about_standard(method.ground, model.links),
        *_about_site_values(method.ground, model.links),
        *method.ground.users.warnings,
    ]


def _about_noise(model: RadioModel, measured: MeasuredCurve) -> list[Notice]:
    if measured.noise_loss < _NOISE_MATTERS:
        return []
    lost = f"up to {measured.noise_loss:.0%} of the cache hits"
    if model.reception.handover_margin_db is not None:
        lost += ", all at sites other than a user's own"
    if measured.noise_loss < NOISE_LIMITED:
        message = (
            f"Weak signals lose {lost}. The profit allows for that, so it depends somewhat on "
            "`tx_power_w`: check that it is your network's."
        )
        return [Notice(Warn.noise_matters, message)]
    message = f"Weak signals lose {lost}"
    if model.reception.handover_margin_db is None:
        message += f", and only {float(measured.curve.hit(1.0)):.1%} of the users can reach a cache"
    message += (
        ". The profit depends heavily on the radio, so check `tx_power_w`, the antenna gain and "
        "the losses before you rely on it."
    )
    if model.reception.noise_power_w > _IMPLAUSIBLE_NOISE_W:
        message += " Real receivers have far less noise: −100 dBm is a `noise_power_w` of 1e-13."
    return [Notice(Warn.noise_dominates, message)]


def _about_standard(ground: SitesAndUsers, links: Links) -> list[Notice]:
    if (kind := MODELS[links.propagation]).standard is None:
        return []
    departures, (document, lowest, highest) = [], kind.standard
    if not lowest <= links.frequency_ghz <= highest:
        departures.append(f"{lowest:g} to {highest:g} GHz, not {links.frequency_ghz:g}")
    own = ground.layout.heights_m if ground.layout else None
    heights = np.nan_to_num([np.nan] if own is None else own, nan=links.site_height_m)
    usual = kind.usual.site_height_m
    unusual = np.count_nonzero(np.abs(heights - usual) > _HEIGHT_TOLERANCE * usual)
    if unusual and "site_height_m" in kind.fields:
        found = (
            f"not {links.site_height_m:g} m"
            if own is None
            else f"and {unusual:,} of the {len(own):,} sites differ from that by over a fifth"
        )
        departures.append(f"antennas {usual:g} m high, {found}")
    if not departures:
        return []
    message = (
        f"The radio model ({document}) was measured for {', and for '.join(departures)}. It is "
        "used all the same, so the hits are less certain than usual, by an unknown amount. Check "
        "those figures, or compare the profit under another `propagation`."
    )
    return [Notice(Warn.outside_standard, message)]


def _about_site_values(ground: SitesAndUsers, links: Links) -> list[Notice]:
    if (layout := ground.layout) is None:
        return []
    unused = []
    if layout.heights_m is not None and links.propagation not in WITH_HEIGHTS.values:
        unused.append(f"The site list's heights are ignored. To use them, set {WITH_HEIGHTS}.")
    if layout.azimuths_deg is not None and links.antenna != "sector":
        unused.append("The site list's azimuths are ignored. To use them, set `antenna=sector`.")
    return [Notice(Warn.site_values_unused, " ".join(unused))] if unused else []
