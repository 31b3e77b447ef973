"""What columns are called in the main European languages, compared without case or accents."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache

_UNDECOMPOSED = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "ı": "i", "æ": "ae", "%": " percent "})
# Joiners are left to `_INVISIBLE`: they shape Persian words and emoji, so titles keep them.
UNSEEN = (
    "\x00-\x08\x0e-\x1b\x7f\xad\u034f\u061c\u180e\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\ufeff"
)
_INVISIBLE = re.compile(f"[{UNSEEN}\u200c\u200d\ufe00-\ufe0f]")
_COMPOUND_LENGTH = 7
_MAX_NAME_LENGTH = 200
_FIRST_IDEOGRAPH = "\u2e80"
# Not inside the units kB and GiB.
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])(?!(?<=[ki])B\b)")
_ANGLE_PART = re.compile(r"(?<![a-z])(lat|long?|lng)(deg|min|sec|dir|hem|ns|ew)(?![a-z])")


def visible(text: str) -> str:
    """Text without soft hyphens, direction marks and other characters that nobody sees."""
    return text if text.isascii() and text.isprintable() else _INVISIBLE.sub("", text)


def fold(text: str) -> str:
    """Text without case, accents, invisible characters or surplus white space."""
    letters = unicodedata.normalize("NFKD", visible(text).casefold()).translate(_UNDECOMPOSED)
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


@lru_cache(4096)
def _words(name: str) -> tuple[str, ...]:
    spaced = _CAMEL_HUMP.sub(" ", visible(name))
    return tuple(re.findall(r"[^\W\d_]+", _ANGLE_PART.sub(r"\1 \2", fold(spaced))))


def words(name: str) -> tuple[str, ...]:
    """The words of a column name: "siteLat_WGS84" gives site, lat, wgs."""
    return _words(name[:_MAX_NAME_LENGTH])


class Words:
    """A set of words. Long ones and ideographs are also found in compounds like "Gesamtaufrufe"."""

    def __init__(self, text: str) -> None:
        self._all = frozenset(fold(text).split())
        self._long = [w for w in self._all if len(w) >= _COMPOUND_LENGTH or w >= _FIRST_IDEOGRAPH]

    def within(self, name: str) -> bool:
        return any(
            word in self._all or any(part in word for part in self._long) for word in words(name)
        )

    def make_up(self, name: str) -> bool:
        """Whether the name has words, and none but these."""
        found = words(name)
        return bool(found) and self._all.issuperset(found)


def _joined(*stems: str) -> str:
    """Short names as they appear run together with another word, as in "sitelat"."""
    before = ("site", "geo", "gps", "cell", "bs", "tx", "ant", "tower", "station", "dec", "wgs")
    names = [word + stem for word in before for stem in stems]
    return " ".join(names + [stem + word for stem in stems for word in ("dd", "dec", "wgs")])


# The parts of a header row: one test for each column that a reader is looking for.
Roles = Sequence[Callable[[str], bool]]

LATITUDE = Words(
    "lat latitude latitud latitudine latitudo lattitude breite breitengrad szerokość szer šířka "
    "šírka širina breedte breedtegraad breddegrad breiddegrad leveysaste szélesség enlem platuma "
    "leveys platums laiuskraad lintang широта ширина πλάτος 纬度 緯度 위도 " + _joined("lat")
)
LONGITUDE = Words(
    "lon lng long longitude longitud longitudine longtitude länge laenge längengrad laengengrad "
    "długość dług dł délka dĺžka dužina dolžina lengte lengtegraad længdegrad lengdegrad "
    "pituusaste hosszúság boylam ilguma garums pikkuskraad долгота довгота дължина μήκος 经度 "
    "経度 經度 경도 oosterlengte bujur pituus " + _joined("lon", "lng", "long")
)
NORTHING = Words("y northing north nord norte noord hochwert nordwert ycoord coordy utmy ykoord")
EASTING = Words("x easting east est este ost oost rechtswert ostwert xcoord coordx utmx xkoord")
POINT = Words(
    "coordinate coord coords coordonnées coordenadas coordinaten koordinate koordinater "
    "współrzędne souřadnice координаты position posición posizione location localisation "
    "ubicación standort lokalizacja geo geopoint point punkt geom geometry wkt gps latlon "
    "latlng latlong lonlat lnglat longlat"
)
# What may stand beside a lone "N" or "E" that names a coordinate, as in "E_LV95".
SYSTEM = Words("coord koord utm lv ch etrs wgs gk m")
SOUTH = Words("s south sur sul sud süd")
WEST = Words("w west oeste ouest ovest")
RADIANS = Words("rad radian radians")
DEGREES = Words("d dg deg degree degrees degré degrés grad grados graus gradi stopnie")
MINUTES = Words("m mn min minute minutes minuten minutos minuti minuty")
SECONDS = Words("s sc sec sek seg second seconds seconde secondes sekunden segundos sekundy")
_OPERATOR = Words(
    "operator operatora opérateur operador operadora operatore betreiber netzbetreiber carrier "
    "licensee exploitant provider prestadora entidade mno mnc net оператор"
)
_NOT_AN_OPERATOR = Words("freq frequency mhz band bandwidth power type date status")
_ANFR_AND_ARCEP_OPERATOR = {"adm_lb_nom", "nom_op", "code_op"}

TITLE = Words(
    "title titel titre título titolo tytuł název názov naslov cím otsikko başlık name nom nombre "
    "nome nazwa naam navn namn nimi név название назва наименование τίτλος 标题 名称 タイトル 제목 "
    "標題 名稱 片名 剧名 videotitel filmtitel videotitle videoname"
)
VIDEO = Words(
    "video film movie show series serie programme program content asset item episode película "
    "sendung wideo видео фильм 视频 影片 节目 動画 番組 동영상"
)
RETAILER = Words(
    "retailer service provider platform company brand operator vendor streamer app anbieter dienst "
    "plattform unternehmen händler fournisseur plateforme entreprise proveedor plataforma servicio "
    "serviço empresa fornitore piattaforma servizio azienda dostawca serwis platforma firma "
    "aanbieder tjänst сервис компания 平台"
)
# What many videos or retailers have in common, even when the column is called a name.
GROUP = Words(
    "channel genre category country region city artist uploader author studio parent device user "
    "kanal sender kategorie land chaîne catégorie pays canal categoría país kanał gatunek kraj"
)
# What a log or a report says about a viewing, and the addresses in it that are not the video's.
ATTRIBUTE = Words(
    "type typ mime format kind status state op operation method action event protocol version "
    "agent browser os referer referrer ip address client host server session query cookie time "
    "timestamp ts language quality resolution codec bytes latency elapsed offset ttl port zone"
)
ELSEWHERE = Words("referer referrer origin redirect location upstream thumbnail avatar profile")
PERIOD = Words(
    "date period year quarter month week day datum zeitraum jahr quartal monat période année "
    "trimestre mois fecha periodo año mes data anno mese ano rok miesiąc jaar maand дата год"
)
_AUDIENCE = (
    "viewers audience zuschauer kijkers téléspectateurs espectadores spettatori ascoltatori "
    "widzowie widownia"
)
AUDIENCE = Words(_AUDIENCE)
VIEWS = Words(
    "view views viewed viewcount viewings viewership plays playcount streams watched watch "
    "requests hits downloads popularity aufrufe abrufe ansichten wiedergaben vues "
    "visionnages lectures vistas visualizaciones reproducciones visitas visualizzazioni "
    "riproduzioni visualizações wyświetlenia wyświetleń odsłony odsłon odtworzenia weergaven "
    "visningar visninger katselukerrat zhlédnutí megtekintés vizualizări görüntüleme просмотры "
    "просмотров перегляди προβολές 播放量 播放数 播放數 播放次数 播放次數 观看量 观看数 观看次数 "
    "觀看次數 觀看數 点击量 点播量 浏览量 再生回数 再生数 視聴回数 視聴数 조회수 " + _AUDIENCE
)
SHARES = Words(
    "share shares subscribers subscriptions subs users customers members viewers audience traffic "
    "anteil marktanteil abonnenten nutzer kunden part parts pdm abonnés utilisateurs cuota "
    "participación suscriptores abonados usuarios quota abbonati utenti participação assinantes "
    "udział abonenci subskrybenci użytkownicy aandeel abonnees andel marknadsandel markedsandel "
    "podíl részesedés доля подписчики 份额 占比 用户数 会员数 シェア 점유율"
)
AMOUNT = Words(
    "count counts total hours minutes value weight percent pct anzahl stunden prozent heures "
    "cantidad horas porcentaje ore conteggio liczba aantal antal počet количество"
)
# Words that rule a column out as a count, and words that do so unless it is also named as one.
NEVER_A_COUNT = Words(
    "id ids uid key rank rang ranking rango platz index idx code isbn ean rate price preis prix "
    "precio growth change ratio reviewers status port"
)
AVERAGE = Words("avg average mean durchschnitt mittelwert moyenne promedio média średnia среднее")
SELDOM_A_COUNT = Words(
    "no nr num lp pos position row unnamed year jahr année año anno ano rok jaar år год date datum "
    "fecha data day week month quarter timestamp season episode runtime duration length dauer "
    "durée size bitrate rating score age zip postcode phone founded released launched usd eur"
)
MOMENT = Words("last first date since at on letzte zuletzt dernière última")
IDENTIFIER = Words("id uid key code isbn ean url")
BYTES = Words("bytes byte octets")
TOTAL = Words("total totals totale totaal gesamt gesamtsumme summe razem итого 总计 合计 合計 총계")
# What people write in place of a number that they do not have.
NO_VALUE = Words(
    "n a na nan d nd k ka s o null none nil no not data value available applicable unknown missing "
    "pending tbd tba tbc x error div ref name num unbekannt keine angabe inconnu nc brak danych"
)
REMAINDER = Words(
    "other others rest remaining andere sonstige übrige autres otros otras altri outros inne "
    "pozostałe pozostali overige övriga другие прочие"
)
# What may stand beside "other" or "total" in a row that is not a single video or retailer.
MANY = Words(
    "all alle titles videos shows movies films programmes programs services providers platforms "
    "retailers anbieter"
)


def names_operator(name: str) -> bool:
    usual = _OPERATOR.within(name) and not _NOT_AN_OPERATOR.within(name)
    return usual or name.lower() in _ANFR_AND_ARCEP_OPERATOR


def is_known(word: str) -> bool:
    """Whether a word is a usual name for a column that some reader looks for."""
    return any(names.within(word) for names in (LATITUDE, LONGITUDE, TITLE, VIEWS, SHARES))
