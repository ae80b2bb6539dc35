"""Names of stations, without the differences between two ways to write them."""

import re
import unicodedata
from functools import lru_cache

_SHORT_FORMS = {
    long: short
    for short, longs in {
        "st": "street saint sankt str strasse",
        "av": "avenue ave avenida avda",
        "sq": "square",
        "rd": "road",
        "blvd": "boulevard bd",
        "pkwy": "parkway",
        "hwy": "highway",
        "dr": "drive",
        "ln": "lane",
        "pl": "place platz",
        "plz": "plaza",
        "pk": "park",
        "hts": "heights",
        "ctr": "center centre",
        "ctl": "central",
        "jct": "junction jn jcn",
        "intl": "international",
        "natl": "national",
        "u": "university univ",
        "mt": "mount",
        "ft": "fort",
        "pt": "point",
        "n": "north",
        "s": "south",
        "e": "east",
        "w": "west",
        "hbf": "hauptbahnhof",
        "cle": "centrale",
        "ste": "sainte",
    }.items()
    for long in longs.split()
}
_NEEDLESS = {"station", "sta", "stn", "bahnhof", "bhf", "bf", "and"}


@lru_cache(maxsize=8192)
def plain_words(name: str) -> tuple[str, ...]:
    """`St. Mary's Avenue Station` and `Saint Marys Av` have the same."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", name).casefold() if not "\u0300" <= c <= "\u036f")
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b|['’]", "", letters)
    return tuple(_SHORT_FORMS.get(word, word) for word in re.findall(r"[^\W_]+", text) if word not in _NEEDLESS)


def spelling(name: str) -> str:
    """Empty for a number, in which every mark counts. Only numbers and single letters keep their spaces."""
    words = (f" {word} " if len(word) == 1 or word.isdigit() else word for word in plain_words(name))
    return "".join(words) if any(map(str.isalpha, name)) else ""
