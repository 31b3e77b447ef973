"""The warnings about a network's radio and sites."""

import math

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
        *_about_noise(method.ground, model, measured),
        *method.check(network, measured),
        *_about_standard(method.ground, model.links),
        *_about_site_values(method.ground, model.links),
        *method.ground.users.warnings,
    ]


def _about_noise(ground: SitesAndUsers, model: RadioModel, measured: MeasuredCurve) -> list[Notice]:
    if measured.noise_loss < _NOISE_MATTERS:
        return []
    noise = model.reception.noise_power_w
    cost = (
        f"noise of {10 * math.log10(noise) + 30:.1f} dBm costs a video that few sites hold "
        f"{measured.noise_loss:.0%} of its hits, and videos that many hold less."
    )
    if model.reception.handover_margin_db is not None:
        cost += " Only hits at sites other than a user's own are lost."
    else:
        site = "site" if ground.equipped is None else "site with a cache"
        cost += f" The strongest {site} covers {float(measured.curve.hit(1.0)):.1%} of the users."
    if measured.noise_loss < NOISE_LIMITED:
        message = f"Interference limits this network more than noise, but {cost}"
        return [Notice(Warn.noise_matters, f"{message} More power would still raise the profit.")]
    message = (
        f"Noise limits this network more than interference: {cost} The profit depends on the "
        "transmit power, the antenna gain and the losses, so check those first."
    )
    if noise > _IMPLAUSIBLE_NOISE_W:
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
        f"{document} states this model for {', and for '.join(departures)}. Its formulas "
        "are used all the same, beyond the measurements behind them."
    )
    return [Notice(Warn.outside_standard, message)]


def _about_site_values(ground: SitesAndUsers, links: Links) -> list[Notice]:
    if (layout := ground.layout) is None:
        return []
    unused = []
    if layout.heights_m is not None and links.propagation not in WITH_HEIGHTS.values:
        unused.append(f"The layout's heights count only with {WITH_HEIGHTS}.")
    if layout.azimuths_deg is not None and links.antenna != "sector":
        unused.append("The layout's azimuths count only with `antenna=sector`.")
    return [Notice(Warn.site_values_unused, " ".join(unused))] if unused else []
