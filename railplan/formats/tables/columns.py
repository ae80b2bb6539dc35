"""The titles that people give their columns."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

from attrs import field, frozen


@lru_cache(maxsize=4096)
def normal(title: str) -> str:
    """`Length (km)`, `lengthKm` and `LENGTH_KM` are all `lengthkm`."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", title).casefold())


@lru_cache(maxsize=4096)
def title_words(title: str) -> frozenset[str]:
    """`Origin station`, `originStation` and `ORIGIN_STATION` have the same two."""
    return frozenset(map(normal, re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title))))


def _words(text: str) -> tuple[str, ...]:
    return tuple(map(normal, text.split()))


@frozen(cache_hash=True)
class Column:
    """A column goes by its name; failing that by a synonym; failing that by a loose one. A unit may follow."""

    name: str
    synonyms: tuple[str, ...] = field(default="", converter=_words)
    loose: tuple[str, ...] = field(default="", converter=_words)
    units: Mapping[str, float] = field(factory=dict, hash=False)

    def match(self, title: str) -> tuple[int, float] | None:
        """How far the title is from the name, and what its unit is in ours."""
        word = normal(title)
        for rank, names in enumerate(((normal(self.name),), self.synonyms, self.loose)):
            if word in names:
                return rank, 1.0
            for unit, factor in self.units.items():
                if word.endswith(unit) and {word[: -len(unit)], word[: -len(unit)].removesuffix("in")} & set(names):
                    return rank, factor
        return None


def _units(**factors: float) -> dict[str, float]:
    return {unit: factor for names, factor in factors.items() for unit in names.split("_")}


def _end(name: str, words: str, loose: str) -> Column:
    plain = " ".join(f"{word}{tail}" for word in words.split() for tail in ("", "id", "station", "stop", "stopid"))
    return Column(name, plain, " ".join([loose, *(f"{word}name" for word in words.split())]))


_STARTS, _ENDS = (
    "from origin source start orig src von 起点 起点站",
    "to destination target end dest dst nach 终点 终点站",
)
_FIRST, _SECOND = "a u o station_a station_1 node_1 left_stop", "b v d station_b station_2 node_2 right_stop"

ID = Column("id", "station_id stop_id node_id code station_code 编号", "station stop node 车站")
NAME = Column("name", "station_name stop_name long_name label 站名 名称", "station stop city")
LAT = Column("lat", "latitude stop_lat 纬度")
LON = Column("lon", "longitude lng long stop_lon 经度")
X = Column("x", "x_coord x_coordinate easting")
Y = Column("y", "y_coord y_coordinate northing")
TERMINAL = Column("terminal", "is_terminal terminus")
RANK = Column("rank", "station_rank")
LOOP = Column("loop", "passing_loop crossing_loop has_loop")
FROM, TO = _end("from", _STARTS, _FIRST), _end("to", _ENDS, _SECOND)
ORIGIN = _end("origin", f"{_STARTS} entry board boarding einstieg quelle", _FIRST)
DESTINATION = _end("destination", f"{_ENDS} exit alight alighting ausstieg ziel", _SECOND)
LENGTH = Column(
    "length_km",
    "length distance dist km kilometres kilometers länge entfernung 距离 里程",
    units=_units(km_kilometres_kilometers_公里=1, m_metres_meters=0.001, mi_miles=1.609344),
)
_MINUTES = _units(min_mins_minutes_分钟=1, s_sec_secs_seconds=1 / 60, h_hr_hrs_hours=60)
TIME = Column(
    "time_min",
    "time travel_time running_time run_time journey_time duration minutes min fahrzeit 时间 运行时间",
    units=_MINUTES,
)
TRACKS = Column("tracks", "track_count number_of_tracks gleise gleiszahl")
HEADWAY = Column("headway_min", "headway min_headway minimum_headway zugfolgezeit", units=_MINUTES)
CHANGE = Column("change_min", "change_time min_change_time connection_time umsteigezeit", units=_MINUTES)
PASSENGERS = Column(
    "passengers",
    "demand trips pax customers travellers travelers riders ridership daily_passengers fahrgäste 客流 客流量 人数",
    "flow volume count value",
    _units(day_perday_daily=1),
)
PERIOD = Column("period", "time_period period_name time_band time_of_day zeitraum 时段")
HOUR = Column(
    "hour",
    "hours hr hour_of_day start_hour entry_hour exit_hour clock clock_time "
    "start_time departure_time stunde uhrzeit heure 小时 時段",
    "time departure timestamp zeit",
)
KEY = Column("key", "parameter setting", "name")
VALUE = Column("value")

YES = ("", "1", "1.0", "true", "t", "yes", "y", "x", "ja", "wahr", "oui", "vrai", "是")
NO = ("0", "0.0", "false", "f", "no", "n", "nein", "falsch", "non", "faux", "否")

_ALL = (ID, NAME, LAT, LON, X, Y, TERMINAL, RANK, FROM, TO, LENGTH, TIME, PASSENGERS, KEY, VALUE)


@lru_cache(maxsize=4096)
def is_known_title(title: str) -> bool:
    return 0 < len(title) < 40 and not title[0].isdigit() and any(_is_close(column.match(title)) for column in _ALL)


def _is_close(match: tuple[int, float] | None) -> bool:
    return match is not None and match[0] < 2


_TOTALS = title_words("total totals subtotal sum summe gesamt insgesamt totaal totale 合计 总计 合計 總計 합계")


@lru_cache(maxsize=4096)
def is_total(label: str) -> bool:
    return normal(label) in (*_TOTALS, "all", "allstations", "grandtotal", "rowtotal", "columntotal")


def has_total_word(label: str) -> bool:
    return bool(title_words(label) & _TOTALS)
