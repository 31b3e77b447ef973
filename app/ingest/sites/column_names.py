"""What the columns of a site list are called, other than its coordinates."""

import re

from app.ingest import vocabulary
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
COST = Words(
    "cost costs price prices tariff fee charge opex kosten preis coût coûts prix tarif coste costo "
    "custo precio preço prezzo prijs koszt cena kostnad pris стоимость цена "
    "transportkosten backhaulkosten anbindungskosten 成本 费用 单价 単価 비용"
)
BACKHAUL = Words(
    "backhaul bh transport transmission transit link collecte anbindung transporte trasporto 回传"
)
RESIDENTS = (
    "pop population popul people persons residents inhabitants households einwohner bevölkerung "
    "habitants habitantes población abitanti popolazione população inwoners ludność befolkning "
    "население 人口 인구 "
)
SITE = Words(
    "site sites station stations mast tower pole node enodeb enb gnodeb gnb nodeb bts bs sitio "
    "sito estación estação stazione standort stacji stacja support sup sta emplazamiento "
    "impianto станция станции бс 站 基地局 기지국"
)
CELL = Words("cell sector secteur antenna antenne cid ci eci 小区")
# A census has cells and sectors too.
ANTENNA = Words("antenna antennas antenne antennes antena antenas sectors cid eci pci")
CODE = Words(
    "id code ref reference no nr num number numéro nummer código codice cod kod key label uid "
    "identifier identifiant opref kennung номер код 编号 编码 号 番号"
)
_RUN_TOGETHER = re.compile(
    r"(site|station|tower|mast|cell|sector|[eg]?nodeb|[eg]nb|bts|bs|op)(id|code|name|ref|no)"
)
_NAME = Words("名 名称")
_NOT_A_LABEL = Words(
    "type typ class status owner operator area zone region postal post zip country state city "
    "address vendor nature height"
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


def names_site(name: str) -> bool:
    """Whether a column is named as the site's id or name, and not as a row's or a cell's."""
    return label_rank(name) in (3, 5, 6)


def label_rank(name: str) -> int:
    """From 6 for a site's id, through a plain id and a name, to 1 for a cell's; else 0."""
    name = " ".join(_RUN_TOGETHER.sub(r"\1 \2", word) for word in words(own_name(name)))
    code, title = CODE.within(name), vocabulary.TITLE.within(name) or _NAME.within(name)
    if _NOT_A_LABEL.within(name):
        return 0
    if name in ("label", "op ref") or (SITE.within(name) and code):
        return 6
    if SITE.make_up(name):
        return 5
    if CODE.make_up(name):
        return 4
    if SITE.within(name) and title:
        return 3
    if vocabulary.TITLE.make_up(name):
        return 2
    return int(name == "osm id" or (CELL.within(name) and (code or title)))


def own_name(name: str) -> str:
    """A column's name without the object that a JSON file nests it in."""
    return _NESTING.sub("", name)
