"""What the columns of a site list are called, other than its coordinates."""

import re

from app.ingest.vocabulary import Words, words

HEIGHT = Words(
    "height heights ht hgt hght agl antennaht antht antheight hauteur höhe hoehe antennenhöhe "
    "masthöhe altura altezza hoogte wysokość výška höjd høyde højde korkeus yükseklik высота 挂高 "
    "站高 高度 地上高 높이"
)
# Usually above the sea, though some registers use these words for the antenna's height.
ALTITUDE = Words("altitude alt altitud elevation elev ele amsl asl msl cota quota 海拔 標高")
POWER = Words(
    "power pwr txpower txpwr maxpwr eirp erp pire puissance leistung sendeleistung potencia "
    "potenza vermogen moc výkon effekt teho güç мощность 功率 出力 電力 출력 dbm dbw watts"
)
RADIATED = Words("eirp erp pire par")
AZIMUTH = Words(
    "azimuth azimuths azimut azimute azymut acimut az azi azim azm bearing orientation "
    "orientación hauptstrahlrichtung hoofdstraalrichting азимут 方位角 方向角 방위각"
)
FACING = Words("direction dir heading facing richtung dirección direzione kierunek")
TRAFFIC = Words(
    "traffic trafic tráfico tráfego traffico verkehr ruch трафик sessions users subscribers "
    "connections requests volume usage erlang erlangs erl throughput payload bytes mb gb tb "
    "流量 话务量 用户数 トラフィック 트래픽"
)
SITE = Words(
    "site sites station stations mast tower pole node enodeb enb gnodeb gnb nodeb bts bs sitio "
    "sito estación estação stazione standort stacji stacja support sup sta emplazamiento "
    "impianto станция станции бс 站 基地局 기지국"
)
CELL = Words("cell sector secteur antenna antenne cid ci eci 小区")
CODE = Words(
    "id code ref reference no nr num number numéro nummer código codice cod kod key label uid "
    "identifier identifiant opref kennung номер код 编号 编码 号 番号"
)
_NESTING = re.compile(r"^(?:attributes|properties|fields|tags)\.")
_MEASURES = Words(
    "tilt downtilt freq frequency band bandwidth mhz ghz gain range radius accuracy samples "
    "signal rsrp rssi speed date time year price cost area population zip postcode phone index "
    "mcc mnc lac tac pci earfcn created updated timestamp count sectors bands"
)


def names_other_quantity(name: str) -> bool:
    """Whether a name says that its numbers are something other than a position."""
    kinds = (HEIGHT, ALTITUDE, POWER, AZIMUTH, FACING, TRAFFIC, CODE, _MEASURES)
    return any(kind.within(name) for kind in kinds) or names_power(name)


def names_power(name: str) -> bool:
    return POWER.within(name) or any(
        word.startswith("power") or word.endswith(("power", "dbm", "dbw")) for word in words(name)
    )


def own_name(name: str) -> str:
    """A column's name without the object that a JSON file nests it in."""
    return _NESTING.sub("", name)
