"""Tells dates and kinds of day from other cells."""

import datetime
import re
from collections.abc import Collection

from railplan.formats.gtfs.calendar import WEEKDAYS
from railplan.formats.tables.columns import normal, title_words
from railplan.formats.tables.table import is_numeric

_MONTHS = "january february march april may june july august september october november december"
_MONTH = f"({'|'.join(f'{name[:3]}({name[3:]})?' for name in _MONTHS.split())})"
_DAY_NAMES = {*WEEKDAYS, *(f"{day}s" for day in WEEKDAYS), *(day[:3] for day in WEEKDAYS)} | title_words(
    "weekday weekdays weekend weekends workday holiday holidays wkdy wknd mtt twt werktag samstag sonntag montag "
    "dienstag mittwoch donnerstag freitag samedi dimanche lundi laborable sábado domingo festivo feriale sabato "
    "domenica werkdag zaterdag zondag 平日 假日 休日 周末 工作日 평일 주말"
)
_SHORT_DAYS = title_words("mo tu di we mi th do fr sa so su")  # only where a cell has nothing else
_DAY_TITLES = title_words(
    "date day weekday daytype dow week month quarter year holiday datum tag wochentag tagtyp monat jahr jour mois "
    "année fecha día mes año giorno mese anno 日期 日付 날짜"
)
_OTHER_TITLES = title_words("time hour period part per avg average mean count trips riders passengers")
_TIMES_OF_DAY = title_words("am pm peak off early morning midday afternoon evening late night")
_DATE = re.compile(
    r"(?<![\w./-])(\d{4}[-/]\d\d?([-/]\d\d?)?|\d{4}\.\d\d?\.\d\d?|\d\d?[-/.]\d\d?[-/.](\d\d)?\d\d|\d\d?/\d{4}"
    r"|(19|20)\d\d(0[1-9]|1[0-2])([0-3]\d)?|\d{4}[- ]?q[1-4]|q[1-4][- ]?\d{4}|fy ?\d{2,4}"
    rf"|(\d\d?[- ])?{_MONTH}\.?([- ]\d\d?,)?([- ]\d{{2,4}})?)(?=$|[ ,)]|t\d\d:)",
    re.IGNORECASE,
)


def date_in(cell: str) -> str:
    """The date or the month that a cell holds, or nothing."""
    return match[0] if (match := _DATE.search(cell)) else ""


def names_a_day(cell: str) -> bool:
    words = title_words(cell)
    return bool(date_in(cell) or words & _DAY_NAMES or (words and words <= _SHORT_DAYS))


def day_of(cell: str) -> str:
    """Without the time of day."""
    words = [word for word in cell.split() if not title_words(word) <= _TIMES_OF_DAY]
    return " ".join(word for word in re.sub(r"(?<=\d)T(?=\d)", " ", " ".join(words)).split() if ":" not in word)


def are_days(title: str, cells: Collection[str]) -> bool:
    """By its cells, or else by a title such as `Day of week`. Among numbers, a few may look like dates by chance."""
    words, numbers, days = title_words(title), list(filter(is_numeric, cells)), list(filter(names_a_day, cells))
    if len(numbers) == len(cells) and not all(map(date_in, cells)):
        if not all(re.fullmatch(r"(19|20)?\d\d?|[3-6]\d{4}", number) for number in numbers):  # or a spreadsheet's date
            return False
    elif len(set(map(day_of, days))) > 1 and 2 * len(days) >= len(cells):  # a station may be called March
        return True
    return bool(words & _DAY_TITLES) and not words & _OTHER_TITLES and len(cells) > 1


def falls_on(cell: str, day: str) -> bool:
    """Whether a date such as 2030-06-24 is in `2030-06`, or on a day such as `monday`, `weekday` or `weekend`."""
    try:
        weekday = datetime.date.fromisoformat(date_in(cell).replace("/", "-")).weekday()
    except ValueError:
        return False
    kinds = WEEKDAYS[weekday], "weekday" if weekday < 5 else "weekend"
    return normal(day).removesuffix("s") in kinds or date_in(cell).startswith((f"{day}-", f"{day}/"))
